//! The viewfinder, between models of its camera and its panel.

mod devices;

use devices::camera::Camera;
use devices::panel::{DataPin, Panel};
use devices::{Bus, NoDelay};
use embedded_hal::spi::ErrorKind;
use halfwin::{Config, FrameMut, Kernel, OwnedStream, U14F2};
use halfwin_firmware::{Arducam, CameraError, DroppedFrame, Viewfinder};
use mipidsi::interface::SpiInterface;
use mipidsi::models::ST7789;
use mipidsi::options::{Orientation, Rotation};

const CONFIG: Config = Viewfinder::config(Kernel::Wmc).iterations(2);
const FRAME: usize = 2 * 320 * 240;

fn stream() -> OwnedStream<U14F2, { CONFIG.buffer_len() }> {
    OwnedStream::owned(CONFIG).unwrap()
}

/// Shows a new scene of so many bytes, and checks the panel if that succeeds.
type Show<'a> = &'a mut dyn FnMut(usize) -> Result<(), DroppedFrame>;

fn with_devices(sensor_id: u8, test: impl FnOnce(Show<'_>, Bus<Camera>, Bus<Panel>)) {
    let (camera_bus, panel_bus) = (Bus::<Camera>::default(), Bus::<Panel>::default());
    camera_bus.0.borrow_mut().chip.sensor_id = sensor_id;
    let mut camera = Arducam::new(camera_bus.clone(), NoDelay);
    let mut buffer = [0; 256];
    let interface = SpiInterface::new(panel_bus.clone(), DataPin(panel_bus.clone()), &mut buffer);
    let builder = mipidsi::Builder::new(ST7789, interface)
        .orientation(Orientation::new().rotate(Rotation::Deg90));
    let mut panel = builder.init(&mut NoDelay).unwrap();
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
