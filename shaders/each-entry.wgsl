// The frame of the element-wise kernels, which supply `enterRow` and `visit`.

// Where they put a row's largest entry: high in the range of f32, to leave room below it.
const LEVEL = 100;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let first = begin(group) * THREADS * ENTRIES + thread;
  let bits = params.lengthBits;
  let end = min(first + THREADS * ENTRIES, params.rows << bits);
  var current = 0xffffffffu;
  for (var at = first; at < end; at += THREADS) {
    let row = at >> bits;
    if (row != current) {
      enterRow(row);
      current = row;
    }
    visit(row, at - (row << bits), at);
  }
  flushPeak();
}
