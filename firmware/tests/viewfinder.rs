//! The viewfinder, between models of its camera and its panel.

mod devices;

use devices::camera::Camera;
use devices::panel::{DataPin, Panel};
use devices::{Bus, NoDelay};
use embedded_hal::spi::ErrorKind;
use halfwin::{
    Config, Denoise, Denoiser, Estimator, FrameMut, Kernel, Noise, OwnedDenoiser, OwnedStream,
    Preset, Temporal, U14F2,
};
use halfwin_firmware::{Arducam, CameraError, DenoisingViewfinder, DroppedFrame, Viewfinder};
use mipidsi::interface::SpiInterface;
use mipidsi::models::ST7789;
use mipidsi::options::{Orientation, Rotation};
use mipidsi::{Display, NoResetPin};

const CONFIG: Config = Viewfinder::config(Kernel::Wmc).iterations(2);
const FRAME: usize = 2 * 320 * 240;

fn stream() -> OwnedStream<U14F2, { CONFIG.buffer_len() }> {
    OwnedStream::owned(CONFIG).unwrap()
}

fn panel<'a>(
    bus: &Bus<Panel>,
    buffer: &'a mut [u8],
) -> Display<SpiInterface<'a, Bus<Panel>, DataPin>, ST7789, NoResetPin> {
    let interface = SpiInterface::new(bus.clone(), DataPin(bus.clone()), buffer);
    let builder = mipidsi::Builder::new(ST7789, interface)
        .orientation(Orientation::new().rotate(Rotation::Deg90));
    builder.init(&mut NoDelay).unwrap()
}

/// Shows a new scene of so many bytes, and checks the panel if that succeeds.
type Show<'a> = &'a mut dyn FnMut(usize) -> Result<(), DroppedFrame>;

