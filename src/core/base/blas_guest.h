/* Our own threads each call BLAS, so it must not start more. But the library may be the host's too,
   so its setting is changed only while a call lasts. */
#ifndef ELEC_BLAS_GUEST_H
#define ELEC_BLAS_GUEST_H

void elec_blas_enter(void);
void elec_blas_leave(void);

#define SERIALLY(call) (elec_blas_enter(), (call), elec_blas_leave())

#endif
