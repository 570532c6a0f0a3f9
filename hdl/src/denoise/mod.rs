//! The denoiser's stages, by the definition in docs/denoise-arithmetic.md.

mod across;
mod colour;
mod layer;
mod layers;
mod pipe;
mod plane;
mod settings;
mod specks;
mod strength;
mod value;

use halfwin::Denoise;
use halfwin::chain::Stage;

pub use across::connect_history;
pub use settings::settings;

use crate::settings::Core;
use crate::stream::Block;

pub fn blocks(core: &Core, config: Denoise) -> Vec<Block> {
    let direct = |name, block, widens| {
        vec![Block::Direct {
            name,
            block,
            widens,
        }]
    };
    let blocks = config.stages().flat_map(|stage| match stage {
        Stage::Specks => vec![Block::Stage(specks::stage(core))],
        Stage::ToYCoCg => direct("to_ycocg", colour::forward(core, !config.specks), true),
        Stage::AcrossFrames(_) => vec![Block::Remembering(across::stage(core))],
        Stage::Layers(preset) => (0..layers::count(preset))
            .map(|index| Block::Stage(layers::stage(core, preset, index)))
            .collect(),
        Stage::ToRgb => direct("to_rgb", colour::back(core), false),
        other => unreachable!("no setting of a core asks for {other:?}"),
    });
    blocks.collect()
}

/// In lines.
pub fn lag(core: &Core, config: Denoise) -> usize {
    let lags = config.stages().map(|stage| match stage {
        Stage::Layers(preset) => layers::lag(core, preset),
        Stage::Specks => core.row_period(),
        Stage::AcrossFrames(_) => across::lag(core),
        _ => 0,
    });
    lags.sum()
}
