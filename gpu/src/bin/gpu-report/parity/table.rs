//! Prints what each target made of some cases.

use halfwin_host_tests::grid::{Grid, Image};

/// For each case, each channel's result.
pub type Results = Vec<Vec<Image>>;

/// One row for each target.
pub struct Case {
    pub name: String,
    /// Each channel, by the integer definition and, if there is one, by the reference in floating point.
    pub expected: Vec<Image>,
    pub exact: Option<Vec<Grid<f64>>>,
}

/// The rows so far that differ.
#[derive(Default)]
pub struct Table {
    pub wrong: Vec<String>,
}

impl Table {
    pub fn show(&mut self, target: &str, cases: &[Case], results: Results) {
        assert_eq!(cases.len(), results.len());
        for (
            Case {
                name,
                expected,
                exact,
            },
            result,
        ) in cases.iter().zip(results)
        {
            let differs = |at: &(usize, usize)| {
                result
                    .iter()
                    .zip(expected)
                    .any(|(found, expected)| found[*at] != expected[*at])
            };
            let (count, all) = (
                expected[0].positions().filter(differs).count(),
                stacked(result.iter().cloned()),
            );
            let psnr = exact.as_ref().map_or(String::new(), |exact| {
                format!("{:.2}", all.psnr(&stacked(exact.iter().cloned()), 255.0))
            });
            println!(
                "| {target} | {name} | {:08x} | {count} | {psnr} |",
                crc32fast::hash(&all.to_u8())
            );
            self.wrong
                .extend((count > 0).then(|| format!("{name} on {target}")));
        }
    }
}

/// The channels one below the other.
fn stacked<T>(channels: impl Iterator<Item = Grid<T>>) -> Grid<T> {
    let join = |mut all: Grid<T>, next: Grid<T>| {
        all.height += next.height;
        all.values.extend(next.values);
        all
    };
    channels.reduce(join).expect("an image has a channel")
}
