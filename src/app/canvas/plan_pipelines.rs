//! The render pipelines of the plan.

use eframe::wgpu::{self, PrimitiveTopology, VertexStepMode, vertex_attr_array};

use super::agents::Instance;
use super::recipe::{Recipe, buffer_of, shader_with_figures, uniform};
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

pub struct PlanPipelines {
    pub meshes: wgpu::RenderPipeline,
    pub agents: wgpu::RenderPipeline,
    pub camera: wgpu::Buffer,
    pub bindings: wgpu::BindGroup,
}

impl PlanPipelines {
    pub fn new(device: &wgpu::Device, format: wgpu::TextureFormat, samples: u32) -> Self {
        let (camera, camera_layout, bindings) = uniform::<Camera>(device);
        let vertex = vertex_attr_array![0 => Float32x3, 1 => Float32x2, 2 => Unorm8x4];
        let origin = vertex_attr_array![3 => Float32x2];
        let meshes = Recipe {
            shader: &shader_with_figures(device, include_str!("../../../assets/map.wgsl")),
            entries: ["mesh_vertex", "mesh_fragment"],
            layouts: &[Some(&camera_layout)],
            buffers: &[
                buffer_of::<MeshVertex>(VertexStepMode::Vertex, &vertex),
                buffer_of::<Origin>(VertexStepMode::Instance, &origin),
            ],
            topology: PrimitiveTopology::TriangleList,
            format,
            samples,
            depth: None,
        };
        let agents = Recipe {
            entries: ["agent_vertex", "agent_fragment"],
            buffers: &[Instance::layout()],
            topology: PrimitiveTopology::TriangleStrip,
            ..meshes.clone()
        };
        Self {
            meshes: meshes.build(device),
            agents: agents.build(device),
            camera,
            bindings,
        }
    }
}
