// The frame of the element-wise kernels, which supply `enterRow` and `visit`.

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
