# Every test_*.c is one program, run on one rank and on three.
if(HOST_IS_WHEEL)
  find_program(MPIEXEC_EXECUTABLE mpiexec HINTS "${mpi_headers}/../bin" NO_DEFAULT_PATH REQUIRED)
endif()
# Threads and ranks that spin while they wait are very slow when they share a core.
set(no_spinning OMP_WAIT_POLICY=passive MPIR_CVAR_CH4_PROGRESS_THROTTLE=1
                MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT=20)
file(GLOB_RECURSE tests CONFIGURE_DEPENDS test_*.c)
foreach(source ${tests})
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE ../support)
  target_link_libraries(${name} PRIVATE core ${HOST_MPI_LIBRARIES})
  add_test(NAME ${name} COMMAND ${name})
  add_test(NAME ${name}_3_ranks COMMAND "${MPIEXEC_EXECUTABLE}" -n 3 $<TARGET_FILE:${name}>)
  set_tests_properties(${name} ${name}_3_ranks PROPERTIES ENVIRONMENT "${no_spinning}")
endforeach()
