//! One channel of an image, whole in memory.

use std::fmt;
use std::ops::{Index, IndexMut};

/// Values in rows, indexed by `(x, y)`.
#[derive(Clone, PartialEq)]
pub struct Grid<T> {
    /// Columns.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// Row after row.
    pub values: Vec<T>,
}

/// Pixels or samples.
pub type Image = Grid<u32>;

impl<T: Copy> Grid<T> {
    /// Fills a grid from `value(x, y)`.
    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let values = (0..width * height)
            .map(|i| value(i % width, i / width))
            .collect();
        Self {
            width,
            height,
            values,
        }
    }

    /// Applies `change` to every value.
    pub fn map<U>(&self, change: impl FnMut(T) -> U) -> Grid<U> {
        Grid {
            width: self.width,
            height: self.height,
            values: self.values.iter().copied().map(change).collect(),
        }
    }

    /// The value `(dx, dy)` away from `(x, y)`, or the nearest one inside.
    pub fn near(&self, x: usize, y: usize, dx: isize, dy: isize) -> T {
        let x = x.saturating_add_signed(dx).min(self.width - 1);
        let y = y.saturating_add_signed(dy).min(self.height - 1);
        self[(x, y)]
    }

    /// The 3x3 neighbourhood, row by row, with the border replicated.
    pub fn window(&self, x: usize, y: usize) -> [T; 9] {
        std::array::from_fn(|i| self.near(x, y, i as isize % 3 - 1, i as isize / 3 - 1))
    }

    /// Whether `(x, y)` is in an outermost row or column.
    pub fn on_border(&self, x: usize, y: usize) -> bool {
        x == 0 || y == 0 || x == self.width - 1 || y == self.height - 1
    }

    /// Every `(x, y)`, row by row.
    pub fn positions(&self) -> impl Iterator<Item = (usize, usize)> + use<T> {
        let width = self.width;
        (0..self.values.len()).map(move |i| (i % width, i / width))
    }

    /// The part of this size whose top left is `(left, top)`.
    pub fn crop(&self, left: usize, top: usize, width: usize, height: usize) -> Self {
        Self::from_fn(width, height, |x, y| self[(left + x, top + y)])
    }

    /// Repeats the grid to fill this size.
    pub fn tile(&self, width: usize, height: usize) -> Self {
        Self::from_fn(width, height, |x, y| {
            self[(x % self.width, y % self.height)]
        })
    }

    /// Swaps rows and columns.
    pub fn transposed(&self) -> Self {
        Self::from_fn(self.height, self.width, |x, y| self[(y, x)])
    }

    /// Swaps left and right.
    pub fn mirrored(&self) -> Self {
        Self::from_fn(self.width, self.height, |x, y| {
            self[(self.width - 1 - x, y)]
        })
    }
}

impl<T: Copy + Into<f64>> Grid<T> {
    /// Peak signal-to-noise ratio against `other`, in dB.
    pub fn psnr<U: Copy + Into<f64>>(&self, other: &Grid<U>, peak: f64) -> f64 {
        assert_eq!((self.width, self.height), (other.width, other.height));
        let pairs = self.values.iter().zip(&other.values);
        let error: f64 = pairs.map(|(&p, &q)| (p.into() - q.into()).powi(2)).sum();
        10.0 * (peak * peak * self.values.len() as f64 / error).log10()
    }
}

impl Image {
    /// Reads rows of numbers, separated by `/`.
    pub fn parse(text: &str) -> Self {
        let numbers = text.split(['/', ' ']).filter(|word| !word.is_empty());
        let values: Vec<u32> = numbers.map(|word| word.parse().unwrap()).collect();
        let height = text.split('/').count();
        Self {
            width: values.len() / height,
            height,
            values,
        }
    }

    /// The values as bytes, which they must fit.
    pub fn to_u8(&self) -> Vec<u8> {
        self.map(|value| u8::try_from(value).unwrap()).values
    }
}

impl<T> Index<(usize, usize)> for Grid<T> {
    type Output = T;

    fn index(&self, (x, y): (usize, usize)) -> &T {
        &self.values[y * self.width..][..self.width][x]
    }
}

impl<T> IndexMut<(usize, usize)> for Grid<T> {
    fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut T {
        &mut self.values[y * self.width..][..self.width][x]
    }
}

/// Shows the top left corner, so that a failed comparison stays readable.
impl<T: fmt::Debug> fmt::Debug for Grid<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}x{}", self.width, self.height)?;
        for row in self.values.chunks(self.width.max(1)).take(12) {
            writeln!(f, "{:?}", &row[..row.len().min(40)])?;
        }
        Ok(())
    }
}
