//! The denoiser's optional stages, by C's numbers.

/// What a `halfwin_video` does ahead of the denoiser's layers. Join those that you want with `|`.
#[repr(u32)]
pub enum Stage {
    /// Mends hot, dead and flickering pixels.
    Specks = 1,
    /// Takes an offset off each column. A frame that is pushed by lines is measured for the next.
    ColumnStripes = 2,
    /// Takes an offset off each row.
    RowStripes = 4,
    /// Uses the frames that came before, for a camera that stands still. It needs a history.
    Still = 8,
    /// Not a stage: it tells those for stripes that luma is clipped at 16 and 235.
    LimitedRange = 16,
}
