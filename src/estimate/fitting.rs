//! What the task that fits the rule needs to see. It is no part of the API.

use std::vec::Vec;

use super::VideoEstimator;

impl VideoEstimator {
    /// Ends the frame. Returns the logarithm that the rule's answers are added to, in 256ths of an octave
    /// of levels, and the rule's inputs, block after block.
    #[doc(hidden)]
    pub fn finish_for_fitting(&mut self) -> (i32, Vec<i16>) {
        self.end_frame();
        let (frame, mut all) = (&self.frame, Vec::new());
        let reference = frame
            .census
            .survey(&frame.reader, Some(self.changes()))
            .map_or(0, |survey| {
                survey.inputs(|inputs| all.extend(inputs));
                survey.reference - 256 * frame.reader.shift as i32
            });
        self.reset();
        (reference, all)
    }
}
