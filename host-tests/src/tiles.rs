//! Filters an image in overlapping tiles, for a target that cannot take it whole.

use std::ops::Range;

use anyhow::{Result, ensure};

use crate::grid::Grid;

/// `filter` gets tiles of at most `largest`. A result may depend on pixels up to `reach` away.
pub fn filter<T: Copy>(
    image: &Grid<T>,
    reach: usize,
    largest: (usize, usize),
    filter: impl FnOnce(Vec<Grid<T>>) -> Result<Vec<Grid<T>>>,
) -> Result<Grid<T>> {
    let (columns, rows) = (
        cuts(image.width, reach, largest.0)?,
        cuts(image.height, reach, largest.1)?,
    );
    let places = || {
        rows.iter()
            .flat_map(|row| columns.iter().map(move |column| (column, row)))
    };
    let tiles = places().map(|([x, _], [y, _])| image.crop(x.start, y.start, x.len(), y.len()));
    let mut result = image.clone();
    for (tile, ([xs, own_xs], [ys, own_ys])) in filter(tiles.collect())?.iter().zip(places()) {
        for (x, y) in own_ys
            .clone()
            .flat_map(|y| own_xs.clone().map(move |x| (x, y)))
        {
            result[(x, y)] = tile[(x - xs.start, y - ys.start)];
        }
    }
    Ok(result)
}

/// Each tile's span, and the part of it that is kept. All start on even positions, as the four colors need.
fn cuts(len: usize, reach: usize, largest: usize) -> Result<Vec<[Range<usize>; 2]>> {
    let margin = reach.next_multiple_of(2);
    let own = if len <= largest {
        len
    } else {
        largest.saturating_sub(2 * margin) & !1
    };
    ensure!(
        own > 0,
        "tiles of {largest} pixels are too small for iterations that reach {reach}"
    );
    let cut = |start: usize| {
        [
            start.saturating_sub(margin)..len.min(start + own + margin),
            start..len.min(start + own),
        ]
    };
    Ok((0..len).step_by(own).map(cut).collect())
}
