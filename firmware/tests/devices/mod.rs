//! Models of the parts, byte by byte on their buses. Each panics on a use that the part forbids.

pub mod camera;
pub mod panel;

use std::cell::RefCell;
use std::rc::Rc;

use embedded_hal::delay::DelayNs;
use embedded_hal::spi::{ErrorKind, ErrorType, Operation, SpiDevice};

pub struct NoDelay;

impl DelayNs for NoDelay {
    fn delay_ns(&mut self, _: u32) {}
}

pub trait Chip {
    /// Chip select falls.
    fn select(&mut self);
    /// One byte each way.
    fn exchange(&mut self, byte: u8) -> u8;
}

/// A chip, and a bus to it that can fail once.
#[derive(Default)]
pub struct Wired<C> {
    pub chip: C,
    pub bytes_until_fault: Option<usize>,
}

#[derive(Default)]
pub struct Bus<C>(pub Rc<RefCell<Wired<C>>>);

impl<C> Clone for Bus<C> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<C> ErrorType for Bus<C> {
    type Error = ErrorKind;
}

impl<C: Chip> SpiDevice for Bus<C> {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), ErrorKind> {
        let wired = &mut *self.0.borrow_mut();
        wired.chip.select();
        let mut exchange = |byte| {
            let left = wired.bytes_until_fault;
            wired.bytes_until_fault = left.and_then(|left| left.checked_sub(1));
            if left == Some(0) {
                Err(ErrorKind::Overrun)
            } else {
                Ok(wired.chip.exchange(byte))
            }
        };
        operations
            .iter_mut()
            .try_for_each(|operation| match operation {
                Operation::Write(bytes) => {
                    bytes.iter().try_for_each(|&byte| exchange(byte).map(drop))
                }
                Operation::Read(bytes) => bytes
                    .iter_mut()
                    .try_for_each(|byte| exchange(0).map(|read| *byte = read)),
                Operation::TransferInPlace(bytes) => bytes
                    .iter_mut()
                    .try_for_each(|byte| exchange(*byte).map(|read| *byte = read)),
                _ => panic!("no driver here uses {operation:?}"),
            })
    }
}
