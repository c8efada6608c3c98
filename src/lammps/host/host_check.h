/* Whether the LAMMPS that loads us is the one that we were compiled for. It may be any LAMMPS, so
   it is spoken to through its C interface alone, which has no class layout. */
#ifndef ELECTRODE_HOST_CHECK_H
#define ELECTRODE_HOST_CHECK_H

#ifdef __cplusplus
extern "C" {
#endif

/* Ends the process with an error unless `lmp` has our version, integer sizes and kind of MPI. */
void refuse_other_host(void *lmp);

/* Ends the process with an error that this rank may be alone with. */
void refuse_to_run(void *lmp, const char *message);

#ifdef __cplusplus
}
#endif
#endif
