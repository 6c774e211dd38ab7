// The least and the greatest of the plotted values, by one workgroup.
struct Shape {
  rows: u32,
  columns: u32,
  steps: u32,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage> values: array<f32>;
@group(0) @binding(2) var<storage, read_write> range: vec2f;

const THREADS = 64u;
var<workgroup> found: array<vec2f, THREADS>;

fn widened(a: vec2f, b: vec2f) -> vec2f {
  return vec2f(min(a.x, b.x), max(a.y, b.y));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32) {
  let stride = shape.steps / (shape.columns - 1);
  var own = vec2f(values[0]);
  for (var k = thread; k < shape.rows * shape.columns; k += THREADS) {
    let index = (k / shape.columns) * (shape.steps + 1) + (k % shape.columns) * stride;
    own = widened(own, vec2f(values[index]));
  }
  found[thread] = own;
  workgroupBarrier();
  if (thread == 0) {
    for (var other = 1u; other < THREADS; other++) {
      own = widened(own, found[other]);
    }
    range = own;
  }
}
