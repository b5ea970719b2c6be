//! The pipelines of the 3D view, and the pictures that it is drawn from and into.

use eframe::wgpu::util::DeviceExt;
use eframe::wgpu::{self, TextureFormat, TextureUsages, VertexStepMode, vertex_attr_array};

use super::agents::Instance;
use super::recipe::{Recipe, buffer_of, shader_with_figures, uniform};
use crate::scene::{Block, MeshVertex};

/// Colours are kept as they are shown, as egui keeps its own.
const COLOUR: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;
const SAMPLES: u32 = 4;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Uniforms {
    pub matrix: [f32; 16],
    pub eye: [f32; 3],
    pub pixel_per_m: f32,
    pub sky: [f32; 3],
    pub far_m: f32,
    pub contour: [f32; 4],
    /// The interval, and then padding.
    pub contour_m: [f32; 4],
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Placing {
    /// Of a mesh, in metres from the centre of the view.
    pub origin: [f32; 2],
    /// It shows where the size of a pixel is between these.
    pub shown_m: [f32; 2],
}

pub struct PerspectivePipelines {
    pub ground: wgpu::RenderPipeline,
    pub solids: wgpu::RenderPipeline,
    pub paint: wgpu::RenderPipeline,
    pub agents: wgpu::RenderPipeline,
    pub screen: wgpu::RenderPipeline,
    pub uniforms: wgpu::Buffer,
    pub bindings: wgpu::BindGroup,
    picture_layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
}

/// The window's own target has no depth, so the view is drawn into these and then copied.
pub struct Targets {
    pub size: [u32; 2],
    pub samples: wgpu::TextureView,
    pub depth: wgpu::TextureView,
    pub resolved: wgpu::TextureView,
    pub picture: wgpu::BindGroup,
}

fn texture(
    size: [u32; 2],
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: size[0],
            height: size[1],
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

fn picture_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let entry = |binding, ty| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::FRAGMENT,
        ty,
        count: None,
    };
    let picture = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: true },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let entries = [
        entry(0, picture),
        entry(
            1,
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        ),
    ];
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

impl PerspectivePipelines {
    /// `format` and `samples` are the window's.
    pub fn new(device: &wgpu::Device, format: TextureFormat, samples: u32) -> Self {
        let shader = shader_with_figures(device, include_str!("../../../assets/stage.wgsl"));
        let (uniforms, camera_layout, bindings) = uniform::<Uniforms>(device);
        let picture_layout = picture_layout(device);
        let corner = vertex_attr_array![0 => Float32x3, 1 => Float32x2, 2 => Unorm8x4];
        let placing = vertex_attr_array![3 => Float32x2, 4 => Float32x2];
        let meshes = [
            buffer_of::<MeshVertex>(VertexStepMode::Vertex, &corner),
            buffer_of::<Placing>(VertexStepMode::Instance, &placing),
        ];
        let depth = |writes| {
            Some(wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(writes),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: Default::default(),
            })
        };
        let solid = Recipe {
            shader: &shader,
            entries: ["solid_vertex", "solid_fragment"],
            layouts: &[Some(&camera_layout)],
            buffers: &meshes,
            topology: wgpu::PrimitiveTopology::TriangleList,
            format: COLOUR,
            samples: SAMPLES,
            depth: depth(true),
        };
        let ground = Recipe {
            entries: ["ground_vertex", "ground_fragment"],
            layouts: &[Some(&camera_layout), Some(&picture_layout)],
            ..solid.clone()
        };
        let paint = Recipe {
            entries: ["paint_vertex", "paint_fragment"],
            depth: depth(false),
            ..solid.clone()
        };
        let agents = Recipe {
            entries: ["agent_vertex", "solid_fragment"],
            buffers: &[Instance::layout()],
            ..solid.clone()
        };
        let screen = Recipe {
            shader: &device
                .create_shader_module(wgpu::include_wgsl!("../../../assets/screen.wgsl")),
            entries: [
                "screen_vertex",
                if format.is_srgb() {
                    "linear_fragment"
                } else {
                    "gamma_fragment"
                },
            ],
            layouts: &[Some(&picture_layout)],
            buffers: &[],
            format,
            samples,
            depth: None,
            ..solid.clone()
        };
        let [ground, solids, paint, agents, screen] =
            [ground, solid, paint, agents, screen].map(|recipe| recipe.build(device));
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            ..Default::default()
        });
        Self {
            ground,
            solids,
            paint,
            agents,
            screen,
            uniforms,
            bindings,
            picture_layout,
            sampler,
        }
    }

    fn bound(&self, device: &wgpu::Device, picture: &wgpu::TextureView) -> wgpu::BindGroup {
        let entries = [
            wgpu::BindGroupEntry {
                binding: 0,
                resource: wgpu::BindingResource::TextureView(picture),
            },
            wgpu::BindGroupEntry {
                binding: 1,
                resource: wgpu::BindingResource::Sampler(&self.sampler),
            },
        ];
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.picture_layout,
            entries: &entries,
        })
    }

    pub fn picture(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        block: &Block,
    ) -> wgpu::BindGroup {
        let plain = texture(
            [Block::PICTURE_PX; 2],
            COLOUR,
            TextureUsages::TEXTURE_BINDING,
        );
        let levels = wgpu::TextureDescriptor {
            mip_level_count: block.pictures.len() as u32,
            ..plain
        };
        let picture = device.create_texture_with_data(
            queue,
            &levels,
            Default::default(),
            &block.pictures.concat(),
        );
        self.bound(device, &picture.create_view(&Default::default()))
    }

    pub fn targets(&self, device: &wgpu::Device, size: [u32; 2]) -> Targets {
        let view = |format, sample_count, usage| {
            let plain = texture(size, format, TextureUsages::RENDER_ATTACHMENT | usage);
            device
                .create_texture(&wgpu::TextureDescriptor {
                    sample_count,
                    ..plain
                })
                .create_view(&Default::default())
        };
        let resolved = view(COLOUR, 1, TextureUsages::TEXTURE_BINDING);
        Targets {
            size,
            samples: view(COLOUR, SAMPLES, TextureUsages::empty()),
            depth: view(DEPTH, SAMPLES, TextureUsages::empty()),
            picture: self.bound(device, &resolved),
            resolved,
        }
    }
}
