//! The two elements. They differ only in their properties.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use gst::glib::{self, ParamSpec, SendValue, Value};
use gst::prelude::*;
use gst_base::prelude::BaseTransformExtManual;
use gst_base::subclass::BaseTransformMode;
use gst_base::subclass::base_transform::{InputBuffer, PrepareOutputBufferSuccess};
use gst_base::subclass::prelude::*;
use halfwin::Bank;
use halfwin::video::Processor;

use crate::layout::{self, Layout};
use crate::settings::{self, Settings};
use crate::{mapping, planes};

/// All that an element holds. Properties have their own lock, so that setting one never waits for a frame.
#[derive(Default)]
struct Core {
    /// Those that have been set.
    properties: Mutex<HashMap<String, SendValue>>,
    /// The bank, which is read when its property is set, or why it could not be.
    bank: Mutex<Option<Result<&'static Bank, String>>>,
    has_changed: AtomicBool,
    /// The values of [`settings::CURRENT`].
    current: Mutex<[f64; 4]>,
    stream: Mutex<Stream>,
}

#[derive(Default)]
struct Stream {
    layout: Option<Layout>,
    running: Option<(Settings, Processor)>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Core {
    fn set_property(&self, value: &Value, spec: &ParamSpec) {
        if spec.name() == "bank" {
            let read = |path| {
                Bank::read(path).map_err(|error| format!("cannot read {path} as a bank: {error}"))
            };
            *lock(&self.bank) = value.get::<&str>().ok().map(read);
        }
        // SAFETY: every property is a number, a switch, a choice or a string, which any thread may own.
        let value = unsafe { value.clone().into_send_value() };
        lock(&self.properties).insert(spec.name().into(), value);
        self.has_changed.store(true, Ordering::Release);
    }

    fn property(&self, spec: &ParamSpec) -> Value {
        if let Some(index) = settings::CURRENT
            .iter()
            .position(|&name| name == spec.name())
        {
            return lock(&self.current)[index].to_value();
        }
        let properties = lock(&self.properties);
        properties
            .get(spec.name())
            .map_or(spec.default_value(), |value| value)
            .clone()
    }

    fn set_caps(&self, caps: &gst::Caps) -> Result<(), gst::LoggableError> {
        let layout = Layout::new(caps)
            .ok_or_else(|| gst::loggable_error!(gst::CAT_RUST, "cannot filter {caps}"))?;
        // The levels may have another scale now.
        self.reset();
        lock(&self.stream).layout = Some(layout);
        Ok(())
    }

    fn reset(&self) {
        if let Some((_, processor)) = &mut lock(&self.stream).running {
            processor.reset();
        }
    }

    /// Takes up the properties, if they have changed. No lock is held while GStreamer is called.
    fn update(&self, element: &gst::Element) -> Result<(), String> {
        if !self.has_changed.swap(false, Ordering::Acquire) && lock(&self.stream).running.is_some()
        {
            return Ok(());
        }
        let running = lock(&self.stream).running.take();
        let bank = lock(&self.bank).clone().transpose()?;
        let settings = Settings::of(element, bank, |name| {
            lock(&self.properties).contains_key(name)
        })
        .map_err(|error| error.to_string())?;
        if let Some(kernel) = settings.unstable()
            && running
                .as_ref()
                .is_none_or(|(old, _)| old.unstable().is_none())
        {
            let advice = "with the simultaneous sweep does not damp checkerboard patterns; use sweep=four-color";
            gst::element_warning!(
                element,
                gst::LibraryError::Settings,
                ("{} {}", kernel, advice)
            );
        }
        let kept = running
            .filter(|(old, _)| (old.threads, old.bayer) == (settings.threads, settings.bayer));
        let mut processor = kept.map_or_else(
            || Processor::new(settings.filter, settings.threads),
            |kept| kept.1,
        );
        processor.set_filter(settings.filter);
        lock(&self.stream).running = Some((settings, processor));
        Ok(())
    }

    /// A copy of the input, if GStreamer could not make it writable by itself.
    fn copy(
        &self,
        element: &gst::Element,
        input: &mut InputBuffer<'_>,
    ) -> Result<Option<gst::Buffer>, gst::FlowError> {
        let stream = lock(&self.stream);
        let planes = &stream
            .layout
            .as_ref()
            .ok_or(gst::FlowError::NotNegotiated)?
            .planes;
        let buffer = match input {
            InputBuffer::Readable(buffer) if mapping::is_foreign(buffer) => &**buffer,
            InputBuffer::Writable(buffer) if mapping::is_foreign(buffer) => {
                if mapping::writable(buffer, planes.iter().copied()).is_ok() {
                    return Ok(None);
                }
                &**buffer
            }
            _ => return Ok(None),
        };
        let copy = mapping::copy(buffer, planes);
        drop(stream);
        copy.map(Some).map_err(|error| fail(element, &error))
    }

    fn transform(
        &self,
        element: &gst::Element,
        buffer: &mut gst::BufferRef,
    ) -> Result<gst::FlowSuccess, gst::FlowError> {
        self.update(element)
            .map_err(|error| fail(element, &error))?;
        let mut stream = lock(&self.stream);
        let Stream {
            layout: Some(layout),
            running: Some((settings, processor)),
        } = &mut *stream
        else {
            return Err(gst::FlowError::NotNegotiated);
        };
        let result = planes::filter(processor, settings, layout, buffer);
        let (noise, shot) = (processor.noise(), processor.shot_noise());
        *lock(&self.current) = [
            noise.sigma.to_num(),
            noise.chroma.to_num(),
            shot.gain.to_num(),
            shot.black.into(),
        ];
        drop(stream);
        result
            .map(|()| gst::FlowSuccess::Ok)
            .map_err(|error| fail(element, &error))
    }
}

fn fail(element: &gst::Element, error: &dyn std::fmt::Display) -> gst::FlowError {
    gst::element_error!(element, gst::StreamError::Format, ("{}", error));
    gst::FlowError::Error
}

fn pad_templates() -> &'static [gst::PadTemplate] {
    static TEMPLATES: LazyLock<Vec<gst::PadTemplate>> = LazyLock::new(|| {
        let pads = [
            ("sink", gst::PadDirection::Sink),
            ("src", gst::PadDirection::Src),
        ];
        let template = |(name, direction)| {
            gst::PadTemplate::new(name, direction, gst::PadPresence::Always, &layout::caps())
        };
        pads.into_iter().flat_map(template).collect()
    });
    &TEMPLATES
}

