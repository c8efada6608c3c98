# Defines the target `core`.

add_library(core_settings INTERFACE)
target_include_directories(core_settings INTERFACE src)
target_link_libraries(core_settings INTERFACE host_mpi numerics OpenMP::OpenMP_C)

# The core knows nothing of LAMMPS, so the builds for several versions can share one.
if(ELECTRODE_CORE)
  add_library(core STATIC IMPORTED)
  set_target_properties(core PROPERTIES IMPORTED_LOCATION "${ELECTRODE_CORE}")
  target_link_libraries(core INTERFACE core_settings)
  return()
endif()

# Each *_kernel.c is compiled once per instruction set; base/dispatch.h picks one at run time.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/core/*.c)
set(kernel_sources ${core_sources})
list(FILTER core_sources EXCLUDE REGEX "_kernel\\.c$")
list(FILTER kernel_sources INCLUDE REGEX "_kernel\\.c$")

add_library(core STATIC ${core_sources})
target_link_libraries(core PUBLIC core_settings)
# Clang warns of a comparison that it writes itself for a taskloop over an int.
target_compile_options(core PRIVATE $<$<C_COMPILER_ID:Clang>:-Wno-sign-compare>)

function(add_kernels name)
  add_library(kernels_${name} OBJECT ${kernel_sources})
  target_link_libraries(kernels_${name} PRIVATE core_settings)
  target_compile_definitions(kernels_${name} PRIVATE ELEC_ISA=${name})
  target_compile_options(kernels_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(core PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()
# Their copies with and without energies must give the same forces, so they fuse by hand.
set_source_files_properties(
  src/core/pair/listed_single_kernel.c src/core/pair/listed_double_kernel.c
  src/core/pair/close_kernel.c PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernels(avx2 -mavx2 -mfma -mtune=skylake)
  add_kernels(avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mtune=skylake-avx512
              -mprefer-vector-width=512)
endif()
