//! The paint callback of the 3D view.

use std::ops::Range;
use std::sync::Arc;

use eframe::egui::PaintCallbackInfo;
use eframe::egui_wgpu::{CallbackResources, CallbackTrait, ScreenDescriptor};
use eframe::wgpu;

use super::agents::Instance;
use super::perspective_pipelines::{PerspectivePipelines, Placing, Targets, Uniforms};
use super::renderer::{PerspectiveResources, Renderer};
use super::store::{Store, Stream, Uploaded};
use crate::scene::{Block, Camera, Mesh, Palette, Raised, SURFACE_PIXEL_M, Subject, View};

/// Five boxes of five faces.
const AGENT_VERTICES: u32 = 180;

/// One frame of the 3D view.
pub struct Perspective {
    pub view: View,
    pub camera: Camera,
    pub palette: &'static Palette,
    pub contour_m: f64,
    /// The distance at which all is haze.
    pub haze_m: f64,
    pub ground: Vec<Arc<Block>>,
    pub tiles: Vec<Raised>,
    pub agents: Vec<Instance>,
}

#[derive(Clone, Copy)]
enum Kind<'a> {
    Ground(&'a Block),
    Solid,
    Paint,
}

struct Draw<'a> {
    kind: Kind<'a>,
    mesh: &'a Mesh,
    indices: Range<u32>,
    shown_m: [f64; 2],
}

impl Perspective {
    /// In order: whatever hides, and then the coats of paint from the bottom up.
    fn draws(&self) -> Vec<Draw<'_>> {
        let whole = |kind, mesh| Draw {
            kind,
            mesh,
            indices: 0..mesh.indices.len() as u32,
            shown_m: [0.0, f32::MAX.into()],
        };
        let ground = self
            .ground
            .iter()
            .map(|block| whole(Kind::Ground(block), &block.mesh));
        let solids = self
            .tiles
            .iter()
            .map(|tile| whole(Kind::Solid, &tile.solid));
        let mut coats = Vec::new();
        for (tile, mesh) in self
            .tiles
            .iter()
            .filter_map(|tile| Some((tile, tile.flat.as_deref()?)))
        {
            let shown_m = if tile.subject == Subject::Overview {
                [SURFACE_PIXEL_M, f32::MAX.into()]
            } else {
                [0.0, SURFACE_PIXEL_M]
            };
            for (layer, indices) in mesh
                .layers
                .iter()
                .filter(|(layer, _)| layer.is_on_a_road() && layer.shows_at(tile.pixel_m))
            {
                let shown_m = [shown_m[0], shown_m[1].min(layer.coarsest_pixel_m())];
                coats.push((
                    *layer,
                    Draw {
                        kind: Kind::Paint,
                        mesh,
                        indices: indices.clone(),
                        shown_m,
                    },
                ));
            }
        }
        coats.sort_by_key(|(layer, _)| *layer);
        let all = ground
            .chain(solids)
            .chain(coats.into_iter().map(|(_, draw)| draw));
        all.filter(|draw| !draw.indices.is_empty()).collect()
    }

    fn sky(&self) -> [f32; 3] {
        [0, 1, 2].map(|channel| f32::from(self.palette.solid.sky.0[channel]) / 255.0)
    }

    fn uniforms(&self) -> Uniforms {
        Uniforms {
            matrix: self
                .camera
                .matrix(self.view.centre)
                .as_mat4()
                .to_cols_array(),
            eye: (self.camera.eye - self.view.centre.extend(0.0))
                .as_vec3()
                .into(),
            pixel_per_m: self.camera.focal_px.recip() as f32,
            sky: self.sky(),
            far_m: self.haze_m as f32,
            contour: self
                .palette
                .contour
                .0
                .map(|channel| f32::from(channel) / 255.0),
            contour_m: [self.contour_m as f32; 4],
        }
    }

    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        targets: &Targets,
    ) -> wgpu::RenderPass<'a> {
        let [r, g, b] = self.sky().map(f64::from);
        let colour = wgpu::RenderPassColorAttachment {
            view: &targets.samples,
            depth_slice: None,
            resolve_target: Some(&targets.resolved),
            ops: wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a: 1.0 }),
                store: wgpu::StoreOp::Discard,
            },
        };
        let depth = wgpu::RenderPassDepthStencilAttachment {
            view: &targets.depth,
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(0.0),
                store: wgpu::StoreOp::Discard,
            }),
            stencil_ops: None,
        };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(colour)],
            depth_stencil_attachment: Some(depth),
            ..Default::default()
        })
    }
}

