//! The filters as compute shaders, on whatever adapter `wgpu` finds.

pub mod denoise;
mod rounding;
mod shader;

use std::collections::HashMap;
use std::sync::mpsc;

use anyhow::{Context, Result};
use bytemuck::Pod;
use halfwin::{Border, Config, Sweep};
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BindGroup, Buffer, BufferUsages, ComputePipeline};

pub use rounding::{OnePass, one_pass};
pub use shader::{Numbers, shader};

use halfwin_host_tests::grid::{Grid, Image};
use halfwin_host_tests::{float, tiles};

/// An open adapter.
pub struct Gpu {
    /// The adapter, for people.
    pub name: String,
    /// Whether it is a processor pretending, whose speed means nothing.
    pub is_software: bool,
    /// The most samples that it takes at once. Larger images are cut into overlapping tiles.
    pub capacity: usize,
    /// The same, for either side.
    side: usize,
    device: wgpu::Device,
    queue: wgpu::Queue,
    layout: wgpu::BindGroupLayout,
    /// By a module's text and its entry point.
    pipelines: HashMap<(String, &'static str), ComputePipeline>,
}

impl Gpu {
    /// Opens the fastest adapter. `WGPU_BACKEND` and `VK_ICD_FILENAMES` can narrow the choice.
    pub fn open() -> Result<Self> {
        let mut settings = wgpu::InstanceDescriptor::new_without_display_handle();
        settings.flags = wgpu::InstanceFlags::empty();
        let wanted = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        let adapter = pollster::block_on(wgpu::Instance::new(settings.with_env()).request_adapter(&wanted)).context(
            "there is no Vulkan or Metal adapter; on Debian or Ubuntu, `sudo apt-get install mesa-vulkan-drivers libvulkan1` gives one in software",
        )?;
        let (info, limits) = (adapter.get_info(), adapter.limits());
        let (device, queue) =
            pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
                required_limits: limits.clone(),
                ..Default::default()
            }))?;
        let entries = [0, 1, 2].map(|binding| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer {
                ty: if binding == 0 {
                    wgpu::BufferBindingType::Uniform
                } else {
                    wgpu::BufferBindingType::Storage { read_only: false }
                },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        });
        let is_software = info.device_type == wgpu::DeviceType::Cpu;
        Ok(Self {
            name: format!(
                "{} through {:?}{}",
                info.name,
                info.backend,
                if is_software { ", in software" } else { "" }
            ),
            is_software,
            capacity: (limits
                .max_storage_buffer_binding_size
                .min(limits.max_buffer_size)
                .min(1 << 30)
                / 4) as usize,
            side: 16 * limits.max_compute_workgroups_per_dimension.min(1 << 20) as usize,
            layout: device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: None,
                entries: &entries,
            }),
            pipelines: HashMap::new(),
            device,
            queue,
        })
    }

    /// Pixels to pixels, through the integer shader.
    pub fn filter(&mut self, config: &Config, image: &Image) -> Result<Image> {
        self.tiled(config, image, Numbers::Integer)
    }

    /// Intensities from 0 to 1, through the f32 shader.
    pub fn filter_f32(&mut self, config: &Config, image: &Grid<f32>) -> Result<Grid<f32>> {
        self.tiled(config, image, Numbers::Float)
    }

    fn tiled<T: Pod>(
        &mut self,
        config: &Config,
        image: &Grid<T>,
        numbers: Numbers,
    ) -> Result<Grid<T>> {
        let largest = self.largest_tile(image.width, image.height);
        tiles::filter(image, config.latency(), largest, |tiles| {
            tiles
                .iter()
                .map(|tile| self.run(config, tile, numbers))
                .collect()
        })
        .with_context(|| format!("{} cannot take this image", self.name))
    }

    fn largest_tile(&self, width: usize, height: usize) -> (usize, usize) {
        let width = width
            .min(self.side)
            .min((self.capacity / height.max(1)).max(self.capacity.isqrt()));
        (width, (self.capacity / width.max(1)).min(self.side))
    }

    /// Uploads once, runs every pass, and downloads once.
    fn run<T: Pod>(
        &mut self,
        config: &Config,
        image: &Grid<T>,
        numbers: Numbers,
    ) -> Result<Grid<T>> {
        let bytes: &[u8] = bytemuck::cast_slice(&image.values);
        let buffers =
            [(); 2].map(|()| self.buffer(bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC));
        let source = |iteration| {
            Ok::<_, anyhow::Error>(shader(
                config
                    .kernel
                    .table(iteration)
                    .context("the shaders have no flow")?,
                config.sweep,
                numbers,
            ))
        };
        let (size, stride) = (
            [image.width, image.height],
            if config.sweep == Sweep::FourColor {
                2
            } else {
                1
            },
        );

        // Each step is an entry point, the first sample that it visits, and the buffer that it reads.
        let (mut steps, mut current) =
            (vec![(self.pipeline(source(0)?, "unpack"), [0, 0], 1, 0)], 0);
        for iteration in 0..config.iterations.into() {
            let pipeline = self.pipeline(source(iteration)?, "sweep");
            for (row, column) in float::passes(config.sweep)
                .iter()
                .map(|color| color.unwrap_or_default())
            {
                steps.push((pipeline.clone(), [column, row], stride, current));
            }
            current ^= usize::from(stride == 1);
        }
        steps.push((self.pipeline(source(0)?, "pack"), [0, 0], 1, current));

        let (mut encoder, mut groups) = (
            self.device.create_command_encoder(&Default::default()),
            HashMap::new(),
        );
        for (pipeline, first, stride, read) in steps {
            let group = groups.entry((first, read)).or_insert_with(|| {
                self.bind(config, size, first, [&buffers[read], &buffers[1 - read]])
            });
            let [across, down] =
                [0, 1].map(|axis| (size[axis] - first[axis]).div_ceil(16 * stride) as u32);
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &*group, &[]);
            pass.dispatch_workgroups(across, down, 1);
        }
        let values = self.download(encoder, &buffers[current])?;
        Ok(Grid { values, ..*image })
    }

    /// Runs what `encoder` holds, and returns what `buffer` then has.
    fn download<T: Pod>(
        &self,
        mut encoder: wgpu::CommandEncoder,
        buffer: &Buffer,
    ) -> Result<Vec<T>> {
        let result = self.buffer(
            &vec![0; buffer.size() as usize],
            BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        );
        encoder.copy_buffer_to_buffer(buffer, 0, &result, 0, None);
        self.queue.submit([encoder.finish()]);

        let (sender, mapped) = mpsc::channel();
        result.map_async(wgpu::MapMode::Read, .., move |outcome| {
            drop(sender.send(outcome))
        });
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        mapped.recv()??;
        Ok(bytemuck::cast_slice(&result.get_mapped_range(..)?).to_vec())
    }

    fn buffer(&self, contents: &[u8], usage: BufferUsages) -> Buffer {
        self.device.create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    }

    /// The shader's `Pass`, and its two images.
    fn bind(
        &self,
        config: &Config,
        size: [usize; 2],
        first: [usize; 2],
        images: [&Buffer; 2],
    ) -> BindGroup {
        let keep = usize::from(config.border == Border::Keep);
        let (step, bits) = (config.step.to_bits().into(), config.fraction_bits.into());
        let words = [
            size[0],
            size[1],
            first[0],
            first[1],
            keep,
            step,
            usize::from(config.max_pixel()) << bits,
            bits,
        ];
        self.bind_words(&words.map(|word| word as u32), images)
    }

    /// A shader's uniform, and its two images.
    fn bind_words(&self, words: &[u32], images: [&Buffer; 2]) -> BindGroup {
        let settings = self.buffer(bytemuck::cast_slice(words), BufferUsages::UNIFORM);
        let entries = (0..)
            .zip([&settings, images[0], images[1]])
            .map(|(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            });
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries.collect::<Vec<_>>(),
        })
    }

    fn pipeline(&mut self, source: String, entry: &'static str) -> ComputePipeline {
        let (device, layout) = (&self.device, &self.layout);
        let build = |(source, _): &(String, _)| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: Some(
                    &device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                        bind_group_layouts: &[Some(layout)],
                        ..Default::default()
                    }),
                ),
                module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
                    label: None,
                    source: wgpu::ShaderSource::Wgsl(source.into()),
                }),
                entry_point: Some(entry),
                // Every tile is written before it is read.
                compilation_options: wgpu::PipelineCompilationOptions {
                    zero_initialize_workgroup_memory: false,
                    ..Default::default()
                },
                cache: None,
            })
        };
        self.pipelines
            .entry((source, entry))
            .or_insert_with_key(build)
            .clone()
    }
}
