/* The frame of a C test: define `run_tests`, which is called for each instruction set that this
   machine has, with one thread and with two. */
#ifndef ELEC_TEST_CHECK_H
#define ELEC_TEST_CHECK_H

#include "core/base/base.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static int checks_passed, checks_failed;

static inline void check_near(double got, double want, double tolerance, const char *what,
                              int line) {
  if (fabs(got - want) <= tolerance) {
    checks_passed++;
  } else if (checks_failed++ < 20) {
    printf("line %d: %s is %.15g, not %.15g within %.2g\n", line, what, got, want, tolerance);
  }
}

#define CHECK_NEAR(got, want, tolerance) check_near(got, want, tolerance, #got, __LINE__)
#define CHECK(condition) check_near((condition) ? 1 : 0, 1, 0, #condition, __LINE__)
/* For calls whose failure would leave nothing to test. */
#define REQUIRE_OK(call)                                                                           \
  do {                                                                                             \
    if ((call) != ELEC_OK) {                                                                       \
      printf("line %d: %s failed\n", __LINE__, #call);                                             \
      abort();                                                                                     \
    }                                                                                              \
  } while (0)

/* Uniform in [0, 1), from a seeded linear congruential sequence. */
static inline double uniform(uint64_t *state) {
  *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (double)(*state >> 11) * 0x1p-53;
}

static void run_tests(const elec_context *context);

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  elec_context context = elec_context_make(MPI_COMM_WORLD, 1, elec_simd_best());
  for (int simd = ELEC_SIMD_BASELINE; simd <= (int)elec_simd_best(); simd++) {
    /* Threads on top of several ranks would only fight over the cores. */
    for (int threads = 1; threads <= (context.size == 1 ? 2 : 1); threads++) {
      const int failed_before = checks_failed;
      context = elec_context_make(MPI_COMM_WORLD, threads, (elec_simd)simd);
      run_tests(&context);
      if (checks_failed > failed_before)
        printf("failures with %s, %d threads\n", elec_simd_name(context.simd), threads);
    }
  }
  printf("%d passed, %d failed\n", checks_passed, checks_failed);
  MPI_Finalize();
  return checks_failed > 0 || checks_passed == 0;
}

#endif
