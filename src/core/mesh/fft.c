#include "core/mesh/fft.h"

#include <omp.h>
#include <pthread.h>
#include <string.h>

enum { FORWARD, BACKWARD };

/* FFTW's planner serves one thread at a time, and a process may hold several simulations. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

/* A plane's waves are a whole column apart, too far for the processor to fetch ahead by itself. */
enum { COLUMNS_AHEAD = 16 };

static elec_status list_columns(elec_fft *fft, const elec_cell *cell, double k_cutoff) {
  const int *size = fft->size;
  /* The Nyquist waves are left out: in a tilted cell they have no conjugate. */
  const int most[2] = {(size[0] - 1) / 2, (size[1] - 1) / 2};
  fft->columns =
      elec_reserve(&fft->column_storage, (size_t)(most[0] + 1) * size[1] * sizeof(elec_column));
  if (!fft->columns) return ELEC_NO_MEMORY;
  for (int n1 = -most[1]; n1 <= most[1]; n1++)
    for (int n0 = n1 < 0; n0 <= most[0]; n0++)
      if (elec_column_distance2(cell, n0, n1) <= k_cutoff * k_cutoff)
        fft->columns[fft->column_total++] =
            (elec_column){{n0, n1},
                          elec_wrap(n1, size[1]) * size[0] + n0,
                          elec_wrap(-n1, size[1]) * size[0] + elec_wrap(-n0, size[0])};
  const elec_context *context = &fft->context;
  fft->first_column = elec_share(fft->column_total, context->rank, context->size);
  fft->column_count =
      elec_share(fft->column_total, context->rank + 1, context->size) - fft->first_column;
  return ELEC_OK;
}

/* Each thread has two arrays that hold a plane or a column. */
static double complex *scratch_of_thread(const elec_fft *fft, int which) {
  return (double complex *)fft->scratch.data +
         (2 * omp_get_thread_num() + which) * fft->scratch_stride;
}

elec_status elec_fft_init(elec_fft *fft, const elec_context *context, const elec_cell *cell,
                          const elec_mesh_shape *shape) {
  *fft = (elec_fft){.context = *context};
  const int *size = memcpy(fft->size, shape->size, sizeof fft->size);
  ELEC_TRY(list_columns(fft, cell, shape->k_cutoff));
  const size_t area = (size_t)size[0] * size[1];
  fft->scratch_stride = ((area > (size_t)size[2] ? area : (size_t)size[2]) / 4 + 1) * 4;
  double complex *in =
      elec_reserve(&fft->scratch, 2 * context->threads * fft->scratch_stride * sizeof *in);
  if (!in) return ELEC_NO_MEMORY;
  double complex *out = in + fft->scratch_stride;
  /* Plans that are estimated, not measured, make runs repeat bit for bit. */
  for (int way = FORWARD; way <= BACKWARD; way++) {
    const int sign = way == FORWARD ? FFTW_FORWARD : FFTW_BACKWARD;
    pthread_mutex_lock(&planner);
    fft->plane_plan[way] = fftw_plan_dft_2d(size[1], size[0], in, out, sign, FFTW_ESTIMATE);
    fft->column_plan[way] = fftw_plan_dft_1d(size[2], in, out, sign, FFTW_ESTIMATE);
    pthread_mutex_unlock(&planner);
    if (!fft->plane_plan[way] || !fft->column_plan[way]) return ELEC_NO_MEMORY;
  }
  return ELEC_OK;
}

void elec_fft_release(elec_fft *fft) {
  pthread_mutex_lock(&planner);
  for (int way = FORWARD; way <= BACKWARD; way++) {
    if (fft->plane_plan[way]) fftw_destroy_plan(fft->plane_plan[way]);
    if (fft->column_plan[way]) fftw_destroy_plan(fft->column_plan[way]);
  }
  pthread_mutex_unlock(&planner);
  elec_planes_release(&fft->planes);
  elec_release(&fft->transpose.storage);
  elec_release(&fft->column_storage);
  elec_release(&fft->scratch);
  elec_release(&fft->by_plane);
  elec_release(&fft->by_column);
}

/* `by_plane` holds every column on this rank's planes, column by column. `by_column` holds this
   rank's columns on the planes of each other rank, in the same layout. */
elec_status elec_fft_connect(elec_fft *fft, const elec_brick *brick) {
  const elec_context *context = &fft->context;
  const elec_planes *planes = &fft->planes;
  ELEC_TRY(elec_planes_connect(&fft->planes, context, brick, fft->size[2]));
  elec_route *route = &fft->transpose;
  ELEC_TRY(elec_route_clear(route, context));
  int received = 0;
  for (int rank = 0; rank < context->size; rank++) {
    const int first = elec_share(fft->column_total, rank, context->size);
    route->out_at[rank] = 2 * first * planes->count;
    if (rank == context->rank) continue;
    const int columns = elec_share(fft->column_total, rank + 1, context->size) - first;
    const int their_planes = elec_share(planes->used_count, rank + 1, context->size) -
                             elec_share(planes->used_count, rank, context->size);
    route->out_count[rank] = 2 * columns * planes->count;
    route->in_at[rank] = received;
    route->in_count[rank] = 2 * fft->column_count * their_planes;
    received += route->in_count[rank];
  }
  const size_t own = (size_t)fft->column_total * planes->count;
  return elec_reserve(&fft->by_plane, own * sizeof(double complex)) &&
                 elec_reserve(&fft->by_column, received * sizeof(double))
             ? ELEC_OK
             : ELEC_NO_MEMORY;
}

