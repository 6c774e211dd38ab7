// STOPS, the colour map, is declared in front of this text.
struct Scene {
  camera: mat4x4f,
  range: vec2f,
  steps: f32,
  rows: f32,
  halfHeight: f32,
}

@group(0) @binding(0) var<uniform> scene: Scene;

struct Point {
  @builtin(position) screen: vec4f,
  @location(0) place: vec3f,
  @location(1) level: f32,
}

// A vertex is one value of the sweep. Its index says where it stands.
@vertex
fn lift(@builtin(vertex_index) index: u32, @location(0) value: f32) -> Point {
  let width = u32(scene.steps) + 1;
  let along = vec2f(f32(index % width) / scene.steps, f32(index / width) / (scene.rows - 1));
  let span = scene.range.y - scene.range.x;
  let level = select(0.5, (value - scene.range.x) / span, span > 0);
  let place = vec3f(2 * along.x - 1, (2 * level - 1) * scene.halfHeight, 1 - 2 * along.y);
  return Point(scene.camera * vec4f(place, 1), place, level);
}

@vertex
fn project(@location(0) place: vec3f) -> @builtin(position) vec4f {
  return scene.camera * vec4f(place, 1);
}

fn colourAt(level: f32) -> vec3f {
  var stops = STOPS;
  let position = saturate(level) * 4;
  let below = min(u32(position), 3);
  return mix(stops[below], stops[below + 1], position - f32(below));
}

@fragment
fn surface(point: Point) -> @location(0) vec4f {
  let normal = normalize(cross(dpdx(point.place), dpdy(point.place)));
  let light = 0.72 + 0.28 * abs(dot(normal, normalize(vec3f(0.3, 0.9, 0.4))));
  let cell = point.place.xz * vec2f(10, 8);
  let pixelsToLine = abs(fract(cell - 0.5) - 0.5) / fwidth(cell);
  let line = 1 - min(min(pixelsToLine.x, pixelsToLine.y), 1);
  return vec4f(mix(colourAt(point.level) * light, vec3f(1), 0.22 * line), 1);
}

@fragment
fn frame() -> @location(0) vec4f {
  return vec4f(0.5, 0.53, 0.58, 1) * 0.45;
}
