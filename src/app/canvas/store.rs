//! What stays on the GPU from frame to frame.

use eframe::wgpu::util::DeviceExt;
use eframe::wgpu::{self, BufferUsages};
use rustc_hash::FxHashMap;

use crate::scene::Mesh;

/// What has been out of view for this many frames gives up its memory.
const KEPT_FRAMES: u64 = 600;

/// Things that are uploaded once, by the id of their mesh.
pub struct Store<T> {
    kept: FxHashMap<u64, (T, u64)>,
    frame: u64,
}

impl<T> Default for Store<T> {
    fn default() -> Self {
        Self {
            kept: FxHashMap::default(),
            frame: 0,
        }
    }
}

impl<T> Store<T> {
    pub fn begin_frame(&mut self) {
        self.frame += 1;
        self.kept
            .retain(|_, (_, seen)| *seen + KEPT_FRAMES > self.frame);
    }

    pub fn fetch(&mut self, mesh: &Mesh, upload: impl FnOnce() -> T) -> &T {
        let (kept, seen) = self.kept.entry(mesh.id).or_insert_with(|| (upload(), 0));
        *seen = self.frame;
        kept
    }

    pub fn get(&self, mesh: &Mesh) -> Option<&T> {
        self.kept.get(&mesh.id).map(|(kept, _)| kept)
    }
}

/// A mesh that is not empty.
pub struct Uploaded {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
}

impl Uploaded {
    pub fn new(device: &wgpu::Device, mesh: &Mesh) -> Self {
        let upload = |contents, usage| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents,
                usage,
            })
        };
        Self {
            vertices: upload(bytemuck::cast_slice(&mesh.vertices), BufferUsages::VERTEX),
            indices: upload(bytemuck::cast_slice(&mesh.indices), BufferUsages::INDEX),
        }
    }

    /// `placing` begins with the one instance that says where the mesh is.
    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        placing: wgpu::BufferSlice,
        indices: std::ops::Range<u32>,
    ) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_vertex_buffer(1, placing);
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(indices, 0, 0..1);
    }
}

/// A vertex buffer that is rewritten in every frame, and grows when it must.
#[derive(Default)]
pub struct Stream(pub Option<wgpu::Buffer>);

impl Stream {
    pub fn write(
        &mut self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        bytes: &[u8],
    ) -> &wgpu::Buffer {
        self.0.take_if(|buffer| buffer.size() < bytes.len() as u64);
        let buffer = self.0.get_or_insert_with(|| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: bytes.len().max(1024).next_power_of_two() as u64,
                usage: BufferUsages::VERTEX | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        });
        queue.write_buffer(buffer, 0, bytes);
        buffer
    }
}
