//! Curvature maps and their energies, a line at a time.
//!
//! ```
//! use halfwin::U24F8;
//! use halfwin::curvature::{I32F32, Map, MapConfig, Measure};
//!
//! const CONFIG: MapConfig = MapConfig::new(Measure::H4, 3);
//! let (mut rows, mut values) = ([U24F8::ZERO; CONFIG.buffer_len()], [I32F32::ZERO; 3]);
//! let mut map = Map::new(CONFIG, &mut rows, &mut values)?;
//!
//! assert_eq!(map.push(&[0, 0, 0])?, None);
//! assert_eq!(map.push(&[0, 8, 0])?.unwrap()[1], 2);
//! assert_eq!(map.push(&[0, 0, 0])?.unwrap()[1], -8);
//! assert_eq!(map.flush().unwrap()[1], 2);
//! assert_eq!(map.energy(), 16);
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```

mod measure;

use core::fmt;

use fixed::types::U24F8;
pub use fixed::types::{I32F32, I96F32};

pub(crate) use measure::Unit;
pub use measure::{Measure, White};

use crate::config::Lines;
use crate::error::{ConfigError, LineError};
use crate::format::Format;
use crate::simd::Simd;
use crate::stream::Windows;

/// What a [`Map`] measures, and the shape of its lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[must_use]
pub struct MapConfig {
    /// The quantity.
    pub measure: Measure,
    /// Pixels in a line.
    pub width: usize,
    /// A format with grey or luma, which is what is measured.
    pub format: Format,
    /// The largest pixel value, if it is not the format's.
    pub maxval: Option<u16>,
    /// The height of that value.
    pub white: White,
}

impl MapConfig {
    /// For lines of `width` 8-bit grey pixels, with white as 255.
    pub const fn new(measure: Measure, width: usize) -> Self {
        Self {
            measure,
            width,
            format: Format::Gray8,
            maxval: None,
            white: White::Byte,
        }
    }

    /// Sets the pixel format.
    pub const fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Sets the largest pixel value.
    pub const fn maxval(mut self, maxval: u16) -> Self {
        self.maxval = Some(maxval);
        self
    }

    /// Sets the height of white.
    pub const fn white(self, white: White) -> Self {
        Self { white, ..self }
    }

    /// The number of samples that a map needs for its three rows.
    pub const fn buffer_len(&self) -> usize {
        Windows::buffer_len(&self.lines())
    }

    const fn lines(&self) -> Lines {
        let maxval = match self.maxval {
            Some(maxval) => maxval,
            None => self.format.maxval(),
        };
        Windows::lines(self.width, self.format, maxval)
    }
}

/// Measures an image a line at a time, with the border replicated. Output trails input by a line.
pub struct Map<'a> {
    windows: Windows<'a>,
    values: &'a mut [I32F32],
    fill: FillFn,
    unit: Unit,
    energy: I96F32,
}

/// Measures the middle one of three rows, and returns the sum of magnitudes.
type FillFn = fn([&[u32]; 3], Unit, &mut [I32F32]) -> I96F32;

impl<'a> Map<'a> {
    /// `rows` needs [`MapConfig::buffer_len`] samples, and `values` one for each pixel of a line.
    #[inline(always)]
    pub fn new(
        config: MapConfig,
        rows: &'a mut [U24F8],
        values: &'a mut [I32F32],
    ) -> Result<Self, ConfigError> {
        let lines = config.lines();
        if !config.format.has_gray() {
            return Err(ConfigError::NotGray);
        }
        let windows = Windows::new(lines, rows)?;
        let short = ConfigError::BufferTooSmall {
            needed: config.width,
            found: values.len(),
        };
        Ok(Self {
            windows,
            values: values.get_mut(..config.width).ok_or(short)?,
            fill: select(config.measure),
            unit: Unit::new(config.measure, config.white, u32::from(lines.maxval) << 8),
            energy: I96F32::ZERO,
        })
    }

    /// Takes the frame's next line, and returns the values of the one before it.
    pub fn push(&mut self, line: &[u8]) -> Result<Option<&[I32F32]>, LineError> {
        let starts_frame = self.windows.is_idle();
        let ready = self.windows.push(line)?;
        if starts_frame {
            self.energy = I96F32::ZERO;
        }
        Ok(ready.then(|| self.measure()))
    }

    /// Ends the frame, and returns the values of its last line.
    pub fn flush(&mut self) -> Option<&[I32F32]> {
        self.windows.flush().then(|| self.measure())
    }

    /// Abandons the current frame.
    pub fn reset(&mut self) {
        self.windows.reset();
    }

    /// The sum of the magnitudes of the values returned since the frame's first line went in.
    pub fn energy(&self) -> I96F32 {
        self.energy
    }

    fn measure(&mut self) -> &[I32F32] {
        let sum = (self.fill)(self.windows.rows(), self.unit, self.values);
        self.energy = self.energy.saturating_add(sum);
        self.values
    }
}

impl fmt::Debug for Map<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Map")
            .field("energy", &self.energy)
            .finish_non_exhaustive()
    }
}

/// Inlined, so that a constant leaves one measure to link.
#[inline(always)]
fn select(measure: Measure) -> FillFn {
    use Measure::*;
    match measure {
        Wmc => fill::<{ Wmc as usize }>,
        WmcDifferences => fill::<{ WmcDifferences as usize }>,
        H1 => fill::<{ H1 as usize }>,
        H2 | Laplace1 => fill::<{ H2 as usize }>,
        H3 | Laplace2 => fill::<{ H3 as usize }>,
        H4 => fill::<{ H4 as usize }>,
        Mean => fill::<{ Mean as usize }>,
        MeanFit => fill::<{ MeanFit as usize }>,
        Gaussian => fill::<{ Gaussian as usize }>,
        TvL1 => fill::<{ TvL1 as usize }>,
        TvL2 => fill::<{ TvL2 as usize }>,
        Laplace3 => fill::<{ Laplace3 as usize }>,
        Laplace4 => fill::<{ Laplace4 as usize }>,
    }
}

fn fill<const MEASURE: usize>(rows: [&[u32]; 3], unit: Unit, values: &mut [I32F32]) -> I96F32 {
    let [above, centre, below] = rows.map(|row| row.array_windows::<3>());
    Simd::best().vectorize(
        #[inline(always)]
        || {
            for (value, ((&[a, b, c], &[d, u, e]), &[f, g, h])) in
                values.iter_mut().zip(above.zip(centre).zip(below))
            {
                *value = const { Measure::ALL[MEASURE] }.at([a, b, c, d, u, e, f, g, h], unit);
            }
            // Magnitudes are under 2^19, so this many fit a sum of 64 bits.
            let sums = values.chunks(1 << 12).map(|some| {
                some.iter()
                    .map(|value| value.to_bits().unsigned_abs())
                    .sum::<u64>()
            });
            I96F32::from_bits(sums.map(i128::from).sum())
        },
    )
}
