// Copies the finished 3D view into the window.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var filtering: sampler;

struct Point {
    @builtin(position) clip: vec4<f32>,
    @location(0) place: vec2<f32>,
}

// One triangle that covers the canvas.
@vertex
fn screen_vertex(@builtin(vertex_index) index: u32) -> Point {
    let place = 2.0 * vec2(f32(index & 1u), f32(index >> 1u));
    return Point(vec4(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0), place);
}

@fragment
fn gamma_fragment(point: Point) -> @location(0) vec4<f32> {
    return textureSample(picture, filtering, point.place);
}

@fragment
fn linear_fragment(point: Point) -> @location(0) vec4<f32> {
    return vec4(pow(textureSample(picture, filtering, point.place).rgb, vec3(2.2)), 1.0);
}
