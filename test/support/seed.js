import fc from 'fast-check';

// Seeded, so that a failure repeats. PROPERTY_RUNS and PROPERTY_SEED give a longer or another search.
fc.configureGlobal({
  seed: Number(process.env.PROPERTY_SEED ?? 2012),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 25),
});
