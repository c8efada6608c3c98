# Finds FFTW and LAPACK, and defines the target `numerics`.
#
# The wheel's liblammps.so exports slow reference copies of dgemm_, dpotrf_ and more, which win over
# a shared OpenBLAS. Static archives whose symbols stay inside the plugin cannot be overridden.

include(CheckFunctionExists)
option(ELECTRODE_STATIC_NUMERICS "Link static FFTW and OpenBLAS into the plugin" ${HOST_IS_WHEEL})

find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_path(FFTW3_INCLUDE_DIR fftw3.h)
if(ELECTRODE_STATIC_NUMERICS)
  find_library(FFTW3_LIBRARY libfftw3.a)
  find_library(LAPACK_LIBRARIES libopenblas.a)
else()
  find_library(FFTW3_LIBRARY fftw3)
  if(NOT LAPACK_LIBRARIES)
    find_package(LAPACK)
  endif()
endif()
if(NOT FFTW3_INCLUDE_DIR OR NOT FFTW3_LIBRARY OR NOT LAPACK_LIBRARIES)
  message(FATAL_ERROR "FFTW3 or LAPACK is missing. On Debian and Ubuntu:\n"
                      "  sudo apt-get install libfftw3-dev libopenblas-dev\n"
                      "Elsewhere set FFTW3_INCLUDE_DIR, FFTW3_LIBRARY and LAPACK_LIBRARIES.")
endif()

add_library(numerics INTERFACE)
target_include_directories(numerics SYSTEM INTERFACE "${FFTW3_INCLUDE_DIR}")
target_link_libraries(numerics INTERFACE "${FFTW3_LIBRARY}" ${LAPACK_LIBRARIES} Threads::Threads m)

set(CMAKE_REQUIRED_LIBRARIES ${LAPACK_LIBRARIES} Threads::Threads OpenMP::OpenMP_C m)
check_function_exists(openblas_set_num_threads ELEC_HAVE_OPENBLAS)
unset(CMAKE_REQUIRED_LIBRARIES)
if(ELEC_HAVE_OPENBLAS)
  target_compile_definitions(numerics INTERFACE ELEC_HAVE_OPENBLAS)
  if(ELECTRODE_STATIC_NUMERICS)
    # See src/core/base/blas_guest.c.
    target_compile_definitions(numerics INTERFACE ELEC_OWN_OPENBLAS)
    target_link_options(numerics INTERFACE "LINKER:--wrap=getenv")
  endif()
endif()
