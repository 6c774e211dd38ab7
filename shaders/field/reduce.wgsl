// Joins one `Summary` of each thread of a workgroup. The kernel supplies that type and `joined`.

var<workgroup> summaries: array<Summary, THREADS>;

fn overGroup(thread: u32, own: Summary) -> Summary {
  summaries[thread] = own;
  workgroupBarrier();
  for (var half = THREADS / 2u; half > 0u; half /= 2u) {
    if (thread < half) { summaries[thread] = joined(summaries[thread], summaries[thread + half]); }
    workgroupBarrier();
  }
  return summaries[0];
}
