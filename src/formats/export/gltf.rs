//! The terrain, the roads, their markings and their structures as binary glTF 2.0, in metres and
//! with Y up.

use glam::Vec3;
use serde_json::json;

use super::Losses;
use crate::formats::error::Fault;
use crate::geometry::Point;
use crate::scene::Scene;

/// Further than this from the project's origin, a model gets its own, or its numbers would be too
/// coarse.
const FAR_M: f64 = 10_000.0;

/// glTF's codes for the types of numbers, and for what a part of the buffer holds.
const FLOAT: u32 = 5126;
const UNSIGNED: u32 = 5125;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;

/// glTF's colours are linear, and ours are sRGB.
fn linear(level: u8) -> f32 {
    let share = f32::from(level) / 255.0;
    if share < 0.04045 {
        share / 12.92
    } else {
        ((share + 0.055) / 1.055).powf(2.4)
    }
}

pub fn encode(
    scene: &Scene,
    losses: &mut Losses,
    told: &mut Vec<String>,
) -> Result<Vec<u8>, Fault> {
    let (document, middle) = (&scene.document, scene.document.extent().centre());
    let origin = if middle.length() > FAR_M {
        (middle / 1000.0).round() * 1000.0
    } else {
        Point::ZERO
    };
    told.extend((origin != Point::ZERO).then(|| {
        format!(
            "the model's origin is at {}, {} in the project",
            origin.x, origin.y
        )
    }));
    losses.add("the names, lanes and rules of roads", document.road_count());

    let (mut buffer, mut views, mut accessors, mut meshes, mut nodes) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (name, mesh) in scene
        .model(origin)
        .into_iter()
        .filter(|it| !it.1.indices.is_empty())
    {
        let places: Vec<Vec3> = mesh
            .vertices
            .iter()
            .map(|it| Vec3::new(it.position[0], it.position[2], -it.position[1]))
            .collect();
        let (min, max) = places
            .iter()
            .fold((Vec3::MAX, Vec3::MIN), |(min, max), &it| {
                (min.min(it), max.max(it))
            });
        let mut add = |words: &mut dyn Iterator<Item = [u8; 4]>,
                       target: u32,
                       mut accessor: serde_json::Value| {
            let start = buffer.len();
            buffer.extend(words.flatten());
            accessor["bufferView"] = json!(views.len());
            views.push(json!({
                "buffer": 0,
                "byteOffset": start,
                "byteLength": buffer.len() - start,
                "target": target,
            }));
            accessors.push(accessor);
            accessors.len() - 1
        };
        let position = add(
            &mut places.iter().flat_map(Vec3::to_array).map(f32::to_le_bytes),
            VERTICES,
            json!({
                "componentType": FLOAT,
                "type": "VEC3",
                "count": places.len(),
                "min": min,
                "max": max,
            }),
        );
        let colour = add(
            &mut mesh
                .vertices
                .iter()
                .flat_map(|it| &it.colour[..3])
                .map(|&it| linear(it).to_le_bytes()),
            VERTICES,
            json!({"componentType": FLOAT, "type": "VEC3", "count": places.len()}),
        );
        let indices = add(
            &mut mesh.indices.iter().map(|it| it.to_le_bytes()),
            INDICES,
            json!({"componentType": UNSIGNED, "type": "SCALAR", "count": mesh.indices.len()}),
        );
        nodes.push(json!({"name": name, "mesh": meshes.len()}));
        let attributes = json!({"POSITION": position, "COLOR_0": colour});
        let primitive = json!({"attributes": attributes, "indices": indices, "material": 0});
        meshes.push(json!({"name": name, "primitives": [primitive]}));
    }
    let extras = json!({"origin": origin, "crs": document.crs});
    let matt = json!({"metallicFactor": 0, "roughnessFactor": 1});
    let mut head = json!({
        "asset": {"version": "2.0", "generator": "roadsketch", "extras": extras},
        "scene": 0, "scenes": [{"nodes": (0..nodes.len()).collect::<Vec<_>>()}],
        "nodes": nodes, "meshes": meshes,
        "materials": [{"name": "matt", "doubleSided": true, "pbrMetallicRoughness": matt}],
        "accessors": accessors, "bufferViews": views, "buffers": [{"byteLength": buffer.len()}],
    });
    document
        .credit
        .iter()
        .for_each(|credit| head["asset"]["copyright"] = json!(credit));
    let mut head = head.to_string().into_bytes();
    head.resize(head.len().next_multiple_of(4), b' ');
    let length = |bytes: usize| {
        u32::try_from(bytes)
            .map(u32::to_le_bytes)
            .map_err(|_| Fault::new("the model is over 4 GB, which glTF cannot hold. Crop the map"))
    };
    Ok([
        &b"glTF"[..],
        &2_u32.to_le_bytes(),
        &length(28 + head.len() + buffer.len())?,
        &length(head.len())?,
        b"JSON",
        &head,
        &length(buffer.len())?,
        b"BIN\0",
        &buffer,
    ]
    .concat())
}
