// The canvas: static meshes, and agents as instanced quads with distance-field bodies.

struct Camera {
    // From metres about the centre of the view to clip space.
    matrix: mat4x4<f32>,
    metres_per_pixel: f32,
    // The width of one pixel of the screen, which may be finer than the interface's.
    blur_m: f32,
    // 1 while indicators are lit.
    blink: f32,
    // 1 if the target expects linear colour.
    linear_target: f32,
}

@group(0) @binding(0) var<uniform> camera: Camera;

fn premultiplied(colour: vec4<f32>) -> vec4<f32> {
    return vec4(colour.rgb * colour.a, colour.a);
}

fn to_target(colour: vec4<f32>) -> vec4<f32> {
    if camera.linear_target == 0.0 {
        return colour;
    }
    return vec4(pow(colour.rgb / max(colour.a, 1e-4), vec3(2.2)) * colour.a, colour.a);
}

struct MeshPoint {
    @builtin(position) clip: vec4<f32>,
    @location(0) colour: vec4<f32>,
}

@vertex
fn mesh_vertex(
    @location(0) position: vec3<f32>,
    @location(1) offset_px: vec2<f32>,
    @location(2) colour: vec4<f32>,
    @location(3) origin: vec2<f32>,
) -> MeshPoint {
    let plan = origin + position.xy + offset_px * camera.metres_per_pixel;
    return MeshPoint(camera.matrix * vec4(plan, position.z, 1.0), premultiplied(colour));
}

@fragment
fn mesh_fragment(point: MeshPoint) -> @location(0) vec4<f32> {
    return to_target(point.colour);
}

// Its lamps.
const BRAKING = 1u;
const HEADLIGHTS = 2u;

const WHITE = vec3(1.0, 1.0, 1.0);
const INK = vec3(0.11, 0.13, 0.17);
const SHADOW_M = 0.35;
const LAMPLIGHT = vec3(1.0, 0.95, 0.76);

struct AgentPoint {
    @builtin(position) clip: vec4<f32>,
    // Metres ahead of the body's centre, and to its left.
    @location(0) local: vec2<f32>,
    @location(1) @interpolate(flat) half_m: vec2<f32>,
    @location(2) @interpolate(flat) colour: vec4<f32>,
    // The figure, its lamps, and whether it indicates left and right.
    @location(3) @interpolate(flat) state: vec4<u32>,
}

// How far ahead the road is lit.
fn beam_m(state: vec4<u32>) -> f32 {
    if (state.y & HEADLIGHTS) == 0u || state.x == DOT || state.x == WALKER {
        return 0.0;
    }
    return select(15.0, 4.5, state.x == BICYCLE || state.x == SCOOTER);
}

