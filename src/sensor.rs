//! A sensor's own faults, specks and stripes, as numbers. The row code, the Verilog, the shader and the
//! references all follow these. docs/denoise-arithmetic.md has the whole definition.

/// Which stripes the denoiser takes off. It measures their strength itself, whatever the noise is set to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Stripes {
    /// None.
    Off,
    /// An offset for each column, which is the same from frame to frame.
    Columns,
    /// An offset for each row, which may be new in each frame.
    Rows,
    /// Both of those.
    Both,
}

impl Stripes {
    /// Every choice.
    pub const ALL: &'static [Self] = &[Self::Off, Self::Columns, Self::Rows, Self::Both];

    /// The name that the command and the manual use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Columns => "columns",
            Self::Rows => "rows",
            Self::Both => "both",
        }
    }

    /// What the choice is for, in a line for a menu or a help text.
    pub const fn summary(self) -> &'static str {
        match self {
            Self::Off => "Leaves stripes as they are",
            Self::Columns => "Upright stripes that stay from frame to frame",
            Self::Rows => "Level stripes, which may change with each frame",
            Self::Both => "Columns and rows",
        }
    }

    /// Whether columns are among them.
    #[inline(always)]
    pub const fn has_columns(self) -> bool {
        matches!(self, Self::Columns | Self::Both)
    }

    /// Whether rows are.
    #[inline(always)]
    pub const fn has_rows(self) -> bool {
        matches!(self, Self::Rows | Self::Both)
    }
}

/// How far a speck stands from its neighbours at the least, in eighths of sigma.
pub const SPECK: u32 = 36;

/// That distance in samples, for a noise in sixteenths of a sample. With no noise it is a sixteenth of the range.
#[inline(always)]
pub const fn speck_floor(sigma: u32, max: u32) -> u32 {
    match sigma {
        0 => max >> 4,
        _ => (SPECK * sigma) >> 7,
    }
}
