#include "core/mesh/fft.h"

#include <omp.h>
#include <pthread.h>
#include <string.h>

/* FFTW's planner serves one thread at a time, and a process may hold several simulations. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

/* The waves of one column on the two planes of a twin. */
typedef double complex twin_waves[2];

/* Each thread has two arrays that hold the rows of a twin, its strips, or a column. */
static double complex *scratch_of_thread(const elec_fft *fft, int which) {
  return (double complex *)fft->scratch.data +
         (2 * omp_get_thread_num() + which) * fft->scratch_stride;
}

static size_t larger(size_t a, size_t b) {
  return a > b ? a : b;
}

/* The two passes over a twin both write whole lines, which is several times faster than across
   them. So the second reads across the lines of the first, and those are an odd number of cache
   lines apart, lest they all compete for one place in the cache. */
static int pitch_for(int length) {
  return (length + 3) / 4 * 4 | 4;
}

static fftw_plan plan_lines(fftw_iodim along, fftw_iodim lines, elec_direction direction,
                            double complex *in, double complex *out) {
  pthread_mutex_lock(&planner);
  /* Plans that are estimated, not measured, make runs repeat bit for bit. */
  fftw_plan plan = fftw_plan_guru_dft(1, &along, 1, &lines, in, out,
                                      direction == ELEC_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD,
                                      FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
  pthread_mutex_unlock(&planner);
  return plan;
}

elec_status elec_fft_init(elec_fft *fft, const elec_context *context, const elec_cell *cell,
                          const elec_mesh_shape *shape) {
  *fft = (elec_fft){.context = *context};
  ELEC_TRY(elec_pencils_init(&fft->pencils, context, cell, shape));
  const int *size = shape->size, member = fft->pencils.seat.member;
  if (member < 0) return ELEC_OK;
  const int lines[3] = {elec_rows_of(&fft->pencils, member).count,
                        elec_strip_count(&fft->pencils, member), 1};
  for (int a = 0; a < 3; a++)
    fft->scratch_stride =
        larger(fft->scratch_stride, (size_t)pitch_for(lines[a]) * pitch_for(size[a]));
  double complex *in =
      elec_reserve(&fft->scratch, 2 * context->threads * fft->scratch_stride * sizeof *in);
  if (!in) return ELEC_NO_MEMORY;
  for (int n = 0; n < 6; n++) {
    const int a = n / 2, length = size[a];
    const elec_direction direction = n % 2;
    const bool across = a == (direction == ELEC_FORWARD);
    const fftw_iodim along = {length, across ? pitch_for(lines[a]) : 1, 1};
    const fftw_iodim apart = {lines[a], across ? 1 : length, across ? length : pitch_for(length)};
    fft->plans[a][direction] = plan_lines(along, apart, direction, in, in + fft->scratch_stride);
    if (!fft->plans[a][direction]) return ELEC_NO_MEMORY;
  }
  return ELEC_OK;
}

void elec_fft_release(elec_fft *fft) {
  pthread_mutex_lock(&planner);
  for (int n = 0; n < 6; n++)
    if (fft->plans[n / 2][n % 2]) fftw_destroy_plan(fft->plans[n / 2][n % 2]);
  pthread_mutex_unlock(&planner);
  elec_release(&fft->pencils.storage);
  elec_release(&fft->scratch);
  elec_release(&fft->rows);
  elec_release(&fft->strips);
}

elec_status elec_fft_prepare(elec_fft *fft, const elec_path *path, elec_columns *columns) {
  columns->path = path;
  return elec_reserve(&fft->rows, path->to_rows.length * sizeof(double)) &&
                 elec_reserve(&fft->strips, path->to_strips.length * sizeof(double complex)) &&
                 elec_reserve(&columns->storage, path->to_columns.length * sizeof(twin_waves))
             ? ELEC_OK
             : ELEC_NO_MEMORY;
}

/* The work on twin `t` of this team, in either direction. */
typedef struct {
  const elec_fft *fft;
  const elec_path *path;
  elec_values brick;
  twin_waves *columns;
  elec_direction direction;
  int t;
} twin_job;

static void copy_patches(twin_job job, double complex *rows) {
  const elec_pencils *pencils = &job.fft->pencils;
  const elec_path *path = job.path;
  const elec_run held = elec_rows_of(pencils, pencils->seat.member);
  if (job.direction == ELEC_FORWARD) memset(rows, 0, sizeof *rows * held.count * pencils->size[0]);
  for (int n = path->first_arrival[job.t]; n < path->first_arrival[job.t + 1]; n++) {
    const elec_arrival from = path->arrivals[n];
    char *values = from.own ? job.brick.data : job.fft->rows.data;
    const elec_patch patch = {from.rectangle,
                              values + from.at * elec_value_bytes(job.brick.single),
                              from.own ? path->brick.row_stride : 0,
                              pencils->size,
                              held.first,
                              held.count,
                              (double *)rows};
    ELEC_CALL_STENCIL(job.fft->context.simd, job.brick.single, elec_patch, &patch,
                      job.direction == ELEC_BACKWARD);
  }
}

/* Between this member's rows of waves and the pieces for the members of its team. Like the waves,
   a piece runs by row on the way forward, and by wave on the way back. */
static void copy_rows(twin_job job, double complex *waves) {
  const elec_pencils *pencils = &job.fft->pencils;
  const size_t rows = elec_rows_of(pencils, pencils->seat.member).count;
  const int length = pencils->size[0], last = pencils->last_wave, members = pencils->members;
  const bool forward = job.direction == ELEC_FORWARD;
  const size_t pitch = pitch_for(forward ? length : (int)rows);
  if (!forward)
    memset(waves + (last + 1) * pitch, 0, (length - 2 * last - 1) * pitch * sizeof *waves);
  for (int member = 0; member < members; member++) {
    double complex *piece = (double complex *)job.fft->strips.data +
                            job.path->to_strips.out[member].at +
                            job.t * rows * elec_strip_count(pencils, member);
    for (const double complex *row = waves; forward && row < waves + rows * pitch; row += pitch) {
      for (int n = member; n <= last; n += members, piece += 2) {
        piece[0] = row[n];
        piece[1] = row[n ? length - n : 0];
      }
    }
    for (int n = member; !forward && n <= last; n += members, piece += 2 * rows) {
      memcpy(waves + n * pitch, piece, rows * sizeof *piece);
      if (n) memcpy(waves + (length - n) * pitch, piece + rows, rows * sizeof *piece);
    }
  }
}

/* Between the pieces from the members of the team and this member's strips. */
static void copy_strips(twin_job job, double complex *strips) {
  const elec_pencils *pencils = &job.fft->pencils;
  const size_t width = elec_strip_count(pencils, pencils->seat.member);
  const bool forward = job.direction == ELEC_FORWARD;
  const size_t pitch = pitch_for(forward ? (int)width : pencils->size[1]);
  for (int member = 0; member < pencils->members; member++) {
    const elec_run rows = elec_rows_of(pencils, member);
    double complex *piece = (double complex *)job.fft->strips.data +
                            job.path->to_strips.in[member].at + job.t * width * rows.count;
    for (int row = rows.first; forward && row < rows.first + rows.count; row++, piece += width)
      memcpy(strips + row * pitch, piece, width * sizeof *piece);
    for (size_t strip = 0; !forward && strip < width; strip++, piece += rows.count)
      memcpy(piece, strips + strip * pitch + rows.first, rows.count * sizeof *piece);
  }
}

/* Between the waves of the complex plane and those of its two real ones, column by column. */
static void copy_columns(twin_job job, double complex *restrict waves) {
  const elec_pencils *pencils = &job.fft->pencils;
  const elec_route *route = &job.path->to_columns;
  const size_t strips = elec_strip_count(pencils, pencils->seat.member);
  if (job.direction == ELEC_BACKWARD) memset(waves, 0, sizeof *waves * strips * pencils->size[1]);
  for (const elec_piece *piece = route->out; piece < route->out + route->out_count; piece++) {
    const elec_run run = elec_columns_of(pencils, elec_seat_of(pencils, piece->rank).team);
    const elec_column *column = pencils->columns + run.first;
    twin_waves *restrict two = job.columns + piece->at + (size_t)job.t * run.count;
    for (int c = 0; job.direction == ELEC_FORWARD && c < run.count; c++) {
      const double complex wave = waves[column[c].at], mirror = conj(waves[column[c].mirror]);
      two[c][0] = 0.5 * (wave + mirror);
      two[c][1] = 0.5 * CMPLX(cimag(wave - mirror), -creal(wave - mirror));
    }
    for (int c = 0; job.direction == ELEC_BACKWARD && c < run.count; c++) {
      const double complex a = two[c][0], b = two[c][1];
      waves[column[c].at] = CMPLX(creal(a) - cimag(b), cimag(a) + creal(b));
      waves[column[c].mirror] = CMPLX(creal(a) + cimag(b), creal(b) - cimag(a));
    }
  }
}

enum { ALONG_X = 1, ALONG_Y = 2 };

/* A lone member does both axes at once, while the twin is in its cache. */
static void transform_twin(twin_job job, int axes) {
  double complex *outer = scratch_of_thread(job.fft, 0), *between = scratch_of_thread(job.fft, 1);
  fftw_plan along_x = job.fft->plans[0][job.direction], along_y = job.fft->plans[1][job.direction];
  const bool forward = job.direction == ELEC_FORWARD;
  if (axes & (forward ? ALONG_X : ALONG_Y)) {
    (forward ? copy_patches : copy_columns)(job, outer);
    fftw_execute_dft(forward ? along_x : along_y, outer, between);
  }
  if (axes != (ALONG_X | ALONG_Y)) (axes == ALONG_X ? copy_rows : copy_strips)(job, between);
  if (axes & (forward ? ALONG_Y : ALONG_X)) {
    fftw_execute_dft(forward ? along_y : along_x, between, outer);
    (forward ? copy_columns : copy_patches)(job, outer);
  }
}

static void transform_twins(twin_job job, int axes) {
  const elec_pencils *pencils = &job.fft->pencils;
  const int count = elec_twins_of(job.path, pencils, pencils->seat.team).count;
#pragma omp taskloop num_tasks(elec_task_count(&job.fft->context)) firstprivate(job)
  for (int t = 0; t < count; t++) {
    job.t = t;
    transform_twin(job, axes);
  }
}

static void transform_planes(const elec_fft *fft, elec_values brick, elec_columns *columns,
                             elec_direction direction) {
  const twin_job job = {fft, columns->path, brick, columns->storage.data, direction, 0};
  if (fft->pencils.members == 1) {
    transform_twins(job, ALONG_X | ALONG_Y);
    return;
  }
  transform_twins(job, direction == ELEC_FORWARD ? ALONG_X : ALONG_Y);
  elec_route_run(&job.path->to_strips, &fft->context, direction, fft->strips.data,
                 sizeof(double complex));
  transform_twins(job, direction == ELEC_FORWARD ? ALONG_Y : ALONG_X);
}

void elec_fft_to_columns(const elec_fft *fft, elec_values brick, elec_columns *columns) {
  const elec_path *path = columns->path;
  const size_t bytes = elec_value_bytes(brick.single);
  elec_path_pack(path, &fft->pencils, ELEC_FORWARD, brick.data, fft->rows.data, bytes);
  elec_route_run(&path->to_rows, &fft->context, ELEC_FORWARD, fft->rows.data, bytes);
  transform_planes(fft, brick, columns, ELEC_FORWARD);
  elec_route_run(&path->to_columns, &fft->context, ELEC_FORWARD, columns->storage.data,
                 sizeof(twin_waves));
}

void elec_fft_from_columns(const elec_fft *fft, elec_columns *columns, elec_values brick) {
  const elec_path *path = columns->path;
  const size_t bytes = elec_value_bytes(brick.single);
  elec_route_run(&path->to_columns, &fft->context, ELEC_BACKWARD, columns->storage.data,
                 sizeof(twin_waves));
  transform_planes(fft, brick, columns, ELEC_BACKWARD);
  elec_route_run(&path->to_rows, &fft->context, ELEC_BACKWARD, fft->rows.data, bytes);
  elec_path_pack(path, &fft->pencils, ELEC_BACKWARD, brick.data, fft->rows.data, bytes);
}

/* Adds this rank's column `column` to `line`, or with `back` fills it from there. The pieces come
   in the order of the teams, and so of the twins. */
static inline void copy_line(const elec_columns *columns, size_t column_count, int column,
                             double complex *restrict line, int length, bool back) {
  const elec_route *route = &columns->path->to_columns;
  const int *used = columns->path->used;
  twin_waves *buffer = columns->storage.data;
  for (const elec_piece *piece = route->in; piece < route->in + route->in_count; piece++) {
    for (size_t at = piece->at + column; at < piece->at + piece->count; at += column_count) {
      const int twin = *used++;
      /* The next columns of so many twins are too far apart for the processor to fetch ahead. */
      __builtin_prefetch(buffer + at + 4);
      for (int side = 0; side < 2; side++) {
        const int plane = 2 * twin + side, z = plane < length ? plane : plane % length;
        if (back)
          buffer[at][side] = line[z];
        else
          line[z] += buffer[at][side];
      }
    }
  }
}

void elec_fft_filter(const elec_fft *fft, const elec_columns *const *sources, int count,
                     elec_wave_filter *filter, const void *data, elec_columns *result) {
  const int parts = elec_task_count(&fft->context), length = fft->pencils.size[2];
  const int columns = elec_columns_of(&fft->pencils, fft->pencils.seat.team).count;
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < parts; part++) {
    const elec_run run = elec_run_of(columns, part, parts);
    for (int c = run.first; c < run.first + run.count; c++) {
      double complex *line = scratch_of_thread(fft, 0), *waves = scratch_of_thread(fft, 1);
      memset(line, 0, length * sizeof *line);
      for (int n = 0; n < count; n++) copy_line(sources[n], columns, c, line, length, false);
      fftw_execute_dft(fft->plans[2][ELEC_FORWARD], line, waves);
      filter(data, part, c, waves);
      if (!result) continue;
      fftw_execute_dft(fft->plans[2][ELEC_BACKWARD], waves, line);
      copy_line(result, columns, c, line, length, true);
    }
  }
}
