cmake_minimum_required(VERSION 3.20)
file(STRINGS pyproject.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(lammps-electrode VERSION ${version} LANGUAGES C CXX)

option(ELECTRODE_TESTS "Build the C tests of the core" OFF)
option(ELECTRODE_WERROR "Treat compiler warnings as errors" OFF)
option(ELECTRODE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
set(ELECTRODE_CORE "" CACHE FILEPATH "The libcore.a of another build with the same MPI, to reuse")
mark_as_advanced(ELECTRODE_CORE)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_CXX_STANDARD 17 CACHE STRING "The C++ standard: 17 or 20")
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

include(cmake/Core.cmake)

# This takes the headers of MPI, but must not link to it: the guard has to load anywhere.
add_library(host_check OBJECT src/lammps/host/host_check.c)
target_include_directories(host_check PRIVATE src)
target_link_libraries(host_check PRIVATE host_lammps)

add_library(electrodeguardplugin MODULE src/lammps/host/guard.c $<TARGET_OBJECTS:host_check>)
set_target_properties(electrodeguardplugin PROPERTIES PREFIX "")
target_include_directories(electrodeguardplugin PRIVATE src)
target_link_libraries(electrodeguardplugin PRIVATE ${CMAKE_DL_LIBS})

# LAMMPS's symbols stay undefined: the program that loads the plugin supplies them.
file(GLOB_RECURSE plugin_sources CONFIGURE_DEPENDS src/lammps/*.cpp)
add_library(electrodeplugin MODULE ${plugin_sources} $<TARGET_OBJECTS:host_check>)
set_target_properties(electrodeplugin PROPERTIES PREFIX "" LINK_DEPENDS
                      "${PROJECT_SOURCE_DIR}/cmake/exports.map")
# Compiling LAMMPS's headers takes longer than any of our files does.
set_target_properties(electrodeplugin PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
target_compile_definitions(electrodeplugin PRIVATE ELECTRODE_VERSION="${PROJECT_VERSION}")
# LAMMPS's headers come first, as a folder with MPI's may have another atom.h.
target_link_libraries(electrodeplugin PRIVATE host_lammps core OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})
# nodelete: OpenMP and OpenBLAS threads outlive `plugin clear`.
target_link_options(electrodeplugin PRIVATE "LINKER:--exclude-libs,ALL" "LINKER:-z,nodelete"
                    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")

if(SKBUILD)
  install(TARGETS electrodeplugin electrodeguardplugin LIBRARY DESTINATION lammps_electrode)
else()
  install(TARGETS electrodeplugin electrodeguardplugin LIBRARY DESTINATION lib/lammps/plugins)
endif()

if(ELECTRODE_TESTS)
  enable_testing()
  add_subdirectory(unittest/core)
  add_subdirectory(unittest/fuzz)
endif()