/// GLib's types cannot be generic.
macro_rules! element {
    ($name:ident, $inner:ident, $type_name:literal, $title:literal, $summary:literal, $properties:path) => {
        glib::wrapper! {
            pub struct $name(ObjectSubclass<$inner>) @extends gst_base::BaseTransform, gst::Element, gst::Object;
        }

        #[derive(Default)]
        pub struct $inner(Core);

        #[glib::object_subclass]
        impl ObjectSubclass for $inner {
            const NAME: &'static str = $type_name;
            type Type = $name;
            type ParentType = gst_base::BaseTransform;
        }

        impl ObjectImpl for $inner {
            fn properties() -> &'static [ParamSpec] {
                static PROPERTIES: LazyLock<Vec<ParamSpec>> = LazyLock::new($properties);
                &PROPERTIES
            }

            fn constructed(&self) {
                self.parent_constructed();
                // As GStreamer's own video filters do: a frame that is already late is dropped, not filtered.
                self.obj().set_property("qos", true);
            }

            fn set_property(&self, _: usize, value: &Value, spec: &ParamSpec) {
                self.0.set_property(value, spec);
            }

            fn property(&self, _: usize, spec: &ParamSpec) -> Value {
                self.0.property(spec)
            }
        }

        impl GstObjectImpl for $inner {}

        impl ElementImpl for $inner {
            fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
                static METADATA: LazyLock<gst::subclass::ElementMetadata> = LazyLock::new(|| {
                    gst::subclass::ElementMetadata::new($title, "Filter/Effect/Video", $summary, "halfwin")
                });
                Some(&METADATA)
            }

            fn pad_templates() -> &'static [gst::PadTemplate] {
                pad_templates()
            }
        }

        impl BaseTransformImpl for $inner {
            const MODE: BaseTransformMode = BaseTransformMode::AlwaysInPlace;
            const PASSTHROUGH_ON_SAME_CAPS: bool = false;
            const TRANSFORM_IP_ON_PASSTHROUGH: bool = false;

            fn set_caps(&self, caps: &gst::Caps, _: &gst::Caps) -> Result<(), gst::LoggableError> {
                self.0.set_caps(caps)
            }

            fn sink_event(&self, event: gst::Event) -> bool {
                if matches!(event.type_(), gst::EventType::FlushStop | gst::EventType::StreamStart) {
                    self.0.reset();
                }
                self.parent_sink_event(event)
            }

            /// Downstream's offers are passed on, but for cropping by a meta, which would hide where the picture is.
            fn propose_allocation(
                &self,
                decided: Option<&gst::query::Allocation>,
                query: &mut gst::query::Allocation,
            ) -> Result<(), gst::LoggableError> {
                self.parent_propose_allocation(decided, query)?;
                while let Some(index) = query.find_allocation_meta::<gst_video::VideoCropMeta>() {
                    query.remove_nth_allocation_meta(index);
                }
                Ok(())
            }

            fn before_transform(&self, buffer: &gst::BufferRef) {
                let segment = self.obj().segment();
                let segment = segment.downcast_ref::<gst::ClockTime>();
                if let Some(time) = segment.and_then(|segment| segment.to_stream_time(buffer.pts())) {
                    // A control source that has no value leaves its property as it is.
                    let _ = self.obj().sync_values(time);
                }
            }

            fn prepare_output_buffer(&self, mut input: InputBuffer) -> Result<PrepareOutputBufferSuccess, gst::FlowError> {
                match self.0.copy(self.obj().upcast_ref(), &mut input)? {
                    Some(copy) => Ok(PrepareOutputBufferSuccess::Buffer(copy)),
                    None => self.parent_prepare_output_buffer(input),
                }
            }

            fn transform_ip(&self, buffer: &mut gst::BufferRef) -> Result<gst::FlowSuccess, gst::FlowError> {
                self.0.transform(self.obj().upcast_ref(), buffer)
            }

            fn stop(&self) -> Result<(), gst::ErrorMessage> {
                *lock(&self.0.stream) = Stream::default();
                Ok(())
            }
        }
    };
}

element!(
    Denoise,
    DenoiseInner,
    "GstHalfwinDenoise",
    "halfwin denoiser",
    "Removes sensor noise, and keeps what stands clear of it",
    settings::denoise_properties
);
element!(
    Filter,
    FilterInner,
    "GstHalfwinFilter",
    "halfwin filter",
    "Smooths with a half-window curvature filter, keeping edges",
    settings::filter_properties
);
