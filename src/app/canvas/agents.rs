//! Turns agents into instances for the GPU.

use eframe::wgpu;

use super::recipe::buffer_of;
use crate::app::style::mode_colour;
use crate::app::viewport::Viewport;
use crate::document::{Mode, Structure};
use crate::geometry::Point;
use crate::network::Kind;
use crate::scene::Colour;
use crate::sim::{BodyState, Indicator, Snapshot};

/// A body that is narrower than this on the screen cannot be made out, and is a dot.
const LEAST_FIGURE_PX: f64 = 4.5;

/// The radius of the dot that stands for a distant walker or rider.
const DOT_PX: f64 = 1.9;

/// Half the length and width of a distant car. It is no circle, so that the modes differ in more
/// than colour.
const CAR_DOT_PX: Point = Point::new(3.4, 2.0);

/// Nothing of an agent is drawn further from its centre.
const BEAM_M: f64 = 22.0;

const TUNNEL_OPACITY: f64 = 0.45;

/// Close up, each car is painted this much lighter (above 0) or darker than the colour of its mode.
const CAR_TINTS: [f64; 6] = [0.0, 0.88, -0.45, 0.45, -0.15, 0.2];

/// What the shaders draw for an agent.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Figure {
    Dot,
    Car,
    Walker,
    Bicycle,
    Scooter,
    Van,
    Lorry,
    Bus,
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Instance {
    /// Metres from the centre of the view, and the height.
    centre: [f32; 3],
    ahead: [f32; 2],
    half_m: [f32; 2],
    colour: [u8; 4],
    /// The figure, its lamps (1 for braking and 2 for headlights), and whether it indicates left
    /// and right.
    state: [u8; 4],
    grade: f32,
}

impl Instance {
    pub fn layout() -> Option<wgpu::VertexBufferLayout<'static>> {
        const ATTRIBUTES: [wgpu::VertexAttribute; 6] = wgpu::vertex_attr_array![
            0 => Float32x3, 1 => Float32x2, 2 => Float32x2,
            3 => Unorm8x4, 4 => Uint8x4, 5 => Float32,
        ];
        buffer_of::<Self>(wgpu::VertexStepMode::Instance, &ATTRIBUTES)
    }
}

/// The agents in view with their layers, lowest first.
pub fn visible(traffic: &Snapshot, viewport: &Viewport, is_night: bool) -> Vec<(i8, Instance)> {
    let area = viewport.bounds().grown(BEAM_M);
    let seen = traffic
        .agents()
        .filter(|agent| area.contains(agent.pose.position));
    let mut instances: Vec<_> = seen
        .map(|agent| (agent.layer, instance(&agent, viewport, is_night)))
        .collect();
    instances.sort_by_key(|(layer, _)| *layer);
    instances
}

fn instance(agent: &BodyState, viewport: &Viewport, is_night: bool) -> Instance {
    // In 3D the shader enlarges distant bodies, and there are no dots.
    let pixel_m = if viewport.camera.is_some() {
        0.0
    } else {
        viewport.view.metres_per_pixel
    };
    let mut colour = mode_colour(agent.mode);
    let mut half_m = Point::new(agent.body.length_m, agent.body.width_m) / 2.0;
    let figure = match agent.mode {
        mode if agent.body.width_m < LEAST_FIGURE_PX * pixel_m => {
            half_m = half_m.max(
                pixel_m
                    * if mode == Mode::Car {
                        CAR_DOT_PX
                    } else {
                        Point::splat(DOT_PX)
                    },
            );
            Figure::Dot
        }
        Mode::Car => {
            let tint = CAR_TINTS[(agent.id % CAR_TINTS.len() as u64) as usize];
            colour = colour.mixed(
                Colour::rgb(if tint > 0.0 { 0xFFFFFF } else { 0x000000 }),
                tint.abs(),
            );
            match agent.kind {
                Kind::Van => Figure::Van,
                Kind::Lorry => Figure::Lorry,
                Kind::Bus => Figure::Bus,
                _ => Figure::Car,
            }
        }
        Mode::Walk => Figure::Walker,
        Mode::Bike => Figure::Bicycle,
        Mode::Scooter => Figure::Scooter,
    };
    let opacity = if agent.structure == Structure::Tunnel {
        TUNNEL_OPACITY
    } else {
        1.0
    };
    let [left, right] =
        [Indicator::Left, Indicator::Right].map(|side| u8::from(agent.indicator == side));
    Instance {
        centre: (agent.pose.position - viewport.view.centre)
            .extend(agent.z_m)
            .as_vec3()
            .into(),
        ahead: agent.pose.direction().as_vec2().into(),
        half_m: half_m.as_vec2().into(),
        colour: colour.faded(opacity).0,
        state: [
            figure as u8,
            u8::from(agent.braking) | u8::from(is_night) << 1,
            left,
            right,
        ],
        grade: agent.grade as f32,
    }
}
