#include "core/matrix/matrix_file.h"

#include "core/matrix/decimal.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
  FILE *stream;
  char target[PATH_MAX], temporary[PATH_MAX + 32];
} output;

elec_status elec_file_agree(const elec_context *context, elec_file *file) {
  MPI_Bcast(file->problem, sizeof file->problem, MPI_CHAR, 0, context->comm);
  return file->problem[0] ? ELEC_BAD_FILE : ELEC_OK;
}

static void note_errno(elec_file *file) {
  if (!file->problem[0]) ELEC_COMPLAIN(file, "%s", strerror(errno));
}

static elec_status begin(const elec_context *context, int size, elec_file *file, output *out) {
  out->stream = NULL;
  out->temporary[0] = file->problem[0] = '\0';
  if (context->rank == 0) {
    /* Renaming would replace a link, a pipe or a device, where the user means to write through it.
     */
    if (!realpath(file->path, out->target))
      snprintf(out->target, sizeof out->target, "%s", file->path);
    struct stat present;
    if (stat(out->target, &present) != 0 || S_ISREG(present.st_mode))
      snprintf(out->temporary, sizeof out->temporary, "%s.%ld.part", out->target, (long)getpid());
    out->stream = fopen(out->temporary[0] ? out->temporary : out->target, "w");
    if (!out->stream) note_errno(file);
    for (int i = 0; out->stream && i < size; i++)
      fprintf(out->stream, "%20" PRId64 "%s", file->ids[i], i + 1 == size ? "\n" : "");
  }
  return elec_file_agree(context, file);
}

static void write_rows(const output *out, elec_file *file, const double *values, int rows,
                       int columns) {
  for (int i = 0; out->stream && !file->problem[0] && i < rows; i++) {
    for (int j = 0; j < columns; j++) {
      char field[ELEC_FIELD_WIDTH + 1];
      elec_format_field(*values++, field);
      fwrite(field, 1, ELEC_FIELD_WIDTH, out->stream);
    }
    if (fputc('\n', out->stream) == EOF || ferror(out->stream)) note_errno(file);
  }
}

static elec_status finish(const elec_context *context, elec_file *file, output *out) {
  if (out->stream) {
    const bool renaming = out->temporary[0];
    if (fflush(out->stream) != 0 || (renaming && fsync(fileno(out->stream)) != 0)) note_errno(file);
    if (fclose(out->stream) != 0) note_errno(file);
    if (renaming && !file->problem[0] && rename(out->temporary, out->target) != 0) note_errno(file);
    if (renaming && file->problem[0]) remove(out->temporary);
  }
  return elec_file_agree(context, file);
}

elec_status elec_matrix_write(const elec_matrix *matrix, elec_file *file) {
  const int size = matrix->size;
  double *rows = malloc((size_t)ELEC_BLOCK_ROWS * size * sizeof *rows);
  if (!rows) return ELEC_NO_MEMORY;
  output out;
  const elec_status status = begin(&matrix->context, size, file, &out);
  for (int first = 0, count = 0; status == ELEC_OK && first < size; first += count) {
    count = elec_matrix_fetch_rows(matrix, first, rows);
    write_rows(&out, file, rows, count, size);
  }
  free(rows);
  return finish(&matrix->context, file, &out);
}

elec_status elec_vector_write(const elec_context *context, int size, const double *vector,
                              elec_file *file) {
  output out;
  if (begin(context, size, file, &out) == ELEC_OK) write_rows(&out, file, vector, size, 1);
  return finish(context, file, &out);
}
