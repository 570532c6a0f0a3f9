//! On Arm, the compiler copies and clears memory through `__aeabi_memcpy` and the like, which small C
//! libraries lack. These stand in for them, and call the standard functions. They are local to
//! halfwin's one object, so they replace nothing in the program.

/// Each routine, under its three names for alignments of 1, 4 and 8. `$moves` reorder its arguments.
macro_rules! forward {
    ($name:literal, $to:literal $(, $moves:literal)*) => {
        core::arch::global_asm!(
            concat!(".pushsection .text.halfwin.", $name, ", \"ax\", %progbits"),
            ".balign 2",
            concat!(".thumb_func\n", $name, ":"),
            concat!(".thumb_func\n", $name, "4:"),
            concat!(".thumb_func\n", $name, "8:"),
            $($moves,)*
            // A Cortex-M0 has no plain branch that reaches far enough.
            "push {{r4, lr}}",
            concat!("bl ", $to),
            "pop {{r4, pc}}",
            ".popsection",
        );
    };
}

forward!("__aeabi_memcpy", "memcpy");
forward!("__aeabi_memmove", "memmove");
forward!("__aeabi_memclr", "memset", "mov r2, r1", "movs r1, #0");
forward!(
    "__aeabi_memset",
    "memset",
    "mov r3, r1",
    "mov r1, r2",
    "mov r2, r3"
);
