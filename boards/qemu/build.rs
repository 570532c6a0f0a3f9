//! Picks the memory map of the QEMU machine that goes with the target.

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    let target = env::var("TARGET").unwrap();
    let machine = match target.split('-').next().unwrap() {
        "thumbv6m" => Some("microbit"),
        "thumbv7em" => Some("mps2-an386"),
        "thumbv8m.main" if cfg!(feature = "helium") => Some("mps3-an547"),
        "thumbv8m.main" => Some("mps2-an505"),
        "riscv32imc" => Some("virt"),
        // A program for qemu-aarch64, whose loader places it.
        "aarch64" => None,
        _ => panic!("no QEMU board has the target {target}"),
    };
    if let Some(machine) = machine {
        let out = PathBuf::from(env::var("OUT_DIR").unwrap());
        fs::copy(format!("memory/{machine}.x"), out.join("memory.x")).unwrap();
        println!("cargo::rustc-link-search={}", out.display());
        println!("cargo::rustc-link-arg=-Tlink.x");
        println!("cargo::rustc-link-arg=-Tdefmt.x");
    } else {
        println!(
            "cargo::rustc-link-arg=-T{}/memory/linux.x",
            env::var("CARGO_MANIFEST_DIR").unwrap()
        );
        println!("cargo::rustc-link-arg=-Tdefmt.x");
    }
    println!("cargo::rerun-if-changed=memory");
}
