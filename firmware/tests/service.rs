//! The serial service, on a scripted port.

use std::cell::RefCell;
use std::collections::VecDeque;

use embedded_hal::delay::DelayNs;
use embedded_io::{ErrorKind, ErrorType, Read, ReadReady, Write};
use halfwin::serial::{LINE, Reply, Request, Settings, Status, TAKEN};
use halfwin::{Config, Kernel, Preset, Stream, U28F4};
use halfwin_firmware::{Service, ServiceError};

#[derive(Default)]
struct Wire {
    /// `None` is a byte that arrives broken.
    incoming: VecDeque<Option<u8>>,
    outgoing: Vec<u8>,
    waited_ns: u64,
}

struct Port<'a>(&'a RefCell<Wire>);

impl ErrorType for Port<'_> {
    type Error = ErrorKind;
}

impl ReadReady for Port<'_> {
    fn read_ready(&mut self) -> Result<bool, ErrorKind> {
        Ok(!self.0.borrow().incoming.is_empty())
    }
}

impl Read for Port<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize, ErrorKind> {
        bytes[0] = self
            .0
            .borrow_mut()
            .incoming
            .pop_front()
            .expect("a read would block")
            .ok_or(ErrorKind::InvalidData)?;
        Ok(1)
    }
}

impl Write for Port<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        self.0.borrow_mut().outgoing.push(bytes[0]);
        Ok(1)
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}

impl DelayNs for Port<'_> {
    fn delay_ns(&mut self, ns: u32) {
        self.0.borrow_mut().waited_ns += u64::from(ns);
    }
}

/// A request and its image, and what a board must answer.
fn transfer(config: Config, height: usize) -> (Vec<u8>, Vec<u8>) {
    let request = Request::new(&config, height).unwrap();
    let pixels: Vec<u8> = (0..config.width * height)
        .map(|i| (i * i * 37) as u8)
        .collect();
    let mut answer = Reply {
        status: Status::Ready,
        settings: request.settings,
        max_width: 32,
    }
    .to_bytes()
    .to_vec();
    let mut rows = vec![0u32; config.buffer_len()];
    let mut stream = Stream::new(config, &mut rows).unwrap();
    for line in pixels.chunks(config.width) {
        answer.extend(
            stream
                .push(line)
                .unwrap()
                .map_or(vec![TAKEN], |line| [&[LINE], line].concat()),
        );
    }
    while let Some(line) = stream.flush() {
        answer.extend([&[LINE], line].concat());
    }
    ([&request.to_bytes(), &pixels[..]].concat(), answer)
}

#[test]
fn it_serves_refuses_and_recovers() {
    let wire = RefCell::new(Wire::default());
    let mut service = Service::<_, _, 32>::new(Port(&wire), Port(&wire));
    let mut serve = |bytes: &[u8]| {
        wire.borrow_mut()
            .incoming
            .extend(bytes.iter().copied().map(Some));
        let result = service.serve(&mut [0; 2000]).map(drop);
        (result, std::mem::take(&mut wire.borrow_mut().outgoing))
    };
    let config = Config::new(Kernel::Mc, 9).iterations(1);
    let (good, answer) = transfer(config, 7);

    for &kernel in Kernel::ALL {
        for (bits, height) in [(2, 1), (8, 13)] {
            let (input, answer) = transfer(
                Config::new(kernel, 32).iterations(2).fraction_bits(bits),
                height,
            );
            assert_eq!(serve(&input), (Ok(()), answer));
        }
    }

    assert_eq!(
        serve(&[b"\xFF\0HHWHWF", &good[..]].concat()),
        (Ok(()), answer.clone())
    );
    for len in 0..good.len() {
        wire.borrow_mut().waited_ns = 0;
        assert_eq!(
            serve(&good[..len]).0,
            Err(if len < 4 {
                ServiceError::Idle
            } else {
                ServiceError::CutShort
            })
        );
        assert_eq!(wire.borrow().waited_ns, 500_000_000);
        assert_eq!(serve(&good), (Ok(()), answer.clone()));
    }

    wire.borrow_mut()
        .incoming
        .extend(good[..20].iter().copied().map(Some).chain([None]));
    assert_eq!(
        serve(&[]).0,
        Err(ServiceError::Port(ErrorKind::InvalidData))
    );

    let request = Request::new(&config, 7).unwrap();
    let mut damaged = request.to_bytes();
    damaged[5] ^= 0x10;
    for (bytes, status) in [
        (damaged, Status::Damaged),
        (
            Request {
                width: 33,
                ..request
            }
            .to_bytes(),
            Status::BadSize,
        ),
        (
            Request {
                height: 0,
                ..request
            }
            .to_bytes(),
            Status::BadSize,
        ),
        (
            Request {
                settings: Settings([6, 1, 0, 16, 2]),
                ..request
            }
            .to_bytes(),
            Status::BadSettings,
        ),
        (
            Request {
                settings: Settings([0, 1, 0, 17, 2]),
                ..request
            }
            .to_bytes(),
            Status::BadSettings,
        ),
        (
            Request::new(&config.iterations(255), 7).unwrap().to_bytes(),
            Status::BadSettings,
        ),
    ] {
        let (result, reply) = serve(&bytes);
        assert_eq!(result, Err(ServiceError::Refused(status)));
        assert_eq!(
            Reply::from_bytes(&reply.try_into().unwrap())
                .unwrap()
                .status,
            status
        );
        assert_eq!(serve(&good), (Ok(()), answer.clone()));
    }
}

#[test]
fn it_denoises_where_it_has_the_memory() {
    let wire = RefCell::new(Wire::default());
    let mut service = Service::<_, _, 32>::new(Port(&wire), Port(&wire));
    let settings = Settings::denoising(Preset::Fast, U28F4::lit("4")).unwrap();
    assert_eq!(settings, Settings([0x80, 0, 0, 64, 0]));
    // This is why firmware without the denoiser refuses.
    assert_eq!(settings.config(6), None);

    let request = Request {
        width: 6,
        height: 1,
        settings,
    }
    .to_bytes();
    let mut serve = |line: &[u8], memory: &mut [u32]| {
        wire.borrow_mut()
            .incoming
            .extend(request.iter().chain(line).copied().map(Some));
        let result = service.serve(memory).map(drop);
        (
            result,
            std::mem::take(&mut wire.borrow_mut().outgoing).split_off(Reply::LEN),
        )
    };
    assert_eq!(
        serve(&[50, 54, 50, 200, 196, 200], &mut [0; 2000]),
        (Ok(()), vec![TAKEN, LINE, 51, 52, 51, 199, 198, 199])
    );
    assert_eq!(
        serve(&[], &mut [0; 8]),
        (Err(ServiceError::Refused(Status::NoRoomToDenoise)), vec![])
    );
}
