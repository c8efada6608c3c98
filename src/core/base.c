#include "core/base.h"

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

void *elec_allocate_large(size_t bytes) {
  const size_t alignment = bytes > HUGE_PAGE ? HUGE_PAGE : ALIGNMENT;
  const size_t rounded = (bytes / alignment + 1) * alignment;
  void *data = aligned_alloc(alignment, rounded);
  if (!data) return NULL;
#ifdef MADV_HUGEPAGE
  if (alignment == HUGE_PAGE) madvise(data, rounded, MADV_HUGEPAGE);
#endif
  return memset(data, 0, bytes);
}

void *elec_reserve(elec_buffer *buffer, size_t bytes) {
  if (buffer->data && bytes <= buffer->bytes) return buffer->data;
  /* A first request gets what it asks for; a buffer that grows will grow again. */
  const size_t wanted = buffer->data ? bytes + bytes / 4 : bytes;
  const size_t size = (wanted / ALIGNMENT + 1) * ALIGNMENT;
  void *data = aligned_alloc(ALIGNMENT, size);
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
