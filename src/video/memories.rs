//! A denoiser for each plane and field of a video, where those have histories and so cannot be shared.

use std::vec::Vec;

use super::VideoError;
use crate::config::Denoise;
use crate::frame::Team;

#[derive(Default)]
pub(super) struct Memories {
    /// In the order in which a frame asks for them. The second list is for bottom fields that come alone.
    teams: [Vec<Team<Denoise>>; 2],
    pub(super) is_bottom: bool,
    /// The list of the frame in progress, and how many it has asked for.
    list: usize,
    used: usize,
}

impl Memories {
    pub(super) fn clear(&mut self) {
        self.teams.iter_mut().for_each(Vec::clear);
        self.used = 0;
    }

    /// Drops whatever the last frame did not use, which is all of it if that broke off at its start.
    pub(super) fn start_frame(&mut self) {
        match self.used {
            0 => self.clear(),
            used => self.teams[self.list].truncate(used),
        }
        (self.list, self.used) = (self.is_bottom.into(), 0);
    }

    pub(super) fn next(&mut self, config: Denoise) -> Result<&mut Team<Denoise>, VideoError> {
        let (teams, index) = (&mut self.teams[self.list], self.used);
        if teams.get(index).is_none_or(|team| team.config != config) {
            teams.truncate(index);
            teams.push(Team::new(config)?);
        }
        self.used += 1;
        Ok(&mut teams[index])
    }
}
