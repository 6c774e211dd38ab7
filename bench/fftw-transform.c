// One complex transform by FFTW, out of place and in one thread.
// Usage: fftw-transform BITS WISDOM_FILE
// Prints the best of five times in ms, without planning, and the real part of the last entry.
#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// A short transform needs some runs to fill the caches, as the library's side has had.
enum { MAX_BITS = 26, WARM_UPS = 5, RUNS = 5 };

int main(int count, char **arguments) {
  int bits = count == 3 ? atoi(arguments[1]) : 0;
  if (bits < 1 || bits > MAX_BITS) {
    fprintf(stderr, "usage: fftw-transform BITS WISDOM_FILE, with BITS from 1 to %d\n", MAX_BITS);
    return 2;
  }
  int n = 1 << bits;
  fftw_complex *x = fftw_alloc_complex(n), *y = fftw_alloc_complex(n);
  if (!x || !y) {
    fputs("out of memory\n", stderr);
    return 1;
  }
  fftw_import_wisdom_from_filename(arguments[2]);
  fftw_plan plan = fftw_plan_dft_1d(n, x, y, FFTW_FORWARD, FFTW_MEASURE);
  fftw_export_wisdom_to_filename(arguments[2]);

  for (int j = 0; j < n; j++) x[j][0] = 1 / (1.0 + j), x[j][1] = 1 / (2.0 + j);
  double best = INFINITY;
  for (int run = -WARM_UPS; run < RUNS; run++) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    fftw_execute(plan);
    clock_gettime(CLOCK_MONOTONIC, &end);
    double ms = 1e3 * (end.tv_sec - start.tv_sec) + 1e-6 * (end.tv_nsec - start.tv_nsec);
    if (run >= 0) best = fmin(best, ms);
  }
  printf("%.6f %.17g\n", best, y[n - 1][0]);
}