/* Copies this rank's column `column` between `line` and the pieces that the ranks exchange. */
static void copy_column(const elec_fft *fft, int column, double complex *line, int way) {
  const elec_context *context = &fft->context;
  for (int rank = 0, end = 0; rank < context->size; rank++) {
    const int begin = end;
    end = elec_share(fft->planes.used_count, rank + 1, context->size);
    double complex *piece =
        rank == context->rank
            ? (double complex *)fft->by_plane.data + fft->transpose.out_at[rank] / 2
            : (double complex *)fft->by_column.data + fft->transpose.in_at[rank] / 2;
    piece += (size_t)column * (end - begin);
    const int *used = fft->planes.used + begin;
    if (way == FORWARD)
      for (int u = 0; u < end - begin; u++) line[used[u]] = piece[u];
    else
      for (int u = 0; u < end - begin; u++) piece[u] = line[used[u]];
  }
}

static void planes_forward(const elec_fft *fft, int own) {
  const int count = fft->planes.count;
  const bool paired = own + 1 < count;
  double complex *plane = scratch_of_thread(fft, 0), *waves = scratch_of_thread(fft, 1);
  memset(plane, 0, (size_t)fft->size[0] * fft->size[1] * sizeof *plane);
  for (int part = 0; part <= paired; part++)
    elec_planes_add_patches(&fft->planes, own + part, fft->size, (double *)plane + part);
  fftw_execute_dft(fft->plane_plan[FORWARD], plane, waves);
  double complex *out = (double complex *)fft->by_plane.data + own;
  for (int c = 0; c < fft->column_total; c++, out += count) {
    __builtin_prefetch(out + (size_t)COLUMNS_AHEAD * count + 1, 1);
    const double complex wave = waves[fft->columns[c].at];
    const double complex mirror = conj(waves[fft->columns[c].mirror]);
    out[0] = 0.5 * (wave + mirror);
    if (paired) out[1] = 0.5 * CMPLX(cimag(wave - mirror), -creal(wave - mirror));
  }
}

static void planes_backward(const elec_fft *fft, int own) {
  const int count = fft->planes.count;
  const bool paired = own + 1 < count;
  double complex *waves = scratch_of_thread(fft, 0), *plane = scratch_of_thread(fft, 1);
  memset(waves, 0, (size_t)fft->size[0] * fft->size[1] * sizeof *waves);
  const double complex *in = (double complex *)fft->by_plane.data + own;
  for (int c = 0; c < fft->column_total; c++, in += count) {
    __builtin_prefetch(in + (size_t)COLUMNS_AHEAD * count + 1);
    const double complex a = in[0], b = paired ? in[1] : 0;
    waves[fft->columns[c].at] = CMPLX(creal(a) - cimag(b), cimag(a) + creal(b));
    waves[fft->columns[c].mirror] = CMPLX(creal(a) + cimag(b), creal(b) - cimag(a));
  }
  fftw_execute_dft(fft->plane_plan[BACKWARD], waves, plane);
  for (int part = 0; part <= paired; part++)
    elec_planes_fill_patches(&fft->planes, own + part, fft->size, (double *)plane + part);
}

void elec_fft_forward(elec_fft *fft, const elec_brick *brick, const double complex *base,
                      double complex *spectrum) {
  const elec_context *context = &fft->context;
  const size_t length = fft->size[2];
  elec_route_forward(&fft->planes.route, context, brick->values, fft->planes.visitors);
#pragma omp taskloop num_tasks(elec_task_count(context))
  for (int own = 0; own < fft->planes.count; own += 2) planes_forward(fft, own);
  elec_route_forward(&fft->transpose, context, fft->by_plane.data, fft->by_column.data);
  const int parts = elec_task_count(context);
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < parts; part++) {
    double complex *line = memset(scratch_of_thread(fft, 0), 0, length * sizeof *line);
    const int end = elec_share(fft->column_count, part + 1, parts);
    for (int c = elec_share(fft->column_count, part, parts); c < end; c++) {
      double complex *waves = spectrum + c * length;
      copy_column(fft, c, line, FORWARD);
      fftw_execute_dft(fft->column_plan[FORWARD], line, waves);
      for (size_t z = 0; base && z < length; z++) waves[z] += base[c * length + z];
    }
  }
}

void elec_fft_backward(elec_fft *fft, elec_column_source *source, const void *data,
                       elec_brick *brick) {
  const elec_context *context = &fft->context;
#pragma omp taskloop num_tasks(elec_task_count(context))
  for (int c = 0; c < fft->column_count; c++) {
    double complex *waves = scratch_of_thread(fft, 0), *line = scratch_of_thread(fft, 1);
    source(data, c, waves);
    fftw_execute_dft(fft->column_plan[BACKWARD], waves, line);
    copy_column(fft, c, line, BACKWARD);
  }
  elec_route_backward(&fft->transpose, context, fft->by_column.data, fft->by_plane.data);
#pragma omp taskloop num_tasks(elec_task_count(context))
  for (int own = 0; own < fft->planes.count; own += 2) planes_backward(fft, own);
  elec_route_backward(&fft->planes.route, context, fft->planes.visitors, brick->values);
}
