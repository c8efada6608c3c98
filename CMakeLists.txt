cmake_minimum_required(VERSION 3.20)
file(STRINGS pyproject.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(lammps-electrode VERSION ${version} LANGUAGES C CXX)

option(ELECTRODE_TESTS "Build the C tests of the core" OFF)
option(ELECTRODE_WERROR "Treat compiler warnings as errors" OFF)
option(ELECTRODE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# liblammps exports classes with the same names as ours.
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

include(cmake/Host.cmake)
include(cmake/Numerics.cmake)
find_package(OpenMP REQUIRED COMPONENTS C CXX)

# -fexceptions: LAMMPS errors unwind through the core when it calls back.
add_compile_options(-Wall -Wextra -fno-math-errno -fexceptions $<$<BOOL:${ELECTRODE_WERROR}>:-Werror>)
if(ELECTRODE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all -g1 -O1)
  add_link_options(-fsanitize=address,undefined)
endif()

# Each *_kernel.c is compiled once per instruction set; src/core/dispatch.h picks one at run time.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/core/*.c)
set(kernel_sources ${core_sources})
list(FILTER core_sources EXCLUDE REGEX "_kernel\\.c$")
list(FILTER kernel_sources INCLUDE REGEX "_kernel\\.c$")

add_library(core_settings INTERFACE)
target_include_directories(core_settings INTERFACE src)
target_link_libraries(core_settings INTERFACE host_mpi numerics OpenMP::OpenMP_C)
add_library(core STATIC ${core_sources})
target_link_libraries(core PUBLIC core_settings)

function(add_kernels name)
  add_library(kernels_${name} OBJECT ${kernel_sources})
  target_link_libraries(kernels_${name} PRIVATE core_settings)
  target_compile_definitions(kernels_${name} PRIVATE ELEC_ISA=${name})
  target_compile_options(kernels_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(core PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()
add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernels(avx2 -mavx2 -mfma -mtune=skylake)
  add_kernels(avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mtune=skylake-avx512
              -mprefer-vector-width=512)
endif()

# LAMMPS's symbols stay undefined: the program that loads the plugin supplies them.
file(GLOB_RECURSE plugin_sources CONFIGURE_DEPENDS src/lammps/*.cpp)
add_library(electrodeplugin MODULE ${plugin_sources})
set_target_properties(electrodeplugin PROPERTIES PREFIX "" LINK_DEPENDS
                      "${PROJECT_SOURCE_DIR}/cmake/exports.map")
# Compiling LAMMPS's headers takes longer than any of our files does.
set_target_properties(electrodeplugin PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
target_compile_definitions(electrodeplugin PRIVATE ELECTRODE_VERSION="${PROJECT_VERSION}")
target_link_libraries(electrodeplugin PRIVATE core host_lammps OpenMP::OpenMP_CXX)
# nodelete: OpenMP and OpenBLAS threads outlive `plugin clear`.
target_link_options(electrodeplugin PRIVATE "LINKER:--exclude-libs,ALL" "LINKER:-z,nodelete"
                    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")

if(SKBUILD)
  install(TARGETS electrodeplugin LIBRARY DESTINATION lammps_electrode)
else()
  install(TARGETS electrodeplugin LIBRARY DESTINATION lib/lammps/plugins)
endif()

if(ELECTRODE_TESTS)
  enable_testing()
  add_subdirectory(unittest/core)
endif()
