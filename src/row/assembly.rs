//! The frame around a row loop that is written by hand, for Cortex-M with DSP or Helium.

/// Runs some lines of assembly, with r0 pointing at `$words`, and returns what they leave in r0. They may use
/// every register, and name the constants that follow them. The caller vouches for the memory that they touch.
macro_rules! row_loop {
    ($words:expr; $($line:expr),+ $(; $($name:ident = $value:expr),+)?) => {{
        let words: &[usize] = &$words;
        let result: usize;
        core::arch::asm!(
            #[cfg(helium)]
            ".cpu cortex-m55",
            #[cfg(all(dsp_optional, not(helium)))]
            ".cpu cortex-m33",
            "push {{r4-r11}}",
            #[cfg(helium)]
            "vpush {{d8-d15}}",
            $($line,)+
            #[cfg(helium)]
            "vpop {{d8-d15}}",
            "pop {{r4-r11}}",
            $($($name = const $value,)+)?
            inout("r0") words.as_ptr().expose_provenance() => result,
            out("r1") _, out("r2") _, out("r3") _, out("r12") _, out("lr") _,
            #[cfg(helium)] out("q0") _,
            #[cfg(helium)] out("q1") _,
            #[cfg(helium)] out("q2") _,
            #[cfg(helium)] out("q3") _,
        );
        result
    }};
}

pub(super) use row_loop;