impl CallbackTrait for Perspective {
    fn prepare(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        screen: &ScreenDescriptor,
        encoder: &mut wgpu::CommandEncoder,
        resources: &mut CallbackResources,
    ) -> Vec<wgpu::CommandBuffer> {
        let Some(Renderer {
            perspective,
            meshes,
            agents,
            format,
            samples,
            ..
        }) = resources.get_mut().map(Renderer::begin_frame)
        else {
            return Vec::new();
        };
        let PerspectiveResources {
            pipelines,
            targets,
            pictures,
            placings,
        } = perspective.get_or_insert_with(|| PerspectiveResources {
            pipelines: PerspectivePipelines::new(device, *format, *samples),
            targets: None,
            pictures: Store::default(),
            placings: Stream::default(),
        });
        let size = (self.view.size_px * f64::from(screen.pixels_per_point))
            .round()
            .as_uvec2()
            .to_array();
        let size = size.map(|side| side.clamp(1, device.limits().max_texture_dimension_2d));
        targets.take_if(|old| old.size != size);
        let targets = targets.get_or_insert_with(|| pipelines.targets(device, size));

        let draws = self.draws();
        let placing = |draw: &Draw| Placing {
            origin: (draw.mesh.origin - self.view.centre).as_vec2().into(),
            shown_m: draw.shown_m.map(|it| it as f32),
        };
        let placings = placings.write(
            device,
            queue,
            bytemuck::cast_slice(&draws.iter().map(placing).collect::<Vec<_>>()),
        );
        queue.write_buffer(&pipelines.uniforms, 0, bytemuck::bytes_of(&self.uniforms()));

        let mut pass = self.begin(encoder, targets);
        pass.set_bind_group(0, &pipelines.bindings, &[]);
        for (
            index,
            Draw {
                kind,
                mesh,
                indices,
                ..
            },
        ) in draws.into_iter().enumerate()
        {
            match kind {
                Kind::Ground(block) => {
                    pass.set_pipeline(&pipelines.ground);
                    pass.set_bind_group(
                        1,
                        pictures.fetch(mesh, || pipelines.picture(device, queue, block)),
                        &[],
                    );
                }
                Kind::Solid => pass.set_pipeline(&pipelines.solids),
                Kind::Paint => pass.set_pipeline(&pipelines.paint),
            }
            let placing = placings.slice((index * size_of::<Placing>()) as u64..);
            meshes
                .fetch(mesh, || Uploaded::new(device, mesh))
                .draw(&mut pass, placing, indices);
        }
        pass.set_pipeline(&pipelines.agents);
        pass.set_vertex_buffer(
            0,
            agents
                .write(device, queue, bytemuck::cast_slice(&self.agents))
                .slice(..),
        );
        pass.draw(0..AGENT_VERTICES, 0..self.agents.len() as u32);
        Vec::new()
    }

    fn paint(
        &self,
        _: PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        resources: &CallbackResources,
    ) {
        if let Some(Renderer {
            perspective:
                Some(PerspectiveResources {
                    pipelines,
                    targets: Some(targets),
                    ..
                }),
            ..
        }) = resources.get()
        {
            pass.set_pipeline(&pipelines.screen);
            pass.set_bind_group(0, &targets.picture, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}
