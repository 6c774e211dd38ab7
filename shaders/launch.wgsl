// What every kernel starts with. Each kernel declares its own `Params`.
// Binding 0 holds the uniforms, bindings 1 and 2 the outputs, and those from 3 on the inputs.

struct Launch {
  zero: u32,
  firstGroup: u32,
  gridWidth: u32,
  @align(16) params: Params,
}

@group(0) @binding(0) var<uniform> launch: Launch;

// Zero, which no compiler can know. The uniform alone would not do: some drivers, such as lavapipe,
// compile a pipeline again with the values of its uniforms. Every dispatch is one workgroup deep.
var<private> hiddenZero: u32;
// Read once: software adapters compile every read of a buffer into branches.
var<private> params: Params;

// Gives the workgroup's number. Large jobs come as several two-dimensional dispatches.
fn begin(group: vec3u) -> u32 {
  hiddenZero = launch.zero | group.z;
  params = launch.params;
  return launch.firstGroup + group.y * launch.gridWidth + group.x;
}
