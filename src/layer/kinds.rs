//! The kinds of layer, and their settings.

/// One pass of the denoiser over a plane. Each window gives up as much of its shape as noise could
/// explain, and a sample loses its share from every window that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layer {
    /// Windows of 2x2 samples.
    Quarter(Quarter),
    /// Windows of 3x3 samples.
    Fit(&'static Fit),
}

impl Layer {
    /// The rows between a window's top and its bottom, and the columns between its sides.
    pub const fn span(self) -> usize {
        match self {
            Self::Quarter(quarter) => quarter.spacing as usize,
            Self::Fit(fit) => (fit.spacing as usize) << (1 + fit.diagonal as u32),
        }
    }
}

/// The settings of a [`Layer::Quarter`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quarter {
    /// From one tap to the next: 1, 2, 4 or 8.
    pub spacing: u8,
    /// In eighths of the noise's sigma.
    pub threshold: u8,
}

/// The settings of a [`Layer::Fit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fit {
    /// From one tap to the next, along each axis.
    pub spacing: u8,
    /// Whether the window is turned by 45 degrees, so that its rows and columns are diagonals.
    pub diagonal: bool,
    /// In the order of [`ORDERS`](Self::ORDERS).
    pub terms: [Term; 8],
}

impl Fit {
    /// In eighths of sigma. Whatever a window's largest term has over this comes off every limit, so
    /// that no noise is spread across a very strong edge, such as that of a hole in a depth map.
    pub const STRONG: u16 = 1024;

    /// A term weighs a window by one of these down it, and by one across it.
    pub const BASIS: [[i8; 3]; 3] = [[1, 2, 1], [-1, 0, 1], [1, -2, 1]];

    /// For each term, which of [`BASIS`](Self::BASIS) it takes down and across: the slopes `x` and
    /// `y`, then `xy`, `xx`, `yy`, `xxy`, `xyy` and `xxyy`.
    pub const ORDERS: [(usize, usize); 8] = [
        (0, 1),
        (1, 0),
        (1, 1),
        (0, 2),
        (2, 0),
        (1, 2),
        (2, 1),
        (2, 2),
    ];

    /// The row and column of the tap `down` and `across` the window, from its bounding square's corner.
    pub const fn tap(&self, down: usize, across: usize) -> (usize, usize) {
        let spacing = self.spacing as usize;
        if self.diagonal {
            ((down + across) * spacing, (2 + across - down) * spacing)
        } else {
            (down * spacing, across * spacing)
        }
    }
}

/// How much of one term a [`Fit`] takes for noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term {
    /// The most that it gives up, in eighths of the noise's sigma.
    pub threshold: u16,
    /// How far each term's magnitude lowers that limit, in eighths. Each is zero, or plus or minus
    /// a power of two.
    pub context: [i8; 8],
    /// Whether only half of what it gives up is taken away.
    pub halved: bool,
}

impl Term {
    /// Whether any of its context is negative.
    pub(crate) const fn is_ever_raised(self) -> bool {
        let [a, b, c, d, e, f, g, h] = self.context;
        a | b | c | d | e | f | g | h < 0
    }
}
