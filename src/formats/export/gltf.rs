//! The terrain, the roads, their markings and their structures as binary glTF 2.0, in metres and
//! with Y up.

use glam::Vec3;
use gltf_json::accessor::{ComponentType, GenericComponentType, Type};
use gltf_json::buffer::{Target, View};
use gltf_json::material::{PbrMetallicRoughness, StrengthFactor};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;
use gltf_json::{Accessor, Asset, Buffer, Index, Material, Node, Root};
use serde_json::json;
use serde_json::value::to_raw_value;

use super::Losses;
use crate::formats::error::Fault;
use crate::geometry::Point;
use crate::scene::{Mesh, Scene};

/// Further than this from the project's origin, a model gets its own, or its numbers would be too
/// coarse.
const FAR_M: f64 = 10_000.0;

/// The file's header, and those of its two chunks.
const HEADER_BYTES: usize = 12 + 2 * 8;

/// glTF's colours are linear, and ours are sRGB.
fn linear(level: u8) -> f32 {
    let share = f32::from(level) / 255.0;
    if share < 0.04045 {
        share / 12.92
    } else {
        ((share + 0.055) / 1.055).powf(2.4)
    }
}

/// The description of a model, and the one buffer that holds its numbers.
#[derive(Default)]
struct Model {
    root: Root,
    buffer: Vec<u8>,
}

impl Model {
    /// Appends `words` to the buffer, and gives a view of them.
    fn view(&mut self, target: Target, words: impl Iterator<Item = [u8; 4]>) -> Index<View> {
        let start = self.buffer.len();
        self.buffer.extend(words.flatten());
        self.root.push(View {
            buffer: Index::new(0),
            byte_offset: Some(start.into()),
            byte_length: (self.buffer.len() - start).into(),
            byte_stride: None,
            target: Some(Valid(target)),
            name: None,
            extensions: None,
            extras: None,
        })
    }

    fn vectors(&mut self, vectors: &[Vec3]) -> Accessor {
        let words = vectors
            .iter()
            .flat_map(Vec3::to_array)
            .map(f32::to_le_bytes);
        let view = self.view(Target::ArrayBuffer, words);
        accessor(view, vectors.len(), Type::Vec3, ComponentType::F32)
    }

    fn positions(&mut self, mesh: &Mesh) -> Index<Accessor> {
        let y_up = |[east, north, up]: [f32; 3]| Vec3::new(east, up, -north);
        let positions: Vec<Vec3> = mesh.vertices.iter().map(|it| y_up(it.position)).collect();
        let min = positions.iter().copied().fold(Vec3::MAX, Vec3::min);
        let max = positions.iter().copied().fold(Vec3::MIN, Vec3::max);
        let accessor = Accessor {
            min: Some(json!(min)),
            max: Some(json!(max)),
            ..self.vectors(&positions)
        };
        self.root.push(accessor)
    }

    fn colours(&mut self, mesh: &Mesh) -> Index<Accessor> {
        let opaque = |[red, green, blue, _]: [u8; 4]| Vec3::from([red, green, blue].map(linear));
        let colours: Vec<Vec3> = mesh.vertices.iter().map(|it| opaque(it.colour)).collect();
        let accessor = self.vectors(&colours);
        self.root.push(accessor)
    }

    fn indices(&mut self, mesh: &Mesh) -> Index<Accessor> {
        let words = mesh.indices.iter().map(|it| it.to_le_bytes());
        let view = self.view(Target::ElementArrayBuffer, words);
        let accessor = accessor(view, mesh.indices.len(), Type::Scalar, ComponentType::U32);
        self.root.push(accessor)
    }

