//! Values that a file declares to be no data. A filter must neither change them, nor see them, nor make them.

use std::collections::VecDeque;

use super::Picture;

/// Where a picture had no data, while it is filled in.
pub struct Holes(Option<(u16, Vec<u16>)>);

impl Picture {
    /// Gives each hole the nearest value that is data, a multiple of `period` pixels away.
    pub fn fill_holes(&mut self, period: usize) -> Holes {
        let Some(none) = self.metadata.no_data else {
            return Holes(None);
        };
        let (original, line) = (self.values.clone(), self.width * self.channels);
        let (across, down) = (period * self.channels, period * line);
        let neighbours = |at: usize| {
            let places = [
                (at % line >= across).then(|| at - across),
                (at % line + across < line).then(|| at + across),
                at.checked_sub(down),
                Some(at + down).filter(|&below| below < original.len()),
            ];
            places.into_iter().flatten()
        };
        let is_shore =
            |&at: &usize| original[at] != none && neighbours(at).any(|next| original[next] == none);
        let mut shore: VecDeque<_> = (0..original.len()).filter(is_shore).collect();
        while let Some(at) = shore.pop_front() {
            for next in neighbours(at) {
                if self.values[next] == none {
                    self.values[next] = self.values[at];
                    shore.push_back(next);
                }
            }
        }
        // A channel with no data at all must still fit `--bits`.
        self.values
            .iter_mut()
            .filter(|value| **value == none)
            .for_each(|value| *value = 0);
        Holes(Some((none, original)))
    }

    /// Opens the holes again. Data that has landed on their value moves a level back towards where it was.
    pub fn restore_holes(&mut self, Holes(holes): Holes) {
        let Some((none, original)) = holes else {
            return;
        };
        for (value, was) in self.values.iter_mut().zip(original) {
            if was == none {
                *value = none;
            } else if *value == none {
                *value = if was > none { none + 1 } else { none - 1 };
            }
        }
    }
}
