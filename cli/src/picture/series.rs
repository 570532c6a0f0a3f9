//! Which pages of a TIFF show one scene over time.

use super::Picture;
use super::metadata::Extra;

/// Pages are numbered by channel, depth and time, in some order.
#[derive(Clone, Copy)]
pub struct Series {
    /// Pages from one moment to the next.
    step: usize,
    moments: usize,
}

impl Series {
    /// From the first page's description, as ImageJ or OME write it. Depth counts as time where there is only
    /// one moment, and so does every page where there is no description.
    pub fn of(first: &Picture) -> Self {
        let tag = first
            .metadata
            .extras
            .iter()
            .find(|extra| extra.id == Extra::DESCRIPTION);
        let text = String::from_utf8_lossy(tag.map_or(&[], |tag| &tag.bytes));
        let after = |key: &str| Some(text.split_once(key)?.1.trim_start_matches(['"', '\'']));
        let size = |key| {
            let digits =
                after(key).and_then(|rest| rest.split(|c: char| !c.is_ascii_digit()).next());
            digits
                .and_then(|digits| digits.parse().ok())
                .unwrap_or(1usize)
                .max(1)
        };
        let (order, [channels, depth, time]) =
            match after("DimensionOrder=").and_then(|rest| rest.get(2..5)) {
                // OME counts the channels within a page too.
                Some(order) => (
                    order,
                    [
                        (size("SizeC=") / (first.channels + first.bands.len())).max(1),
                        size(" SizeZ="),
                        size(" SizeT="),
                    ],
                ),
                None if text.starts_with("ImageJ=") => {
                    ("CZT", ["\nchannels=", "\nslices=", "\nframes="].map(size))
                }
                None => ("CZT", [1; 3]),
            };
        let (axis, moments) = match (time, depth) {
            (1, 1) if channels == 1 => ('C', usize::MAX),
            (1, _) => ('Z', depth),
            _ => ('T', time),
        };
        let faster = order.chars().take_while(|&name| name != axis);
        let step = faster.map(|name| match name {
            'C' => channels,
            'Z' => depth,
            _ => time,
        });
        Self {
            step: step.fold(1, usize::saturating_mul),
            moments,
        }
    }

    /// The number of the first page of the series that `page` is in.
    pub fn start(self, page: usize) -> usize {
        page - page / self.step % self.moments * self.step
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_are_grouped_as_their_description_says() {
        for (text, expected) in [
            ("a holiday", [0, 0, 0, 0, 0, 0]),
            ("ImageJ=1.5\nimages=6\nslices=6\n", [0, 0, 0, 0, 0, 0]),
            ("ImageJ=1.5\nchannels=2\nslices=3\n", [0, 1, 0, 1, 0, 1]),
            ("ImageJ=1.5\nslices=3\nframes=2\n", [0, 1, 2, 0, 1, 2]),
            ("ImageJ=1.5\nchannels=6\n", [0, 1, 2, 3, 4, 5]),
            (
                r#"<Pixels DimensionOrder="XYTCZ" PhysicalSizeZ="9" SizeC="2" SizeT="3" SizeZ="1">"#,
                [0, 0, 0, 3, 3, 3],
            ),
            (
                "<Pixels DimensionOrder='XYCZT' SizeC='0' SizeT='99999999999999999999999'>",
                [0, 0, 0, 0, 0, 0],
            ),
        ] {
            let mut first = Picture::from_bytes(1, 1, 1, 255, &[0]);
            first
                .metadata
                .extras
                .push(Extra::new(None, Extra::DESCRIPTION, text.as_bytes()));
            assert_eq!(
                [0, 1, 2, 3, 4, 5].map(|page| Series::of(&first).start(page)),
                expected,
                "{text}"
            );
        }
    }
}
