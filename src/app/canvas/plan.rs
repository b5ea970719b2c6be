//! The paint callback of the plan. A mesh is uploaded once; a frame uploads the camera and the
//! agents.

use std::ops::Range;
use std::sync::Arc;

use eframe::egui::PaintCallbackInfo;
use eframe::egui_wgpu::{CallbackResources, CallbackTrait, ScreenDescriptor};
use eframe::wgpu;
use glam::Mat4;

use super::agents::Instance;
use super::plan_pipelines::{Camera, Origin};
use super::renderer::Renderer;
use super::store::{Stream, Uploaded};
use crate::scene::{Layer, Mesh, View};

/// Indicators flash 90 times a minute.
const BLINK_PERIOD_S: f64 = 2.0 / 3.0;

/// Beyond any height that a document may hold, so that nothing is clipped.
const DEPTH_M: f32 = 2e5;

enum Draw {
    Mesh { tile: usize, indices: Range<u32> },
    Agents(Range<u32>),
}

/// One frame of the canvas.
pub struct Picture {
    view: View,
    tiles: Vec<Arc<Mesh>>,
    agents: Vec<Instance>,
    draws: Vec<(Layer, Draw)>,
    blink: bool,
}

impl Picture {
    /// `agents` are in order of layer. Those on each are drawn over its roads, and under the
    /// next's.
    pub fn new(
        view: View,
        mut tiles: Vec<Arc<Mesh>>,
        agents: Vec<(i8, Instance)>,
        time_s: f64,
    ) -> Self {
        tiles.retain(|tile| !tile.indices.is_empty());
        let mut draws = Vec::new();
        for (tile, mesh) in tiles.iter().enumerate() {
            let shown = mesh
                .layers
                .iter()
                .filter(|(layer, _)| layer.shows_at(view.metres_per_pixel));
            draws.extend(shown.map(|(layer, indices)| {
                (
                    *layer,
                    Draw::Mesh {
                        tile,
                        indices: indices.clone(),
                    },
                )
            }));
        }
        let mut first = 0;
        for run in agents.chunk_by(|a, b| a.0 == b.0) {
            draws.push((
                Layer::above_roads(run[0].0),
                Draw::Agents(first..first + run.len() as u32),
            ));
            first += run.len() as u32;
        }
        draws.sort_by_key(|(layer, _)| *layer);
        Self {
            view,
            tiles,
            agents: agents.into_iter().map(|(_, instance)| instance).collect(),
            draws,
            blink: (time_s / BLINK_PERIOD_S).fract() < 0.5,
        }
    }

    /// The land and then all the rest, so that a picture can be laid between them.
    pub fn into_passes(self) -> [Pass; 2] {
        let land = self
            .draws
            .partition_point(|(layer, _)| layer.is_under_pictures());
        let all = self.draws.len();
        let picture = Arc::new(self);
        [(0..land, true), (land..all, false)].map(|(draws, uploads)| Pass {
            picture: picture.clone(),
            draws,
            uploads,
        })
    }

    fn camera(&self, pixels_per_point: f32, linear_target: bool) -> Camera {
        let half_m = (self.view.bounds().size() / 2.0).as_vec2();
        let metres_per_pixel = self.view.metres_per_pixel as f32;
        Camera {
            matrix: Mat4::orthographic_rh(
                -half_m.x, half_m.x, -half_m.y, half_m.y, -DEPTH_M, DEPTH_M,
            )
            .to_cols_array(),
            metres_per_pixel,
            blur_m: metres_per_pixel / pixels_per_point,
            blink: self.blink.into(),
            linear_target: linear_target.into(),
        }
    }
}

pub struct Pass {
    picture: Arc<Picture>,
    draws: Range<usize>,
    /// One pass uploads for both.
    uploads: bool,
}

impl CallbackTrait for Pass {
    fn prepare(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        screen: &ScreenDescriptor,
        _: &mut wgpu::CommandEncoder,
        resources: &mut CallbackResources,
    ) -> Vec<wgpu::CommandBuffer> {
        let Some(renderer) = resources.get_mut::<Renderer>().filter(|_| self.uploads) else {
            return Vec::new();
        };
        renderer.begin_frame();
        let mut origins: Vec<Origin> = Vec::new();
        for mesh in &self.picture.tiles {
            renderer.meshes.fetch(mesh, || Uploaded::new(device, mesh));
            origins.push((mesh.origin - self.picture.view.centre).as_vec2().into());
        }
        renderer
            .origins
            .write(device, queue, bytemuck::cast_slice(&origins));
        renderer
            .agents
            .write(device, queue, bytemuck::cast_slice(&self.picture.agents));
        let camera = self
            .picture
            .camera(screen.pixels_per_point, renderer.format.is_srgb());
        queue.write_buffer(&renderer.pipelines.camera, 0, bytemuck::bytes_of(&camera));
        Vec::new()
    }

    fn paint(
        &self,
        _: PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        resources: &CallbackResources,
    ) {
        let Some(Renderer {
            pipelines,
            meshes,
            origins: Stream(Some(origins)),
            agents: Stream(Some(agents)),
            ..
        }) = resources.get()
        else {
            return;
        };
        pass.set_bind_group(0, &pipelines.bindings, &[]);
        for (_, draw) in &self.picture.draws[self.draws.clone()] {
            match draw {
                Draw::Mesh { tile, indices } => {
                    let Some(mesh) = meshes.get(&self.picture.tiles[*tile]) else {
                        continue;
                    };
                    pass.set_pipeline(&pipelines.meshes);
                    mesh.draw(
                        pass,
                        origins.slice((tile * size_of::<Origin>()) as u64..),
                        indices.clone(),
                    );
                }
                Draw::Agents(instances) => {
                    pass.set_pipeline(&pipelines.agents);
                    pass.set_vertex_buffer(0, agents.slice(..));
                    pass.draw(0..4, instances.clone());
                }
            }
        }
    }
}
