/* Run-time choice between the builds of a *_kernel.c file, one per instruction set. */
#ifndef ELEC_DISPATCH_H
#define ELEC_DISPATCH_H

#include "core/base/base.h"

/* In a header: declares every build of the kernel `name`. */
#define ELEC_DECLARE_KERNEL(result, name, ...)                                                     \
  result name##_baseline(__VA_ARGS__);                                                             \
  result name##_avx2(__VA_ARGS__);                                                                 \
  result name##_avx512(__VA_ARGS__)

/* In the kernel's file: the name of this build. */
#define ELEC_KERNEL(name) ELEC_KERNEL_FOR(name, ELEC_ISA)
#define ELEC_KERNEL_FOR(name, isa) ELEC_KERNEL_PASTE(name, isa)
#define ELEC_KERNEL_PASTE(name, isa) name##_##isa

/* In the caller: calls the build for `simd`. */
#define ELEC_CALL(simd, name, ...) ELEC_PICK(simd, name)(__VA_ARGS__)
#ifdef __x86_64__
#define ELEC_PICK(simd, name)                                                                      \
  ((simd) == ELEC_SIMD_AVX512 ? name##_avx512                                                      \
   : (simd) == ELEC_SIMD_AVX2 ? name##_avx2                                                        \
                              : name##_baseline)
#else
#define ELEC_PICK(simd, name) ((void)(simd), name##_baseline)
#endif

#endif
