# The libFuzzer targets. They link with Clang alone, and only `make fuzz` builds them. That takes the
# core from the release build, so the readers in it are compiled again here, with the sanitizers.
if(NOT HOST_IS_WHEEL)
  return()
endif()

set(matrix "${PROJECT_SOURCE_DIR}/src/core/matrix")
add_library(readers OBJECT EXCLUDE_FROM_ALL ${matrix}/decimal.c ${matrix}/number_lines.c
            ${matrix}/matrix_read.c ${matrix}/matrix.c ${matrix}/../electrode/states.c
            ${matrix}/../electrode/states_read.c)
target_link_libraries(readers PUBLIC core)
# Clang compares the counter of a taskloop with a variable of its own.
target_compile_options(readers PRIVATE -Wno-sign-compare)
set_target_properties(readers PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

add_library(simulation OBJECT EXCLUDE_FROM_ALL simulation.cpp)
target_include_directories(simulation PUBLIC "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(simulation PUBLIC host_lammps ${lammps_library})
add_dependencies(simulation electrodeplugin)

add_custom_target(fuzzers)
function(add_fuzzer name library)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL fuzz_${name}.c)
  target_include_directories(fuzz_${name} PRIVATE ../support)
  target_link_libraries(fuzz_${name} PRIVATE ${library} ${HOST_MPI_LIBRARIES})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  # The plugin takes the sanitizers' functions from the program.
  set_target_properties(fuzz_${name} PROPERTIES ENABLE_EXPORTS ON C_VISIBILITY_PRESET default)
  add_dependencies(fuzzers fuzz_${name})
endfunction()
add_fuzzer(decimal readers)
add_fuzzer(matrix_file readers)
add_fuzzer(states readers)
add_fuzzer(restart simulation)
add_fuzzer(pair_coeffs simulation)
