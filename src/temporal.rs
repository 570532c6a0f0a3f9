//! Denoising across frames, as numbers. The row code, the shader and the references all follow these.
//!
//! Each sample has a running mean, and a *trust* in it from 0 to [`MOST_TRUST`] sixteenths. A new sample
//! moves that share of the way to the mean. Trust grows with each frame, and falls where the frame differs
//! from the mean by more than noise would. docs/denoise-arithmetic.md has the whole definition.

/// Whether and how the denoiser uses the frames that came before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Temporal {
    /// Each frame is denoised by itself, and there is no history.
    Off,
    /// For a camera that stands still, whatever moves in front of it. Each line of the history is read
    /// once and written once, in order.
    Still,
    /// Also follows the motion of blocks, to an eighth of a pixel. It takes several times the work, and
    /// about 100 more rows of memory.
    Moving,
}

impl Temporal {
    /// Every choice, from the cheapest.
    pub const ALL: &'static [Self] = &[Self::Off, Self::Still, Self::Moving];

    /// The name that the command and the manual use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Still => "still",
            Self::Moving => "moving",
        }
    }

    /// What the choice is for, in a line for a menu or a help text.
    pub const fn summary(self) -> &'static str {
        match self {
            Self::Off => "Each frame by itself",
            Self::Still => "For a camera that stands still, whatever moves in front of it",
            Self::Moving => "Also follows motion, for several times the work",
        }
    }

    #[inline(always)]
    pub(crate) const fn is_on(self) -> bool {
        !matches!(self, Self::Off)
    }
}

/// The bits of a mean, for pixels up to `maxval`. Those that a sample does not need hold a fraction.
pub const fn mean_bits(maxval: u16) -> u32 {
    match maxval {
        ..256 => 12,
        256..4096 => 15,
        _ => 20,
    }
}

/// In sixteenths. With more, a slow change would lag further behind, for little less noise.
pub const MOST_TRUST: u32 = 14;

/// Differences are counted in 128ths of this many sigmas, and stop there.
pub const FULL_SCALE: u32 = 12;

/// How far the window that adds up the signs of change reaches, across and down.
pub const REACH: [usize; 2] = [3, 2];

/// The sum over that window which noise alone explains, and how much more for each sixteenth of trust.
pub const QUIET: [u32; 2] = [537, 6];

/// A sample whose own sign of change is over this is doubted, however calm its window.
pub const ALONE: u32 = 58;

/// A sample whose sign of change is over this has stirred. Where more than half of a row has, as after a
/// cut, the rest of it is trusted less too.
pub const STIRRED: u32 = 20;

/// How much the layers' thresholds are lowered for each sixteenth of trust, in 256ths.
pub const EASING: u32 = 13;

/// The side of the blocks whose motion is followed.
pub const BLOCK: usize = 16;

/// The longest motion from one frame to the next, across and down, in eighths of a sample.
pub const RANGE: [i32; 2] = [28 * 8, 12 * 8];

/// For each eighth of a sample, the weights of the samples from two before it to three after, in 256ths.
/// They are Lanczos's. A shorter filter would blur the mean a little more with every frame.
#[rustfmt::skip]
pub const WEIGHTS: [[i16; 6]; 8] = [
    [  0,   0, 256,   0,   0,   0],
    [  5, -22, 249,  31,  -8,   1],
    [  8, -34, 228,  69, -17,   2],
    [  8, -38, 197, 112, -27,   4],
    [  6, -35, 157, 157, -35,   6],
    [  4, -27, 112, 197, -38,   8],
    [  2, -17,  69, 228, -34,   8],
    [  1,  -8,  31, 249, -22,   5],
];
