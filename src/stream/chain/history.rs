//! What a denoiser keeps from one frame to the next, in memory that its caller owns.

use core::ops::Range;

use crate::invariant::Assured;

/// A stream counts twice this many lines before its numbers step back.
const MOST_LINES: usize = 1 << 19;

/// A denoiser's means of the frames so far, in the bytes `B`. It is made by
/// [`Denoiser::with_history`](crate::Denoiser::with_history).
pub struct History<B> {
    pub(crate) bytes: B,
    pub(crate) ledger: Ledger,
}

impl<B> core::fmt::Debug for History<B> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("History").finish_non_exhaustive()
    }
}

/// Which lines of a history are in use.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ledger {
    /// Bytes for each line, or 0 if the settings keep nothing.
    line_len: usize,
    /// The lines that the last frame left.
    past: usize,
    /// The lines that this frame has left so far.
    pub(crate) written: usize,
    /// Whether the last frame had shot noise, with which RGB is not turned into luma and chroma.
    had_curve: bool,
}

/// Whether a [`Denoiser`](crate::Denoiser) has a history: a [`History`], or `()` for none.
pub trait Past: sealed::Sealed {}

pub(crate) mod sealed {
    pub trait Sealed {
        /// Without a history, none of the code for one is linked.
        fn lend(&mut self) -> Option<super::Lent<'_>>;
    }
}

impl Past for () {}
impl sealed::Sealed for () {
    #[inline(always)]
    fn lend(&mut self) -> Option<Lent<'_>> {
        None
    }
}

impl<B: AsMut<[u8]>> Past for History<B> {}
impl<B: AsMut<[u8]>> sealed::Sealed for History<B> {
    #[inline(always)]
    fn lend(&mut self) -> Option<Lent<'_>> {
        (self.ledger.line_len > 0).then(|| Lent {
            bytes: self.bytes.as_mut(),
            ledger: &mut self.ledger,
        })
    }
}

impl<B> History<B> {
    /// The values of the `bytes` do not matter.
    #[inline(always)]
    pub(crate) fn new(bytes: B, line_len: usize) -> Self {
        let ledger = Ledger {
            line_len,
            ..Ledger::default()
        };
        Self { bytes, ledger }
    }
}

/// A history, whoever owns it.
pub struct Lent<'a> {
    bytes: &'a mut [u8],
    pub(crate) ledger: &'a mut Ledger,
}

impl Lent<'_> {
    pub(super) fn start_frame(&mut self, has_curve: bool) {
        let ledger = &mut *self.ledger;
        let is_alike = core::mem::replace(&mut ledger.had_curve, has_curve) == has_curve;
        (ledger.past, ledger.written) = (if is_alike { ledger.written } else { 0 }, 0);
    }

    /// Whether there is room for this many lines.
    pub(crate) fn holds(&self, lines: usize) -> bool {
        lines < MOST_LINES && lines.saturating_mul(self.ledger.line_len) <= self.bytes.len()
    }

    /// The lines that the last frame left.
    pub(super) fn past(&self) -> usize {
        self.ledger.past
    }

    /// Some bytes of a line, which there must be room for.
    pub(super) fn part(&mut self, line: usize, bytes: Range<usize>) -> &mut [u8] {
        let start = line * self.ledger.line_len;
        self.bytes
            .get_mut(start + bytes.start..start + bytes.end)
            .assured()
    }

    /// The same, or none where the last frame left nothing.
    pub(super) fn recalled(&mut self, line: usize, bytes: Range<usize>) -> &[u8] {
        if line < self.past() {
            self.part(line, bytes)
        } else {
            &[]
        }
    }
}
