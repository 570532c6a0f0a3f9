//! What a module builds of registers.

use super::{Instance, Module, Net, primitives};

impl Module {
    /// `value` as it was `clocks` enabled clocks ago.
    pub fn delay(&mut self, name: &str, clocks: usize, value: &Net) -> Net {
        match clocks {
            0 => value.clone(),
            _ => self
                .add(name, primitives::delay(value.bits, clocks), &[("d", value)])
                .port("q"),
        }
    }

    /// `value` a clock later, cut to `bits`.
    pub fn register(&mut self, name: &str, bits: usize, value: Net) -> Net {
        self.add(
            name,
            primitives::delay(bits, 1),
            &[("d", &value.resized(bits))],
        )
        .port("q")
    }

    /// A register with the ports `d`, `q` and `enable`, and with `reset` if it has a `start`.
    pub fn state(
        &mut self,
        name: &str,
        bits: usize,
        start: Option<u64>,
        inputs: &[(&str, &Net)],
    ) -> Instance {
        match start {
            None => self.add(name, primitives::delay(bits, 1), inputs),
            Some(start) => self.add(name, primitives::resettable(bits, start), inputs),
        }
    }

    /// Goes to `start` on `reset`, and otherwise up by one on `step`.
    pub fn counter(&mut self, name: &str, bits: usize, start: u64, reset: &Net, step: &Net) -> Net {
        let counter = self.state(
            name,
            bits,
            Some(start),
            &[("reset", reset), ("enable", step)],
        );
        self.drive(&counter, "d", counter.port("q") + Net::constant(1));
        counter.port("q")
    }

    /// As [`delay`](Self::delay), for a flag that the shared `reset` clears at every step.
    pub fn delay_flag(&mut self, name: &str, clocks: usize, flag: &Net) -> Net {
        if clocks == 0 {
            return flag.clone();
        }
        let chain = self.state(name, clocks, Some(0), &[]);
        self.drive(
            &chain,
            "d",
            Net::join([flag.clone(), chain.port("q")]).resized(clocks),
        );
        chain.port("q").sign()
    }
}
