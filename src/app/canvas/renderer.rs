//! The resources that the paint callbacks share from frame to frame.

use eframe::egui_wgpu::RenderState;
use eframe::wgpu;

use super::perspective_pipelines::{PerspectivePipelines, Targets};
use super::plan_pipelines::PlanPipelines;
use super::store::{Store, Stream, Uploaded};

pub fn install_renderer(gpu: &RenderState, samples: u32) {
    let renderer = Renderer {
        pipelines: PlanPipelines::new(&gpu.device, gpu.target_format, samples),
        perspective: None,
        format: gpu.target_format,
        samples,
        meshes: Store::default(),
        origins: Stream::default(),
        agents: Stream::default(),
    };
    gpu.renderer.write().callback_resources.insert(renderer);
}

/// What the plan and the 3D view keep on the GPU.
pub struct Renderer {
    pub pipelines: PlanPipelines,
    pub perspective: Option<PerspectiveResources>,
    /// The window's.
    pub format: wgpu::TextureFormat,
    pub samples: u32,
    pub meshes: Store<Uploaded>,
    pub origins: Stream,
    pub agents: Stream,
}

impl Renderer {
    pub fn begin_frame(&mut self) -> &mut Self {
        self.meshes.begin_frame();
        if let Some(perspective) = &mut self.perspective {
            perspective.pictures.begin_frame();
        }
        self
    }
}

/// What the 3D view keeps on the GPU. It is made when the view is first tilted.
pub struct PerspectiveResources {
    pub pipelines: PerspectivePipelines,
    pub targets: Option<Targets>,
    pub pictures: Store<wgpu::BindGroup>,
    pub placings: Stream,
}
