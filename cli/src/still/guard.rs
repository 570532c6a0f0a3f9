//! Turns a decoder's unwinding into an error.

use std::panic::{self, AssertUnwindSafe};

use anyhow::{Result, anyhow};

use super::jpeg;

/// libjpeg reports its errors by unwinding. Any other decoder's panic is an error too.
pub(super) fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|payload| {
        let damage = payload.downcast::<jpeg::Damage>();
        Err(damage.map_or(anyhow!("its decoder failed"), |damage| anyhow!(damage.0)))
    })
}
