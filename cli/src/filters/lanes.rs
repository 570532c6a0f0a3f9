//! A processor for each sequence of pictures that an input holds.

use std::collections::HashMap;
use std::num::NonZeroUsize;

use halfwin::video::{Filter, Processor};

use crate::progress::Progress;

/// A video has at most this many channels. Further ones share a processor, unless each needs its history.
const REMEMBERED: usize = 4;

pub struct Lanes {
    pub filter: Filter,
    threads: NonZeroUsize,
    /// By a TIFF's time series, and a channel counted from 1, or 0 for whole pictures.
    processors: HashMap<(usize, usize), Processor>,
    /// That of the picture in hand.
    pub series: usize,
}

impl Lanes {
    pub fn new(filter: Filter, threads: NonZeroUsize) -> Self {
        Self {
            filter,
            threads,
            processors: HashMap::new(),
            series: 0,
        }
    }

    /// Whether the frames before are used.
    pub fn remembers(&self) -> bool {
        matches!(self.filter, Filter::Denoise(settings) if settings.remembers())
    }

    pub fn get(&mut self, channel: usize, progress: &Progress) -> &mut Processor {
        let is_shared = channel > REMEMBERED && !self.remembers();
        let key = (
            self.series,
            if is_shared { REMEMBERED + 1 } else { channel },
        );
        // Each keeps its own threads, and a stack may have hundreds of series.
        let threads = if self.processors.len() > 2 * REMEMBERED {
            NonZeroUsize::MIN
        } else {
            self.threads
        };
        let processor = self.processors.entry(key).or_insert_with(|| {
            let mut processor = Processor::new(self.filter, threads);
            if let Some(reporter) = progress.reporter() {
                processor.on_progress(reporter);
            }
            processor
        });
        if is_shared {
            processor.forget_noise();
        }
        processor
    }

    pub fn reset(&mut self) {
        self.processors.values_mut().for_each(Processor::reset);
    }
}
