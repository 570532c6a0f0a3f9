//! The GStreamer plugin `halfwin`, with the elements `halfwindenoise` and `halfwinfilter`.

mod choice;
mod element;
mod layout;
mod mapping;
mod planes;
mod settings;

use gst::glib;
use gst::prelude::*;

fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    let (denoise, filter) = (
        element::Denoise::static_type(),
        element::Filter::static_type(),
    );
    gst::Element::register(Some(plugin), "halfwindenoise", gst::Rank::NONE, denoise)?;
    gst::Element::register(Some(plugin), "halfwinfilter", gst::Rank::NONE, filter)
}

gst::plugin_define!(
    halfwin,
    "A camera denoiser, and edge-preserving smoothing",
    register,
    env!("CARGO_PKG_VERSION"),
    "MIT/X11",
    "halfwin",
    "halfwin",
    "halfwin"
);
