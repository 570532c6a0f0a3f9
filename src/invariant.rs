//! Fallbacks for what cannot happen.
//!
//! A release build must link no panic, so a position outside a stream's memory gives an empty slice
//! or a zero. That would hide our own bugs, so a debug build, such as every test, stops instead.

/// Stands for a value that is missing only if the library has a bug.
#[inline(always)]
#[cfg_attr(debug_assertions, track_caller)]
pub(crate) fn broken<T: Default>() -> T {
    debug_assert!(false, "halfwin has broken one of its own invariants");
    T::default()
}

/// `unwrap`, with [`broken`] in place of the panic.
pub(crate) trait Assured<T> {
    fn assured(self) -> T;
}

impl<T: Default> Assured<T> for Option<T> {
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn assured(self) -> T {
        match self {
            Some(value) => value,
            None => broken(),
        }
    }
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use super::Assured;

    #[test]
    #[should_panic = "invariants"]
    fn a_fallback_stops_a_debug_build() {
        [1u8].get(2..).assured();
    }
}
