//! The two render pipelines of `map.wgsl`, and the camera that they share.

use eframe::wgpu::{
    self, PrimitiveTopology, VertexAttribute, VertexBufferLayout, VertexStepMode, vertex_attr_array,
};

use super::agents::Instance;
use crate::scene::MeshVertex;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Camera {
    pub matrix: [f32; 16],
    pub metres_per_pixel: f32,
    pub blur_m: f32,
    pub blink: f32,
    pub linear_target: f32,
}

/// Where a mesh's origin is, in metres from the centre of the view.
pub type Origin = [f32; 2];

pub struct Pipelines {
    pub meshes: wgpu::RenderPipeline,
    pub agents: wgpu::RenderPipeline,
    pub camera: wgpu::Buffer,
    pub bindings: wgpu::BindGroup,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, format: wgpu::TextureFormat, samples: u32) -> Self {
        let shader = device.create_shader_module(wgpu::include_wgsl!("../../../assets/map.wgsl"));
        let (camera, camera_layout, bindings) = camera(device);
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&camera_layout)],
            immediate_size: 0,
        });
        let pipeline =
            |[vertex, fragment]: [&str; 2], topology, buffers: &[Option<VertexBufferLayout>]| {
                let blend = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
                device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                    label: Some(vertex),
                    layout: Some(&layout),
                    vertex: wgpu::VertexState {
                        module: &shader,
                        entry_point: Some(vertex),
                        compilation_options: Default::default(),
                        buffers,
                    },
                    fragment: Some(wgpu::FragmentState {
                        module: &shader,
                        entry_point: Some(fragment),
                        compilation_options: Default::default(),
                        targets: &[Some(wgpu::ColorTargetState {
                            format,
                            blend,
                            write_mask: wgpu::ColorWrites::ALL,
                        })],
                    }),
                    primitive: wgpu::PrimitiveState {
                        topology,
                        ..Default::default()
                    },
                    multisample: wgpu::MultisampleState {
                        count: samples,
                        ..Default::default()
                    },
                    depth_stencil: None,
                    multiview_mask: None,
                    cache: None,
                })
            };
        let vertex = vertex_attr_array![0 => Float32x3, 1 => Float32x2, 2 => Unorm8x4];
        let origin = vertex_attr_array![3 => Float32x2];
        let agent = vertex_attr_array![0 => Float32x3, 1 => Float32x2, 2 => Float32x2, 3 => Unorm8x4, 4 => Uint8x4];
        let mesh_buffers = [
            buffer_of::<MeshVertex>(VertexStepMode::Vertex, &vertex),
            buffer_of::<Origin>(VertexStepMode::Instance, &origin),
        ];
        let agent_buffers = [buffer_of::<Instance>(VertexStepMode::Instance, &agent)];
        Self {
            meshes: pipeline(
                ["mesh_vertex", "mesh_fragment"],
                PrimitiveTopology::TriangleList,
                &mesh_buffers.map(Some),
            ),
            agents: pipeline(
                ["agent_vertex", "agent_fragment"],
                PrimitiveTopology::TriangleStrip,
                &agent_buffers.map(Some),
            ),
            camera,
            bindings,
        }
    }
}

fn buffer_of<T>(
    step_mode: VertexStepMode,
    attributes: &[VertexAttribute],
) -> VertexBufferLayout<'_> {
    VertexBufferLayout {
        array_stride: size_of::<T>() as u64,
        step_mode,
        attributes,
    }
}

fn camera(device: &wgpu::Device) -> (wgpu::Buffer, wgpu::BindGroupLayout, wgpu::BindGroup) {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("camera"),
        size: size_of::<Camera>() as u64,
        usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &[wgpu::BindGroupLayoutEntry {
            binding: 0,
            visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
            ty: wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Uniform,
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        }],
    });
    let entries = [wgpu::BindGroupEntry {
        binding: 0,
        resource: buffer.as_entire_binding(),
    }];
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &layout,
        entries: &entries,
    });
    (buffer, layout, bindings)
}
