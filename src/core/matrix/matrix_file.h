/* Matrix files: a line of atom IDs, then one line per row in that order. All collective; rank 0
   does the reading and writing. On ELEC_BAD_FILE, `problem` says what is wrong, on every rank. */
#ifndef ELEC_MATRIX_FILE_H
#define ELEC_MATRIX_FILE_H

#include "core/matrix/matrix.h"

#include <stdio.h>

ELEC_BEGIN_C

typedef struct {
  const char *path;
  const int64_t *ids; /* of our rows */
  char problem[256];
} elec_file;

/* Sets the problem, with the arguments of printf. */
#define ELEC_COMPLAIN(file, ...) snprintf((file)->problem, sizeof(file)->problem, __VA_ARGS__)

/* A file that is already there is replaced only once the new one is complete. */
elec_status elec_matrix_write(const elec_matrix *matrix, elec_file *file);
elec_status elec_vector_write(const elec_context *context, int size, const double *vector,
                              elec_file *file);

/* The file's IDs may be in any order. */
elec_status elec_matrix_read(elec_matrix *matrix, elec_file *file);

/* Gives all ranks the problem of rank 0, if it has one. */
elec_status elec_file_agree(const elec_context *context, elec_file *file);

ELEC_END_C
#endif
