// The 3D view: the ground, solids, the paint on roads, and agents as a few boxes each.
//
// Paint writes no depth, so its coats lie in the order of drawing. The ground or a deck just under it
// does the hiding.

struct Camera {
    // From metres about the centre of the view to clip space.
    matrix: mat4x4<f32>,
    eye: vec3<f32>,
    // The size of a pixel for each metre of distance.
    pixel_per_m: f32,
    sky: vec3<f32>,
    // The distance at which all is haze.
    far_m: f32,
    contour: vec4<f32>,
    contour_m: f32,
}

@group(0) @binding(0) var<uniform> camera: Camera;
@group(1) @binding(0) var picture: texture_2d<f32>;
@group(1) @binding(1) var filtering: sampler;

const LIGHT = vec3(-0.66, -0.33, 0.675);

// Paint is moved towards the eye by this, and by so many pixels. Lines that stand for distant roads lie
// on ground that is not carved for them, and are moved further.
const LIFT_M = 0.15;
const LIFT_PX = 1.5;
const LINE_LIFT_PX = 16.0;

struct Point {
    @builtin(position) clip: vec4<f32>,
    // From the eye.
    @location(0) sight: vec3<f32>,
    @location(1) colour: vec4<f32>,
    // In the ground's picture. For anything else, the least and the greatest pixel at which it shows.
    @location(2) pair: vec2<f32>,
}

struct Corner {
    @location(0) position: vec3<f32>,
    @location(1) offset_px: vec2<f32>,
    @location(2) colour: vec4<f32>,
    @location(3) origin: vec2<f32>,
    @location(4) shown_m: vec2<f32>,
}

fn place(corner: Corner) -> vec3<f32> {
    return corner.position + vec3(corner.origin, 0.0);
}

fn seen(at: vec3<f32>, colour: vec4<f32>, pair: vec2<f32>) -> Point {
    return Point(camera.matrix * vec4(at, 1.0), at - camera.eye, colour, pair);
}

fn hazed(colour: vec3<f32>, sight: vec3<f32>) -> vec3<f32> {
    let share = length(sight) / camera.far_m;
    return mix(colour, camera.sky, max(1.0 - exp(-2.2 * max(share - 0.04, 0.0)), smoothstep(0.6, 1.0, share)));
}

fn is_shown(point: Point) -> bool {
    let pixel_m = length(point.sight) * camera.pixel_per_m;
    return pixel_m >= point.pair.x && pixel_m < point.pair.y;
}

@vertex
fn ground_vertex(corner: Corner) -> Point {
    return seen(place(corner), corner.colour, corner.offset_px);
}

@fragment
fn ground_fragment(point: Point) -> @location(0) vec4<f32> {
    let lit = 2.0 * point.colour.rgb * textureSample(picture, filtering, point.pair).rgb;
    // A contour is a pixel wide, and fades where the next is only a few pixels away.
    let steps = (point.sight.z + camera.eye.z - 0.3) / camera.contour_m;
    let per_pixel = max(fwidth(steps), 1e-6);
    let line = (1.0 - smoothstep(0.0, 1.1, abs(steps - round(steps)) / per_pixel)) * (1.0 - smoothstep(0.08, 0.3, per_pixel));
    let lined = mix(lit, camera.contour.rgb, 0.6 * camera.contour.a * line);
    return vec4(hazed(mix(point.colour.rgb, lined, point.colour.a), point.sight), 1.0);
}

@vertex
fn solid_vertex(corner: Corner) -> Point {
    return seen(place(corner), corner.colour, corner.shown_m);
}

@fragment
fn solid_fragment(point: Point) -> @location(0) vec4<f32> {
    let across = normalize(cross(dpdx(point.sight), dpdy(point.sight)));
    let normal = faceForward(across, point.sight, across);
    if !is_shown(point) {
        discard;
    }
    let light = 0.62 + 0.1 * normal.z + 0.4 * max(dot(normal, LIGHT), 0.0);
    return vec4(hazed(point.colour.rgb * light, point.sight), 1.0);
}

@vertex
fn paint_vertex(corner: Corner) -> Point {
    let distance_m = distance(place(corner), camera.eye);
    let pixel_m = distance_m * camera.pixel_per_m;
    let at = place(corner) + vec3(corner.offset_px * pixel_m, 0.0);
    let lift_m = LIFT_M + pixel_m * select(LIFT_PX, LINE_LIFT_PX, corner.shown_m.x > 0.0);
    var point = seen(mix(at, camera.eye, min(lift_m / distance_m, 0.5)), corner.colour, corner.shown_m);
    point.sight = at - camera.eye;
    return point;
}

@fragment
fn paint_fragment(point: Point) -> @location(0) vec4<f32> {
    if !is_shown(point) {
        discard;
    }
    return vec4(hazed(point.colour.rgb, point.sight), 1.0) * point.colour.a;
}

const INK = vec3(0.13, 0.15, 0.19);
const SKIN = vec3(0.87, 0.72, 0.6);

