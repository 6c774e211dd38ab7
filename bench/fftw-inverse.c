// The baseline: divide-and-conquer inversion of a triangular Toeplitz matrix on FFTW, in one thread.
// A doubling takes five real transforms, since it reuses the spectrum of the known half.
// Usage: fftw-inverse BITS WISDOM_FILE
// Prints the best of five times in ms, without planning, and the last entry of the inverse.
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_BITS = 26, RUNS = 5 };

static fftw_plan to_spectrum[MAX_BITS + 1], to_signal[MAX_BITS + 1];
static double *signal;
static fftw_complex *spectrum, *known;

static double milliseconds(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e3 * time.tv_sec + 1e-6 * time.tv_nsec;
}

// Leaves in `signal` the cyclic product of `factor` and the known half, times its length.
static void times_known(double *factor, int level) {
  fftw_execute_dft_r2c(to_spectrum[level], factor, spectrum);
  fftw_complex *restrict product = spectrum, *restrict other = known;
  for (size_t k = 0, last = (size_t)1 << (level - 1); k <= last; k++) product[k] *= other[k];
  fftw_execute(to_signal[level]);
}

static void invert(double *column, double *inverse, int bits) {
  inverse[0] = 1 / column[0];
  for (int level = 1; level <= bits; level++) {
    size_t half = (size_t)1 << (level - 1), bytes = half * sizeof(double);
    memcpy(signal, inverse, bytes);
    memset(signal + half, 0, bytes);
    fftw_execute_dft_r2c(to_spectrum[level], signal, known);
    times_known(column, level);
    memset(signal, 0, bytes);
    times_known(signal, level);
    double scale = -0.25 / half / half;
    for (size_t k = half; k < 2 * half; k++) inverse[k] = scale * signal[k];
  }
}

int main(int count, char **arguments) {
  int bits = count == 3 ? atoi(arguments[1]) : 0;
  if (bits < 1 || bits > MAX_BITS) {
    fprintf(stderr, "usage: fftw-inverse BITS WISDOM_FILE, with BITS from 1 to %d\n", MAX_BITS);
    return 2;
  }
  size_t n = (size_t)1 << bits;
  double *column = fftw_alloc_real(n), *inverse = fftw_alloc_real(n);
  signal = fftw_alloc_real(n);
  known = fftw_alloc_complex(n / 2 + 1);
  spectrum = fftw_alloc_complex(n / 2 + 1);
  if (!column || !inverse || !signal || !known || !spectrum) {
    fputs("out of memory\n", stderr);
    return 1;
  }

  fftw_import_wisdom_from_filename(arguments[2]);
  for (int level = 1; level <= bits; level++) {
    to_spectrum[level] = fftw_plan_dft_r2c_1d(1 << level, signal, spectrum, FFTW_MEASURE);
    to_signal[level] = fftw_plan_dft_c2r_1d(1 << level, spectrum, signal, FFTW_MEASURE);
  }
  fftw_export_wisdom_to_filename(arguments[2]);

  for (size_t p = 0; p < n; p++) column[p] = p == 0 ? 1 : 1 / sqrt((double)p * n);
  double best = INFINITY;
  for (int run = 0; run < RUNS; run++) {
    double start = milliseconds();
    invert(column, inverse, bits);
    best = fmin(best, milliseconds() - start);
  }
  printf("%.6f %.17g\n", best, inverse[n - 1]);
}
