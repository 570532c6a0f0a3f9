//! Data terms: the price of a pixel's distance from the observed one.

use crate::math::{inverse_sqrt, power};

/// A pixel as a data term sees it. Intensities run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// The estimate around the pixel, row by row.
    pub window: [f32; 9],
    /// The observed image at the pixel.
    pub observed: f32,
    /// The column.
    pub x: usize,
    /// The row.
    pub y: usize,
}

impl Site {
    /// The estimate less the observed image.
    #[inline]
    pub fn residual(&self) -> f32 {
        self.window[4] - self.observed
    }
}

/// The cost of one pixel. Any `Fn(&Site) -> f32` is one.
pub trait DataTerm {
    /// False if the cost ignores the window's other pixels, which saves time.
    const READS_NEIGHBOURS: bool = true;

    /// False if, of those, it reads only the ones to the right and below, which saves most of that time.
    const READS_BACKWARDS: bool = true;

    /// It may be asked about moves that are never made. It is rounded to 32 fraction bits, so sums are exact. NaN counts as zero.
    fn cost(&self, site: &Site) -> f32;
}

impl<F: Fn(&Site) -> f32> DataTerm for F {
    fn cost(&self, site: &Site) -> f32 {
        self(site)
    }
}

/// `|U - I|^q`, within a relative 2e-5 for `q` up to 4.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Power(pub f32);

impl DataTerm for Power {
    const READS_NEIGHBOURS: bool = false;

    #[inline(always)]
    fn cost(&self, site: &Site) -> f32 {
        let distance = site.residual().abs();
        match self.0 {
            1.0 => distance,
            2.0 => distance * distance,
            q => power(distance, q),
        }
    }
}

/// `|U - I|^(2 - |grad U|)`, Eq. 17 of the curvature filter paper: quadratic where the image is
/// flat, and more forgiving on edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Adaptive;

impl DataTerm for Adaptive {
    const READS_BACKWARDS: bool = false;

    fn cost(&self, site: &Site) -> f32 {
        let [.., u, e, _, g, _] = site.window;
        // Scaled to whole samples, a slope that is not zero is at least 1.
        let scale = super::WHITE as f32;
        let square = ((e - u) * (e - u) + (g - u) * (g - u)) * (scale * scale);
        let slope = square * inverse_sqrt(square.max(1.0)) / scale;
        power(site.residual().abs(), 2.0 - slope)
    }
}
