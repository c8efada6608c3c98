#include "lammps/host/host_check.h"

#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* From LAMMPS's library.h. The weak ones are null where the host lacks them. */
int lammps_version(void *lmp);
int lammps_extract_setting(void *lmp, const char *name);
int lammps_config_has_mpi_support(void);
int lammps_get_mpi_comm(void *lmp);
__attribute__((weak)) void lammps_error(void *lmp, int kind, const char *message);
enum { ON_ONE_RANK = 1, ON_ALL_RANKS = 2 };

__attribute__((weak)) extern char open_mpi_world[] __asm__("ompi_mpi_comm_world");

/* Libraries of one kind have the same handles, so that any of them serves. */
static const char NO_MPI[] = "no MPI", MPICH_KIND[] = "an MPI of the MPICH family",
                  OPEN_MPI_KIND[] = "Open MPI", OTHER_KIND[] = "another MPI";

static const char *built_mpi(void) {
#if defined(MPI_STUBS)
  return NO_MPI;
#elif defined(OPEN_MPI)
  return OPEN_MPI_KIND;
#elif defined(MPICH_NAME) && !defined(MPI_ABI_VERSION)
  return MPICH_KIND;
#else
  return OTHER_KIND;
#endif
}

/* MPICH marks a communicator in the top bits of its number. The others count from zero. */
static const char *host_mpi(void *lmp) {
  if (!lammps_config_has_mpi_support()) return NO_MPI;
  if ((unsigned)lammps_get_mpi_comm(lmp) >> 26) return MPICH_KIND;
  return open_mpi_world ? OPEN_MPI_KIND : OTHER_KIND;
}

static void stop(void *lmp, int ranks, const char *message) {
  if (lammps_error)
    lammps_error(lmp, ranks, message);
  else
    fprintf(stderr, "ERROR: %s\n", message);
  exit(EXIT_FAILURE);
}

void refuse_to_run(void *lmp, const char *message) {
  stop(lmp, ON_ONE_RANK, message);
}

void refuse_other_host(void *lmp) {
#ifdef LAMMPS_BIGBIG
  const int built_bits = 64;
#else
  const int built_bits = 32;
#endif
  const int version = lammps_version(lmp), bits = 8 * lammps_extract_setting(lmp, "tagint");
  /* Some development trees add one to the number of the release before them. */
  const bool same_version = version == ELECTRODE_HOST_VERSION ||
                            version == ELECTRODE_HOST_VERSION + ELECTRODE_HOST_IS_DEVELOPMENT;
  if (same_version && bits == built_bits && host_mpi(lmp) == built_mpi()) return;

  char message[512];
  snprintf(message, sizeof message,
           "lammps-electrode was built for LAMMPS %d with %d-bit atom IDs and %s, but this is "
           "LAMMPS %d with %d-bit atom IDs and %s. Rebuild the plugin against this LAMMPS (cmake "
           "-D LAMMPS_SOURCE_DIR=... or -D LAMMPS_PREFIX=..., with its LAMMPS_SIZES, BUILD_MPI and "
           "MPI_C_COMPILER), or take it out of LAMMPS_PLUGIN_PATH",
           ELECTRODE_HOST_VERSION, built_bits, built_mpi(), version, bits, host_mpi(lmp));
  stop(lmp, ON_ALL_RANKS, message);
}
