//! How alike two pictures of one shape are.

use std::collections::VecDeque;

use crate::picture::Picture;

/// The largest difference in any channel, and how many values differ at all.
pub fn differences(a: &Picture, b: &Picture) -> (u16, usize) {
    let each = a.values.iter().zip(&b.values).map(|(p, q)| p.abs_diff(*q));
    each.fold((0, 0), |(largest, count), difference| {
        (largest.max(difference), count + usize::from(difference > 0))
    })
}

/// How far apart some pictures are, over all their values.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub values: usize,
    pub differing: usize,
    pub largest: u16,
    /// Squared differences, with maxval as 1.
    error: f64,
    /// Each picture's SSIM, times its values.
    similarity: f64,
}

impl Tally {
    pub fn of(a: &Picture, b: &Picture) -> Self {
        let ((largest, differing), values) = (differences(a, b), a.values.len());
        let squares = a
            .values
            .iter()
            .zip(&b.values)
            .map(|(p, q)| f64::from(p.abs_diff(*q)).powi(2));
        let error = squares.sum::<f64>() / f64::from(a.maxval).powi(2);
        Self {
            values,
            differing,
            largest,
            error,
            similarity: ssim(a, b) * values as f64,
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            values: self.values + other.values,
            differing: self.differing + other.differing,
            largest: self.largest.max(other.largest),
            error: self.error + other.error,
            similarity: self.similarity + other.similarity,
        }
    }

    /// In dB, with maxval as the peak. Infinite for equal pictures.
    pub fn psnr(self) -> f64 {
        10.0 * (self.values as f64 / self.error).log10()
    }

    pub fn ssim(self) -> f64 {
        self.similarity / self.values as f64
    }
}

/// The mean over all channels, as in Wang, Bovik, Sheikh and Simoncelli, "Image Quality Assessment:
/// From Error Visibility to Structural Similarity": an 11x11 Gaussian window of sigma 1.5, wherever
/// it fits. It shrinks for a smaller picture.
fn ssim(a: &Picture, b: &Picture) -> f64 {
    let (across, down) = (window(a.width), window(a.height));
    let [c1, c2] = [0.01, 0.03].map(|k| (k * f64::from(a.maxval)).powi(2));
    let (mut total, mut count) = (0.0, 0usize);
    for channel in 0..a.channels {
        let mut rows: VecDeque<Vec<Moments>> = VecDeque::new();
        for y in 0..a.height {
            let moments = |x| {
                let (p, q) = (
                    f64::from(a.pixel(x, y)[channel]),
                    f64::from(b.pixel(x, y)[channel]),
                );
                [p, q, p * p, q * q, p * q]
            };
            let row: Vec<_> = (0..a.width).map(moments).collect();
            rows.push_back(
                row.windows(across.len())
                    .map(|run| weigh(run.iter(), &across))
                    .collect(),
            );
            if rows.len() < down.len() {
                continue;
            }
            for x in 0..rows[0].len() {
                let [p, q, pp, qq, pq] = weigh(rows.iter().map(|row| &row[x]), &down);
                let means = (2.0 * p * q + c1) / (p * p + q * q + c1);
                total += means * (2.0 * (pq - p * q) + c2) / (pp - p * p + qq - q * q + c2);
                count += 1;
            }
            rows.pop_front();
        }
    }
    total / count as f64
}

/// Both values, their squares and their product.
type Moments = [f64; 5];

fn window(side: usize) -> Vec<f64> {
    let len = side.min(11);
    let weight =
        |i: usize| (-(i as f64 - (len - 1) as f64 / 2.0).powi(2) / (2.0 * 1.5 * 1.5)).exp();
    let sum: f64 = (0..len).map(weight).sum();
    (0..len).map(|i| weight(i) / sum).collect()
}

fn weigh<'a>(moments: impl Iterator<Item = &'a Moments>, weights: &[f64]) -> Moments {
    moments.zip(weights).fold([0.0; 5], |sum, (next, weight)| {
        std::array::from_fn(|i| sum[i] + weight * next[i])
    })
}