// However far away, an agent is at least this many pixels wide, and at most this much too large.
const LEAST_PX = 2.5;
const MOST_GROWTH = 6.0;

// A part of a body, from its low corner to its high one. Lengths and widths are shares of half the
// body's, and heights are metres.
struct Part {
    low: vec3<f32>,
    high: vec3<f32>,
    colour: vec3<f32>,
}

// `lamps` has 1 for braking and 2 for headlights.
fn part(figure: u32, index: u32, colour: vec3<f32>, lamps: u32) -> Part {
    let glass = mix(INK, colour, 0.2);
    var parts: array<Part, 6>;
    switch figure {
        case CAR, VAN, LORRY, BUS: {
            parts = array(
                Part(vec3(-0.8, -0.94, 0.0), vec3(0.8, 0.94, 0.3), INK),
                Part(vec3(-1.0, -1.0, 0.25), vec3(1.0, 1.0, 0.9), colour),
                Part(vec3(-0.72, -0.86, 0.9), vec3(0.38, 0.86, 1.38), glass),
                Part(vec3(-0.72, -0.86, 1.38), vec3(0.38, 0.86, 1.46), colour),
                Part(vec3(-1.01, -0.9, 0.64), vec3(-0.95, 0.9, 0.8), select(vec3(0.5, 0.12, 0.14), vec3(1.5, 0.2, 0.15), (lamps & 1u) > 0u)),
                Part(vec3(0.95, -0.9, 0.6), vec3(1.01, 0.9, 0.76), select(vec3(0.75), vec3(2.0, 1.9, 1.4), (lamps & 2u) > 0u)),
            );
            if figure == VAN {
                parts[2] = Part(vec3(0.25, -0.9, 0.9), vec3(0.6, 0.9, 1.7), glass);
                parts[3] = Part(vec3(-1.0, -1.0, 0.9), vec3(0.25, 1.0, 1.95), colour);
            } else if figure == LORRY {
                parts[2] = Part(vec3(0.5, -0.92, 0.9), vec3(0.96, 0.92, 2.3), mix(glass, colour, 0.4));
                parts[3] = Part(vec3(-1.0, -1.0, 0.9), vec3(0.44, 1.0, 3.2), mix(colour, vec3(1.0), 0.8));
            } else if figure == BUS {
                parts[1].high.z = 1.35;
                parts[2] = Part(vec3(-0.99, -0.98, 1.35), vec3(0.99, 0.98, 2.5), glass);
                parts[3] = Part(vec3(-1.0, -1.0, 2.5), vec3(1.0, 1.0, 2.9), colour);
            }
        }
        case WALKER: {
            parts[0] = Part(vec3(-0.6, -0.7, 0.0), vec3(0.6, 0.7, 0.85), INK);
            parts[1] = Part(vec3(-0.9, -1.0, 0.85), vec3(0.9, 1.0, 1.48), colour);
            parts[2] = Part(vec3(-0.65, -0.4, 1.5), vec3(0.65, 0.4, 1.74), SKIN);
        }
        default: {
            parts[0] = Part(vec3(-1.0, -0.16, 0.0), vec3(1.0, 0.16, 0.7), INK);
            parts[1] = Part(vec3(-0.3, -0.8, 0.7), vec3(0.15, 0.8, 1.45), colour);
            parts[2] = Part(vec3(-0.14, -0.33, 1.47), vec3(0.14, 0.33, 1.7), SKIN);
            parts[3] = Part(vec3(0.4, -1.0, 0.98), vec3(0.48, 1.0, 1.04), INK);
        }
    }
    return parts[index];
}

// Thirty vertices make a box that has no floor.
@vertex
fn agent_vertex(
    @builtin(vertex_index) index: u32,
    @location(0) centre: vec3<f32>,
    @location(1) ahead: vec2<f32>,
    @location(2) half_m: vec2<f32>,
    @location(3) colour: vec4<f32>,
    @location(4) state: vec4<u32>,
    @location(5) grade: f32,
) -> Point {
    var quad = array(vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(0.0, 1.0), vec2(1.0, 0.0), vec2(1.0, 1.0));
    let on = quad[index % 6u];
    var faces = array(vec3(on, 1.0), vec3(0.0, on), vec3(1.0, on), vec3(on.x, 0.0, on.y), vec3(on.x, 1.0, on.y));
    let box = part(state.x, index / 30u, colour.rgb, state.y);
    let growth = clamp(LEAST_PX * distance(centre, camera.eye) * camera.pixel_per_m / (2.0 * half_m.y), 1.0, MOST_GROWTH);
    let local = mix(box.low, box.high, faces[index / 6u % 5u]) * vec3(half_m, 1.0) * vec3(sqrt(growth), growth, sqrt(growth));
    let at = centre + vec3(ahead * local.x + vec2(-ahead.y, ahead.x) * local.y, local.z + grade * local.x);
    return seen(at, vec4(box.colour, 1.0), vec2(0.0, 1e9));
}
