//! Properties that choose from one of the library's lists.
//!
//! glib's derive macro would need each list written out again.

use std::ffi::CString;
use std::ptr;

use gst::glib::translate::{IntoGlib, ToGlibPtr, from_glib_none};
use gst::glib::{self, ParamFlags, gobject_ffi};

/// Can be changed while playing, and by a control source.
pub const LIVE: ParamFlags = ParamFlags::READWRITE
    .union(gst::PARAM_FLAG_MUTABLE_PLAYING)
    .union(gst::PARAM_FLAG_CONTROLLABLE);

/// A property whose values have these names and lines of help. Call this once for each `name`.
pub fn property(
    name: &str,
    help: &str,
    choices: &[(&str, &str)],
    default: usize,
) -> glib::ParamSpec {
    let for_good = |text: &str| {
        CString::new(text)
            .unwrap_or_default()
            .into_raw()
            .cast_const()
    };
    let values = choices
        .iter()
        .zip(0..)
        .map(|(&(name, help), value)| gobject_ffi::GEnumValue {
            value,
            value_name: for_good(help),
            value_nick: for_good(name),
        });
    let end = gobject_ffi::GEnumValue {
        value: 0,
        value_name: ptr::null(),
        value_nick: ptr::null(),
    };
    let values = Vec::from_iter(values.chain([end])).leak();
    // SAFETY: the list ends in a null entry, and it and its strings are never freed. The other strings are copied.
    unsafe {
        let kind = gobject_ffi::g_enum_register_static(
            for_good(&format!("GstHalfwin-{name}")),
            values.as_ptr(),
        );
        from_glib_none(gobject_ffi::g_param_spec_enum(
            name.to_glib_none().0,
            name.to_glib_none().0,
            help.to_glib_none().0,
            kind,
            default as i32,
            LIVE.into_glib(),
        ))
    }
}

/// The name of such a property's value.
pub fn name(value: &glib::Value) -> &str {
    glib::EnumValue::from_value(value).map_or("", |(_, choice)| choice.nick())
}
