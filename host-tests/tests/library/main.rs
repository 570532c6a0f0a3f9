//! The library against its definition, its references and itself.

mod accuracy;
mod errors;
mod formats;
mod invariants;
mod parity;
mod stream;