@vertex
fn agent_vertex(
    @builtin(vertex_index) index: u32,
    @location(0) centre: vec3<f32>,
    @location(1) ahead: vec2<f32>,
    @location(2) half_m: vec2<f32>,
    @location(3) colour: vec4<f32>,
    @location(4) state: vec4<u32>,
) -> AgentPoint {
    let corner = vec2(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
    let lit = beam_m(state) * vec2(select(0.06, 1.0, corner.x > 0.0), 0.16);
    let local = corner * (half_m + lit + SHADOW_M + 2.0 * camera.metres_per_pixel);
    let plan = centre.xy + ahead * local.x + vec2(-ahead.y, ahead.x) * local.y;
    return AgentPoint(camera.matrix * vec4(plan, centre.z, 1.0), local, half_m, colour, state);
}

// The signed distance to a rectangle with round corners.
fn slab(point: vec2<f32>, half: vec2<f32>, radius: f32) -> f32 {
    let beyond = abs(point) - half + radius;
    return length(max(beyond, vec2(0.0))) + min(max(beyond.x, beyond.y), 0.0) - radius;
}

fn pill(point: vec2<f32>, half: vec2<f32>) -> f32 {
    return slab(point, half, min(half.x, half.y));
}

// Paints what lies within `distance` over `below`.
fn coat(below: vec4<f32>, colour: vec3<f32>, distance: f32) -> vec4<f32> {
    return mix(below, vec4(colour, 1.0), clamp(0.5 - distance / camera.blur_m, 0.0, 1.0));
}

// A body in its colour, with a pale rim that sets it off from any surface.
fn rimmed(below: vec4<f32>, colour: vec3<f32>, distance: f32) -> vec4<f32> {
    return coat(coat(below, WHITE, distance - 0.8 * camera.metres_per_pixel), colour, distance);
}

// The light that an agent's lamps throw on the road. It is added to what is there.
fn glow(agent: AgentPoint) -> vec4<f32> {
    let reach = beam_m(agent.state);
    if reach == 0.0 {
        return vec4(0.0);
    }
    let ahead = agent.local.x - agent.half_m.x;
    let fade = clamp(1.0 - ahead / reach, 0.0, 1.0) * smoothstep(-0.3, 0.3, ahead);
    let beam = fade * fade * (1.0 - smoothstep(0.45, 1.0, abs(agent.local.y) / (agent.half_m.y + 0.16 * max(ahead, 0.0))));
    let behind = length((agent.local + vec2(agent.half_m.x, 0.0)) / vec2(0.06 * reach + 0.3, agent.half_m.y + 0.3));
    let tail = (1.0 - smoothstep(0.2, 1.0, behind)) * select(0.2, 0.55, (agent.state.y & BRAKING) > 0u);
    return vec4(0.5 * beam * LAMPLIGHT + tail * vec3(1.0, 0.1, 0.06), 0.15 * beam);
}

// The glass and the roof of a motor vehicle.
fn roofed(below: vec4<f32>, agent: AgentPoint, at: vec2<f32>) -> vec4<f32> {
    let half = agent.half_m;
    let glass = mix(INK, agent.colour.rgb, 0.2);
    let roof = mix(agent.colour.rgb, WHITE, 0.16);
    let pale = mix(agent.colour.rgb, WHITE, 0.8);
    let screen = coat(below, glass, slab(at - vec2(half.x - 0.5, 0.0), vec2(0.2, half.y - 0.16), 0.14));
    switch agent.state.x {
        case VAN: {
            let glazed = coat(below, glass, slab(at - vec2(0.4 * half.x, 0.0), vec2(0.24 * half.x, half.y - 0.14), 0.35));
            return coat(glazed, roof, slab(at + vec2(0.26 * half.x, 0.0), vec2(0.64 * half.x, half.y - 0.12), 0.14));
        }
        case LORRY: {
            let load = slab(at + vec2(1.0, 0.0), half - vec2(1.0, 0.0), 0.08);
            return coat(coat(screen, mix(INK, pale, 0.45), load - 0.02), pale, load + 0.07);
        }
        case BUS: {
            let top = coat(screen, roof, slab(at + vec2(0.3, 0.0), half - vec2(0.65, 0.16), 0.2));
            return coat(top, pale, slab(vec2(abs(at.x + 0.5) - 0.4 * half.x, at.y), vec2(0.85, 0.62), 0.15));
        }
        default: {
            let glazed = coat(below, glass, slab(at + vec2(0.14 * half.x, 0.0), vec2(0.6 * half.x, half.y - 0.16), 0.45));
            return coat(glazed, roof, slab(at + vec2(0.2 * half.x, 0.0), vec2(0.34 * half.x, half.y - 0.24), 0.18));
        }
    }
}

fn motor_vehicle(agent: AgentPoint) -> vec4<f32> {
    let half = agent.half_m;
    let folded = vec2(agent.local.x, abs(agent.local.y));
    let body = slab(folded, half, select(0.3, 0.55, agent.state.x == CAR));
    var paint = glow(agent) + vec4(0.0, 0.0, 0.0, 0.3 * smoothstep(SHADOW_M, -0.1, body));
    paint = roofed(coat(paint, agent.colour.rgb, body), agent, folded);

    let lamp = vec2(half.x - 0.14, half.y - 0.4);
    paint = coat(paint, vec3(1.0, 0.97, 0.82), max(body, pill(folded - lamp, vec2(0.11, 0.24))));
    let braking = f32(agent.state.y & BRAKING);
    let tail = pill(folded - vec2(-lamp.x, lamp.y), vec2(0.09, 0.24) + 0.09 * braking);
    paint = coat(paint, mix(vec3(0.5, 0.12, 0.14), vec3(1.0, 0.16, 0.12), braking), tail);
    if camera.blink * f32(select(agent.state.w, agent.state.z, agent.local.y > 0.0)) > 0.0 {
        paint = coat(paint, vec3(1.0, 0.72, 0.1), length(abs(folded) - half + vec2(0.32, 0.1)) - 0.24);
    }
    return paint;
}

// Shoulders and a head, seen from above.
fn person(below: vec4<f32>, colour: vec3<f32>, point: vec2<f32>, half: vec2<f32>) -> vec4<f32> {
    let shoulders = rimmed(below, colour, pill(point, half));
    return coat(shoulders, mix(INK, colour, 0.25), length(point - vec2(0.2 * half.x, 0.0)) - 0.44 * half.y);
}

fn rider(agent: AgentPoint) -> vec4<f32> {
    let half = agent.half_m;
    let on_bicycle = agent.state.x == BICYCLE;
    let frame = pill(agent.local, vec2(half.x, select(0.2, 0.11, on_bicycle) * half.y + 0.02));
    let handlebar = pill(agent.local - vec2(select(0.65, 0.42, on_bicycle) * half.x, 0.0), vec2(0.04, half.y));
    var paint = rimmed(glow(agent), INK, min(frame, handlebar));
    let arms = pill(vec2(agent.local.x - 0.2 * half.x, abs(agent.local.y) - 0.72 * half.y), vec2(0.28 * half.x, 0.2 * half.y));
    paint = coat(paint, agent.colour.rgb, arms);
    return person(paint, agent.colour.rgb, agent.local + vec2(0.1 * half.x, 0.0), vec2(0.3 * half.x, 0.9 * half.y));
}

@fragment
fn agent_fragment(agent: AgentPoint) -> @location(0) vec4<f32> {
    var paint: vec4<f32>;
    switch agent.state.x {
        case DOT: { paint = rimmed(vec4(0.0), agent.colour.rgb, pill(agent.local, agent.half_m)); }
        case CAR, VAN, LORRY, BUS: { paint = motor_vehicle(agent); }
        case WALKER: { paint = person(vec4(0.0), agent.colour.rgb, agent.local, agent.half_m); }
        default: { paint = rider(agent); }
    }
    return to_target(paint * agent.colour.a);
}
