//! The resources that the paint callbacks share from frame to frame.

use eframe::egui_wgpu::RenderState;
use eframe::wgpu;

use super::pipelines::Pipelines;
use super::stage_pipelines::{StagePipelines, Targets};
use super::store::{Store, Stream, Uploaded};

pub fn install_renderer(gpu: &RenderState, samples: u32) {
    let renderer = Renderer {
        pipelines: Pipelines::new(&gpu.device, gpu.target_format, samples),
        stage: None,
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
    pub pipelines: Pipelines,
    pub stage: Option<Stage>,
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
        if let Some(stage) = &mut self.stage {
            stage.pictures.begin_frame();
        }
        self
    }
}

/// What the 3D view keeps on the GPU. It is made when the view is first tilted.
pub struct Stage {
    pub pipelines: StagePipelines,
    pub targets: Option<Targets>,
    pub pictures: Store<wgpu::BindGroup>,
    pub placings: Stream,
}
