//! Names the lane implementation that the target gets, as a `cfg`.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(vector, divides, thumb, dsp, dsp_optional, helium)");

    let var = |name| env::var(name).unwrap_or_default();
    let features = var("CARGO_CFG_TARGET_FEATURE");
    let has = |feature| features.split(',').any(|f| f == feature);
    let vector = match var("CARGO_CFG_TARGET_ARCH").as_str() {
        "x86_64" => has("sse2"),
        "aarch64" => has("neon"),
        "wasm32" => has("simd128"),
        _ => false,
    };
    if vector {
        println!("cargo::rustc-cfg=vector");
    }

    // Stable Rust reports neither the M profile nor the DSP extension as a target feature.
    let target = var("TARGET");
    if ["thumbv6m", "thumbv7m", "thumbv7em", "thumbv8m"]
        .iter()
        .any(|start| target.starts_with(start))
    {
        println!("cargo::rustc-cfg=thumb");
    }
    if vector || has("m") || target.starts_with("thumbv7") || target.starts_with("thumbv8") {
        println!("cargo::rustc-cfg=divides");
    }
    // The DSP loops load pairs of samples from odd columns, so they need unaligned loads.
    if var("CARGO_ENCODED_RUSTFLAGS").contains("+strict-align") {
        return;
    }
    let asks_for = |feature| target.starts_with("thumbv8m.main") && !var(feature).is_empty();
    if target.starts_with("thumbv7em") || asks_for("CARGO_FEATURE_DSP") {
        println!("cargo::rustc-cfg=dsp");
    }
    if asks_for("CARGO_FEATURE_DSP") {
        println!("cargo::rustc-cfg=dsp_optional");
    }
    if asks_for("CARGO_FEATURE_HELIUM") {
        println!("cargo::rustc-cfg=helium");
    }
}
