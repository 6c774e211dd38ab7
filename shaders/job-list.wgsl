// Lets one dispatch serve many jobs of different sizes. The kernel declares `Job`, with `firstThread`.

struct Params {
  firstJob: u32,
  jobCount: u32,
  threads: u32,
}

@group(0) @binding(3) var<storage> jobs: array<Job>;

fn jobOf(thread: u32) -> Job {
  var first = params.firstJob;
  var count = params.jobCount;
  while (count > 1u) {
    let half = count >> 1u;
    first += select(0u, half, jobs[first + half].firstThread <= thread);
    count -= half;
  }
  return jobs[first];
}

// `add` leaves a sum unnormalized, and its low part would grow. Normalize after this many terms.
const RUN = 8u;
