/* What every core module shares: status codes, the parallel context and views of atoms.
   The core works in Gaussian units: potential is charge / length, energy is charge^2 / length. */
#ifndef ELEC_BASE_H
#define ELEC_BASE_H

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define ELEC_BEGIN_C extern "C" {
#define ELEC_END_C }
#else
#define ELEC_BEGIN_C
#define ELEC_END_C
#endif

ELEC_BEGIN_C

/* A collective function returns the same status on all ranks, except for ELEC_NO_MEMORY. */
typedef enum {
  ELEC_OK = 0,
  ELEC_NO_MEMORY,
  ELEC_BAD_POSITION, /* not a number, or far outside the cell */
  ELEC_TOO_FINE,     /* the accuracy needs more mesh points or wave vectors than can be indexed */
  ELEC_SINGULAR,
  ELEC_BAD_FILE,
} elec_status;

#define ELEC_TRY(call)                                                                             \
  do {                                                                                             \
    const elec_status status_of_call = (call);                                                     \
    if (status_of_call != ELEC_OK) return status_of_call;                                          \
  } while (0)

/* States what the caller guarantees. The sanitizers check it. */
#define ELEC_ASSUME(fact) ((fact) ? (void)0 : __builtin_unreachable())

/* For the keys of caches: a false "no" only costs a rebuild. */
static inline bool elec_same_bits(const void *a, const void *b, size_t size) {
  return __builtin_memcmp(a, b, size) == 0;
}

typedef enum { ELEC_SIMD_BASELINE, ELEC_SIMD_AVX2, ELEC_SIMD_AVX512 } elec_simd;

/* The widest instruction set that this processor runs. */
elec_simd elec_simd_best(void);
const char *elec_simd_name(elec_simd simd);

typedef struct {
  MPI_Comm comm;
  int rank, size;
  int threads;
  elec_simd simd;
} elec_context;

elec_context elec_context_make(MPI_Comm comm, int threads, elec_simd simd);

/* Runs the next statement on this thread, while the context's others take the tasks that it makes.

   The work of a step is cut into tasks, since a parallel loop would wait for every thread, even one
   that is asleep or has no core just now. A function that "makes tasks" returns when they are done.
   Outside a team it runs them itself. Tasks must have no reduction clause: outside a team that
   corrupts GCC's runtime, and a later team hangs. */
#define ELEC_TEAM(context)                                                                         \
  ELEC_PRAGMA(omp parallel num_threads((context)->threads)) ELEC_PRAGMA(omp master)
#define ELEC_PRAGMA(text) _Pragma(#text)

/* Into how many tasks work is cut that threads take as they become free. The cores of a busy
   machine differ in speed. A result may depend on the task, but never on the thread that ran it. */
static inline int elec_task_count(const elec_context *context) {
  return context->threads > 1 ? 6 * context->threads : 1;
}

/* Sums `values` over the ranks, in place. */
void elec_sum(const elec_context *context, double *values, int count);

/* The first item of part `part` when `count` items are cut into `parts` even runs. */
static inline int elec_share(int count, int part, int parts) {
  return (int)((int64_t)count * part / parts);
}

/* Positions, three doubles each. */
typedef struct {
  int count;
  const double *x;
} elec_points;

typedef struct {
  int count;
  const double *x;
  const double *q;
} elec_charges;

/* Aligned for any vector; for free(). NULL without memory. */
void *elec_allocate_zeros(size_t bytes);

/* Storage that grows on demand, aligned for any vector. Starts as all zeros. */
typedef struct {
  void *data;
  size_t bytes;
} elec_buffer;

/* Makes room for `bytes` and keeps the contents. Returns the data, or NULL without memory. */
void *elec_reserve(elec_buffer *buffer, size_t bytes);
void elec_release(elec_buffer *buffer);

/* Takes pointers to buffers. */
#define ELEC_RELEASE_ALL(...)                                                                      \
  for (elec_buffer **each = (elec_buffer *[]){__VA_ARGS__, NULL}; *each; each++) elec_release(*each)

/* Scrambles a counter into 64 bits that pass for random (the SplitMix64 finaliser). */
static inline uint64_t elec_hash(uint64_t value) {
  value += 0x9e3779b97f4a7c15ULL;
  value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9ULL;
  value = (value ^ (value >> 27)) * 0x94d049bb133111ebULL;
  return value ^ (value >> 31);
}

/* The same, as a number in (0, 1). */
static inline double elec_hash_uniform(uint64_t value) {
  return ((double)(elec_hash(value) >> 12) + 0.5) / 4503599627370496.0;
}

ELEC_END_C
#endif