    fn node(&mut self, name: &str, mesh: &Mesh, material: Index<Material>) -> Index<Node> {
        let attributes = [
            (Valid(Semantic::Positions), self.positions(mesh)),
            (Valid(Semantic::Colors(0)), self.colours(mesh)),
        ];
        let primitive = Primitive {
            attributes: attributes.into(),
            indices: Some(self.indices(mesh)),
            material: Some(material),
            mode: Valid(Mode::Triangles),
            targets: None,
            extensions: None,
            extras: None,
        };
        let mesh = self.root.push(gltf_json::Mesh {
            name: Some(name.to_owned()),
            primitives: vec![primitive],
            weights: None,
            extensions: None,
            extras: None,
        });
        self.root.push(Node {
            name: Some(name.to_owned()),
            mesh: Some(mesh),
            ..Node::default()
        })
    }

    /// The binary container: a header, a chunk of JSON, and the buffer.
    fn into_glb(mut self) -> Result<Vec<u8>, Fault> {
        self.root.push(Buffer {
            byte_length: self.buffer.len().into(),
            uri: None,
            name: None,
            extensions: None,
            extras: None,
        });
        let mut json = self.root.to_vec().map_err(unwritable)?;
        json.resize(json.len().next_multiple_of(4), b' ');
        let length = |bytes: usize| {
            u32::try_from(bytes).map(u32::to_le_bytes).map_err(|_| {
                Fault::new("the model is over 4 GB, which glTF cannot hold. Crop the map")
            })
        };
        Ok([
            &b"glTF"[..],
            &2_u32.to_le_bytes(),
            &length(HEADER_BYTES + json.len() + self.buffer.len())?,
            &length(json.len())?,
            b"JSON",
            &json,
            &length(self.buffer.len())?,
            b"BIN\0",
            &self.buffer,
        ]
        .concat())
    }
}

fn accessor(view: Index<View>, count: usize, shape: Type, number: ComponentType) -> Accessor {
    Accessor {
        buffer_view: Some(view),
        byte_offset: None,
        count: count.into(),
        component_type: Valid(GenericComponentType(number)),
        type_: Valid(shape),
        min: None,
        max: None,
        normalized: false,
        sparse: None,
        name: None,
        extensions: None,
        extras: None,
    }
}

/// It shows the colours of the vertices, from both sides.
fn matt() -> Material {
    Material {
        name: Some("matt".to_owned()),
        double_sided: true,
        pbr_metallic_roughness: PbrMetallicRoughness {
            metallic_factor: StrengthFactor(0.0),
            roughness_factor: StrengthFactor(1.0),
            ..PbrMetallicRoughness::default()
        },
        ..Material::default()
    }
}

fn unwritable(error: serde_json::Error) -> Fault {
    Fault::new(error.to_string())
}

pub fn encode(
    scene: &Scene,
    losses: &mut Losses,
    told: &mut Vec<String>,
) -> Result<Vec<u8>, Fault> {
    let document = &scene.document;
    let middle = document.extent().centre();
    let origin = if middle.length() > FAR_M {
        (middle / 1000.0).round() * 1000.0
    } else {
        Point::ZERO
    };
    if origin != Point::ZERO {
        told.push(format!(
            "the model's origin is at {}, {} in the project",
            origin.x, origin.y
        ));
    }
    losses.add("the names, lanes and rules of roads", document.road_count());

    let mut model = Model::default();
    let extras = json!({"origin": origin, "crs": document.crs});
    model.root.asset = Asset {
        generator: Some("roadsketch".to_owned()),
        copyright: document.credit.clone(),
        extras: Some(to_raw_value(&extras).map_err(unwritable)?),
        ..Asset::default()
    };
    let material = model.root.push(matt());
    let nodes = scene
        .model(origin)
        .into_iter()
        .filter(|(_, mesh)| !mesh.indices.is_empty())
        .map(|(name, mesh)| model.node(name, &mesh, material))
        .collect();
    model.root.scene = Some(model.root.push(gltf_json::Scene {
        nodes,
        name: None,
        extensions: None,
        extras: None,
    }));
    model.into_glb()
}