fn with_devices(sensor_id: u8, test: impl FnOnce(Show<'_>, Bus<Camera>, Bus<Panel>)) {
    let (camera_bus, panel_bus) = (Bus::<Camera>::default(), Bus::<Panel>::default());
    camera_bus.0.borrow_mut().chip.sensor_id = sensor_id;
    let mut camera = Arducam::new(camera_bus.clone(), camera_bus.clone());
    let mut buffer = [0; 256];
    let mut panel = panel(&panel_bus, &mut buffer);
    let (mut viewfinder, mut rng) = (Viewfinder::new(stream()), fastrand::Rng::with_seed(1));

    let mut show = |len| {
        let mut scene = vec![0; len];
        rng.fill(&mut scene);
        camera_bus.0.borrow_mut().chip.scene = scene.clone();
        viewfinder.show(&mut camera, &mut panel)?;
        stream()
            .filter_in_place(FrameMut::new(&mut scene, 240, 640))
            .unwrap();
        assert!(panel_bus.0.borrow().chip.picture == scene[..FRAME]);
        Ok(())
    };
    test(&mut show, camera_bus.clone(), panel_bus.clone());
}

#[test]
fn every_sensor_shows_filtered_frames() {
    for sensor_id in 0x81..=0x87 {
        with_devices(sensor_id, |show, _, _| {
            assert_eq!([show(FRAME), show(FRAME + 8)], [Ok(()); 2])
        });
    }
    with_devices(0x42, |show, _, _| {
        assert_eq!(
            show(FRAME),
            Err(DroppedFrame::Camera(CameraError::UnknownSensor(0x42)))
        )
    });
}

#[test]
fn a_bus_error_anywhere_drops_only_that_frame() {
    with_devices(0x82, |show, camera, panel| {
        for at in (0..90).chain([700, FRAME / 2, FRAME]) {
            camera.0.borrow_mut().bytes_until_fault = Some(at);
            assert_eq!(
                show(FRAME),
                Err(DroppedFrame::Camera(CameraError::Bus(ErrorKind::Overrun)))
            );
            // The second fault in a row falls in the set-up that the first one caused.
            camera.0.borrow_mut().bytes_until_fault = Some(at);
            assert!(show(FRAME).is_err());
            assert_eq!(show(FRAME), Ok(()));
        }
        // A line is 651 bytes with its commands. The last two go out while flushing.
        for at in (0..14).chain([651 * 100 + 333, 651 * 238, 651 * 240 - 1]) {
            panel.0.borrow_mut().bytes_until_fault = Some(at);
            assert_eq!(
                show(FRAME),
                Err(DroppedFrame::Panel {
                    row: (at / 651) as u16
                })
            );
            assert_eq!(show(FRAME), Ok(()));
        }
    });
}

#[test]
fn a_short_frame_or_a_lost_camera_drops_only_that_frame() {
    with_devices(0x86, |show, camera, _| {
        assert_eq!(
            show(FRAME - 1),
            Err(DroppedFrame::Camera(CameraError::ShortFrame {
                found: FRAME - 1
            }))
        );
        assert_eq!(show(FRAME), Ok(()));
        camera.0.borrow_mut().chip.lose_power();
        assert_eq!(show(FRAME), Err(DroppedFrame::Camera(CameraError::Timeout)));
        camera.0.borrow_mut().chip.unplugged = false;
        assert_eq!(show(FRAME), Ok(()));
    });
}

#[test]
fn an_oversized_frame_is_reported() {
    let bus = Bus::<Camera>::default();
    bus.0.borrow_mut().chip.sensor_id = 0x81;
    let mut camera = Arducam::new(bus.clone(), bus.clone());
    for excess in [3 * FRAME, 0] {
        bus.0.borrow_mut().chip.scene = vec![0; FRAME + excess];
        assert_eq!((camera.capture(), camera.excess_bytes()), (Ok(()), excess));
    }
}

#[test]
fn the_denoising_viewfinder_follows_the_noise() {
    const DENOISE: Denoise = DenoisingViewfinder::config(Preset::Fast);
    let denoiser = || OwnedDenoiser::<{ DENOISE.buffer_len() }>::owned(DENOISE).unwrap();
    let (camera_bus, panel_bus) = (Bus::<Camera>::default(), Bus::<Panel>::default());
    camera_bus.0.borrow_mut().chip.sensor_id = 0x81;
    let mut camera = Arducam::new(camera_bus.clone(), camera_bus.clone());
    let mut buffer = [0; 256];
    let mut panel = panel(&panel_bus, &mut buffer);
    let mut viewfinder = DenoisingViewfinder::new(denoiser(), Estimator::new(DENOISE).unwrap());
    assert_eq!(viewfinder.noise(), Noise::NONE);

    // Noise spread evenly over `2 * reach + 1` levels of red and blue, and as far in green. On a scale of
    // 8 bits, those are sigmas of 6 and 20.
    let mut rng = fastrand::Rng::with_seed(1);
    for (reach, sigmas) in [(1, 5.0..7.0), (4, 17.0..23.0)] {
        for frame in 0..4 {
            let mut pixel = || {
                let [red, blue] = [(); 2].map(|()| rng.u16(16 - reach..=16 + reach));
                red << 11 | rng.u16(32 - 2 * reach..=32 + 2 * reach) << 5 | blue
            };
            let mut scene: Vec<u8> = (0..FRAME / 2).flat_map(|_| pixel().to_be_bytes()).collect();
            camera_bus.0.borrow_mut().chip.scene = scene.clone();
            let noise = viewfinder.noise();
            if frame == 2 {
                camera_bus.0.borrow_mut().bytes_until_fault = Some(FRAME / 2);
                assert!(viewfinder.show(&mut camera, &mut panel).is_err());
                assert_eq!(viewfinder.noise(), noise);
            }
            viewfinder.show(&mut camera, &mut panel).unwrap();
            let mut reference = denoiser();
            reference.set_noise(noise);
            reference
                .filter_in_place(FrameMut::new(&mut scene, 240, 640))
                .unwrap();
            assert!(panel_bus.0.borrow().chip.picture == scene);
        }
        let sigma = viewfinder.noise().sigma.to_num::<f64>();
        assert!(sigmas.contains(&sigma), "{sigma}");
    }
}

#[test]
fn a_viewfinder_with_a_history_mends_specks_and_starts_afresh_after_a_fault() {
    const DENOISE: Denoise = DenoisingViewfinder::config(Preset::Fast)
        .specks(true)
        .temporal(Temporal::Still);
    let (camera_bus, panel_bus) = (Bus::<Camera>::default(), Bus::<Panel>::default());
    camera_bus.0.borrow_mut().chip.sensor_id = 0x81;
    let (mut camera, mut buffer) = (
        Arducam::new(camera_bus.clone(), camera_bus.clone()),
        [0; 256],
    );
    let mut panel = panel(&panel_bus, &mut buffer);
    let mut rows = [(); 2].map(|()| vec![0; DENOISE.buffer_len()]);
    let [denoiser, mut reference] = rows.each_mut().map(|rows| {
        Denoiser::with_history(DENOISE, rows, vec![0; DENOISE.history_len(240)]).unwrap()
    });
    let (mut viewfinder, mut rng) = (
        DenoisingViewfinder::new(denoiser, Estimator::new(DENOISE).unwrap()),
        fastrand::Rng::with_seed(2),
    );
    for frame in 0..6 {
        let pixel = |at| {
            if at % 997 == 0 {
                0xFFFF
            } else {
                rng.u16(9..12) << 11 | rng.u16(18..23) << 5 | rng.u16(9..12)
            }
        };
        let mut scene = Vec::from_iter((0..FRAME / 2).map(pixel).flat_map(u16::to_be_bytes));
        camera_bus.0.borrow_mut().chip.scene = scene.clone();
        if frame == 4 {
            camera_bus.0.borrow_mut().bytes_until_fault = Some(FRAME / 2);
            assert!(viewfinder.show(&mut camera, &mut panel).is_err());
            reference.reset();
        }
        reference.set_noise(viewfinder.noise());
        viewfinder.show(&mut camera, &mut panel).unwrap();
        reference
            .filter_in_place(FrameMut::new(&mut scene, 240, 640))
            .unwrap();
        assert!(panel_bus.0.borrow().chip.picture == scene);
        assert!(scene.iter().step_by(2).all(|high| high >> 3 < 16));
    }
}
