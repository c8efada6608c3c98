#include "core/base/base.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

elec_simd elec_simd_best(void) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl"))
    return ELEC_SIMD_AVX512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return ELEC_SIMD_AVX2;
#endif
  return ELEC_SIMD_BASELINE;
}

const char *elec_simd_name(elec_simd simd) {
  static const char *const names[] = {"baseline", "AVX2", "AVX-512"};
  return names[simd];
}

elec_context elec_context_make(MPI_Comm comm, int threads, elec_simd simd) {
  elec_context context = {.comm = comm, .threads = threads > 1 ? threads : 1, .simd = simd};
  MPI_Comm_rank(comm, &context.rank);
  MPI_Comm_size(comm, &context.size);
  return context;
}

void elec_sum(const elec_context *context, double *values, int count) {
  if (context->size > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, context->comm);
}

/* Rounds `*bytes` up to what it takes. Huge pages are much faster to sweep and to stride through.
 */
static void *allocate(size_t *bytes) {
  const size_t alignment = *bytes > HUGE_PAGE / 2 ? HUGE_PAGE : ALIGNMENT;
  *bytes = (*bytes / alignment + 1) * alignment;
  void *data = aligned_alloc(alignment, *bytes);
#ifdef MADV_HUGEPAGE
  if (data && alignment == HUGE_PAGE) madvise(data, *bytes, MADV_HUGEPAGE);
#endif
  return data;
}

void *elec_allocate_zeros(size_t bytes) {
  size_t size = bytes;
  void *data = allocate(&size);
  return data ? memset(data, 0, bytes) : NULL;
}

void *elec_reserve(elec_buffer *buffer, size_t bytes) {
  if (buffer->data && bytes <= buffer->bytes) return buffer->data;
  /* A first request gets what it asks for; a buffer that grows will grow again. */
  size_t size = buffer->data ? bytes + bytes / 4 : bytes;
  void *data = allocate(&size);
  if (!data) return NULL;
  if (buffer->data) memcpy(data, buffer->data, buffer->bytes);
  free(buffer->data);
  *buffer = (elec_buffer){data, size};
  return data;
}

void elec_release(elec_buffer *buffer) {
  free(buffer->data);
  *buffer = (elec_buffer){NULL, 0};
}
