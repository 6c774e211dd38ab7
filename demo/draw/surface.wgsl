@group(0) @binding(0) var<uniform> camera: mat4x4f;

struct Point {
  @builtin(position) screen: vec4f,
  @location(0) place: vec3f,
  @location(1) colour: vec3f,
}

@vertex
fn project(@location(0) place: vec3f, @location(1) colour: vec3f) -> Point {
  return Point(camera * vec4f(place, 1), place, colour);
}

@fragment
fn surface(point: Point) -> @location(0) vec4f {
  let normal = normalize(cross(dpdx(point.place), dpdy(point.place)));
  let light = 0.72 + 0.28 * abs(dot(normal, normalize(vec3f(0.3, 0.9, 0.4))));
  let cell = point.place.xz * vec2f(10, 8);
  let pixelsToLine = abs(fract(cell - 0.5) - 0.5) / fwidth(cell);
  let line = 1 - min(min(pixelsToLine.x, pixelsToLine.y), 1);
  return vec4f(mix(point.colour * light, vec3f(1), 0.22 * line), 1);
}

@fragment
fn frame(point: Point) -> @location(0) vec4f {
  return vec4f(point.colour, 1) * 0.45;
}
