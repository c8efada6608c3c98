#include "core/electrode/states.h"
#include "core/matrix/number_lines.h"

#include <errno.h>
#include <math.h>
#include <string.h>

/* No energy in eV, or density per atom, is beyond this. */
static const double LARGEST_VALUE = 1e9;
enum { MOST_ROWS = 10000000 };

typedef double two_numbers[2];

static void check_row(const elec_number_lines *lines, elec_file *file, long count,
                      two_numbers *table, int last) {
  const double *row = table[last];
  if (count == ELEC_NOT_A_NUMBER)
    ELEC_COMPLAIN(file, "line %ld: '%s' is not a number", lines->line, lines->bad_field);
  else if (count != 2)
    ELEC_COMPLAIN(file, "line %ld has %ld numbers, not 2%s", lines->line, count,
                  count > 2 ? ". Add up any columns for the spins, and use decimal points" : "");
  else if (row[1] < 0)
    ELEC_COMPLAIN(file, "line %ld has a negative density", lines->line);
  else if (fabs(row[0]) > LARGEST_VALUE || row[1] > LARGEST_VALUE || last == MOST_ROWS)
    ELEC_COMPLAIN(file, "line %ld has too large a number, or the file too many lines", lines->line);
  else if (last > 0 && (row[0] - table[last - 1][0]) * (table[last - 1][0] - table[0][0]) < 0)
    ELEC_COMPLAIN(file, "the energy in line %ld is out of order", lines->line);
}

/* The names of the columns may come before the first row. */
static elec_status read_rows(elec_number_lines *lines, elec_file *file, elec_buffer *storage,
                             int *rows) {
  while (!file->problem[0]) {
    two_numbers *table = elec_reserve(storage, (*rows + 1) * sizeof *table);
    if (!table) return ELEC_NO_MEMORY;
    table[*rows][0] = NAN;
    const long count = elec_number_lines_next(lines, table[*rows], 2);
    if (count == ELEC_END_OF_FILE) break;
    if (count == ELEC_NOT_A_NUMBER && *rows == 0 && isnan(table[0][0]))
      elec_number_lines_skip(lines);
    else
      check_row(lines, file, count, table, (*rows)++);
  }
  return ELEC_OK;
}

static void put_in_order(elec_file *file, two_numbers *table, int rows) {
  if (rows < 2) {
    ELEC_COMPLAIN(file, "it has fewer than two rows of numbers");
    return;
  }
  const bool falls = table[0][0] > table[rows - 1][0];
  for (int low = 0, high = rows - 1; falls && low < high; low++, high--) {
    two_numbers row;
    memcpy(row, table[low], sizeof row);
    memcpy(table[low], table[high], sizeof row);
    memcpy(table[high], row, sizeof row);
  }
  if (!(table[0][0] < 0 && table[rows - 1][0] > 0))
    ELEC_COMPLAIN(file, "its energies run from %g to %g, but the neutral Fermi level must be at 0",
                  table[0][0], table[rows - 1][0]);
}

static elec_status read_table(const elec_context *context, elec_file *file, elec_buffer *storage,
                              int *rows) {
  file->problem[0] = '\0';
  if (context->rank == 0) {
    elec_number_lines lines;
    if (!elec_number_lines_open(&lines, file->path)) ELEC_COMPLAIN(file, "%s", strerror(errno));
    lines.any_last_number = true;
    const elec_status status = read_rows(&lines, file, storage, rows);
    elec_number_lines_close(&lines);
    ELEC_TRY(status);
    if (!file->problem[0]) put_in_order(file, storage->data, *rows);
  }
  ELEC_TRY(elec_file_agree(context, file));
  MPI_Bcast(rows, 1, MPI_INT, 0, context->comm);
  if (!elec_reserve(storage, *rows * sizeof(two_numbers))) return ELEC_NO_MEMORY;
  MPI_Bcast(storage->data, 2 * *rows, MPI_DOUBLE, 0, context->comm);
  return ELEC_OK;
}

elec_status elec_states_read(const elec_context *context, elec_file *file, double kelvin,
                             elec_states **states) {
  elec_buffer storage = {0};
  int rows = 0;
  const elec_status status = read_table(context, file, &storage, &rows);
  *states = status == ELEC_OK ? elec_states_create(rows, storage.data, kelvin) : NULL;
  elec_release(&storage);
  return status == ELEC_OK && !*states ? ELEC_NO_MEMORY : status;
}
