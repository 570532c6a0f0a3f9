//! One plane without its specks.

use halfwin::sensor::SPECK;

use super::strength::Strength;
use crate::grid::Grid;

/// One neighbour in each direction. The other lies opposite.
const DIRECTIONS: [(isize, isize); 4] = [(1, 0), (0, 1), (1, 1), (1, -1)];

fn mirrored(place: usize, by: isize, len: usize) -> usize {
    let inside = |by| place.checked_add_signed(by).filter(|&place| place < len);
    inside(by).or(inside(-by)).unwrap_or(place)
}

/// A sample's neighbours: across, down, and on the two diagonals.
pub fn facing<T: Copy>(plane: &Grid<T>, x: usize, y: usize) -> [[T; 2]; 4] {
    DIRECTIONS.map(|(dx, dy)| {
        [1, -1].map(|side| {
            plane[(
                mirrored(x, side * dx, plane.width),
                mirrored(y, side * dy, plane.height),
            )]
        })
    })
}

/// By the definition.
pub fn mend(strength: Strength, samples: &Grid<i64>) -> Grid<i64> {
    Grid::from_fn(samples.width, samples.height, |x, y| {
        let (centre, pairs) = (samples[(x, y)], facing(samples, x, y));
        let total: i64 = pairs.as_flattened().iter().sum();
        let side = if 8 * centre < total { -1 } else { 1 };
        let gaps = pairs.map(|pair| pair.map(|neighbour| side * (centre - neighbour)));
        let [straight, diagonal]: [i64; 2] =
            [0, 2].map(|first| gaps[first..][..2].as_flattened().iter().sum());
        let floor = match (strength.curve, strength.sigma) {
            (Some(curve), _) => (i64::from(SPECK) * curve.root(total / 8)) << curve.exponent >> 11,
            (None, 0) => strength.max / 16,
            (None, sigma) => (i64::from(SPECK) * sigma) >> 7,
        };
        let lead = (straight + diagonal) / 8;
        let limit = floor + lead / 4 + (diagonal - straight).clamp(0, lead) / 2;
        if gaps
            .as_flattened()
            .iter()
            .filter(|&&gap| gap > limit)
            .count()
            < 7
        {
            return centre;
        }
        let moves = gaps
            .iter()
            .filter(|[a, b]| *a.min(b) > limit)
            .map(|[a, b]| (a + b) / 2);
        centre - side * moves.min().unwrap()
    })
}
