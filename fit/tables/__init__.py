"""Fits the library's tables, and reports on them. `cargo xtask fit` runs this."""
