/* A sheet or ring of charge has a potential in closed form, so sums of the charges and their
   moments between the points of output give the profile without any error from binning. A Gaussian
   is integrated into such sheets or rings. */
#include "core/profile/profile.h"

#include <math.h>
#include <stdlib.h>

static const double GAUSSIAN_REACH = 4.5, PIECES_PER_WIDTH = 2;

/* Intervals are half bins, and one more at each end for what lies outside. */
typedef struct {
  bool cylinders, periodic;
  int intervals;
  double start, step;
  double *charge, *moment;
} histogram;

/* Sheets have the potential -|s - s0|, rings -ln(max(r, r0)): both need one moment. */
static double coordinate(const histogram *h, double s) {
  return h->cylinders ? log(fmax(s / h->step, 1e-12)) : s;
}

static void add_sheet(const histogram *h, double position, double q) {
  double s = position - h->start;
  if (h->periodic) s -= h->intervals * h->step * floor(s / (h->intervals * h->step));
  const int place = (int)fmin(fmax(s / h->step + 1, 0), h->intervals + 1);
  h->charge[place] += q;
  h->moment[place] += q * coordinate(h, s);
}

/* exp(-x) I0(x), by its power series or its asymptotic one. */
static double scaled_bessel(double x) {
  double term = 1, sum = 1;
  for (int k = 1; term > 1e-15 * sum; k++) {
    term *= x < 25 ? x * x / (4.0 * k * k) : (2 * k - 1.0) * (2 * k - 1) / (8 * k * x);
    sum += term;
  }
  return x < 25 ? sum * exp(-x) : sum / sqrt(2 * M_PI * x);
}

static void add_gaussian(const histogram *h, double centre, double width, double q) {
  static const double node[3] = {0.1127016653792583, 0.5, 0.8872983346207417};
  static const double weight[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
  /* Pieces end where intervals do, so that the quadrature never crosses a point of output. */
  const double piece = h->step / ceil(PIECES_PER_WIDTH * h->step / width);
  const double lowest = floor((centre - h->start - GAUSSIAN_REACH * width) / piece);
  const long last = (long)((centre - h->start + GAUSSIAN_REACH * width) / piece);
  for (long n = (long)(h->cylinders ? fmax(lowest, 0) : lowest); n <= last; n++) {
    for (int k = 0; k < 3; k++) {
      const double position = h->start + ((double)n + node[k]) * piece,
                   u = (position - centre) / width;
      const double shape = h->cylinders ? 2 * position / width *
                                              scaled_bessel(2 * position * centre / (width * width))
                                        : M_2_SQRTPI / 2;
      add_sheet(h, position, q * weight[k] * piece / width * shape * exp(-u * u));
    }
  }
}

static void fill(const histogram *h, const elec_cell *box, elec_atoms atoms, elec_subset sources) {
  double axis[2];
  for (int d = 0; d < 2; d++) axis[d] = box->origin[d] + (box->edge[0][d] + box->edge[1][d]) / 2;
  for (int n = 0; n < sources.count; n++) {
    const int i = sources.index[n];
    const double *x = &atoms.x[3 * (size_t)i];
    const double position = h->cylinders ? hypot(x[0] - axis[0], x[1] - axis[1]) : x[2];
    if (atoms.width2[i] > 0)
      add_gaussian(h, position, sqrt(atoms.width2[i]), atoms.q[i]);
    else
      add_sheet(h, position, atoms.q[i]);
  }
}

/* With running sums in the histogram: the field and potential of the charges alone, at a point of
 * output. */
static void free_field(const histogram *h, const elec_cell *box, int point, double *field,
                       double *potential) {
  const double s = point * h->step, height = box->edge[2][2];
  const double below = h->charge[point], above = h->charge[h->intervals + 1] - below;
  const double moment_above = h->moment[h->intervals + 1] - h->moment[point];
  if (h->cylinders) {
    *field = point ? 2 * below / (height * s) : 0;
    *potential = -2 / height * (below * coordinate(h, s) + moment_above);
  } else {
    const double strength = 2 * M_PI * height / box->volume;
    *field = strength * (below - above);
    *potential = -strength * ((below - above) * s - h->moment[point] + moment_above);
  }
}

elec_status elec_profile(const elec_context *context, const elec_cell *box,
                         const elec_profile_settings *settings, elec_atoms atoms,
                         elec_subset sources, double *rows) {
  const bool cylinders = settings->cylinders;
  const int intervals = 2 * settings->bins, places = intervals + 2;
  const double height = box->edge[2][2];
  const double extent =
      cylinders ? fmin(elec_cell_height(box, 0), elec_cell_height(box, 1)) / 2 : height;
  double *sums = calloc(2 * (size_t)places, sizeof *sums);
  if (!sums) return ELEC_NO_MEMORY;
  const histogram h = {cylinders,          !cylinders && box->periodic[2],
                       intervals,          cylinders ? 0 : box->origin[2],
                       extent / intervals, sums,
                       sums + places};
  fill(&h, box, atoms, sources);
  elec_sum(context, sums, 2 * places);
  for (int place = 1; place < places; place++) {
    h.charge[place] += h.charge[place - 1];
    h.moment[place] += h.moment[place - 1];
  }

  /* The boundary adds the field uniform + slope s. */
  const double total = h.charge[places - 1], volume = settings->background_volume;
  const double per_volume = volume > 0 ? (cylinders ? 2 : 4) * M_PI / volume : 0;
  const double slope = -per_volume * total;
  const double uniform =
      settings->applied_field +
      (settings->cancel_mean_field ? per_volume * h.moment[places - 1] : slope * h.start);
  double field = 0, reference = 0;
  free_field(&h, box, 0, &field, &reference);
  for (int bin = 0; bin < settings->bins; bin++, rows += ELEC_PROFILE_COLUMNS) {
    const double s = (2 * bin + 1) * h.step,
                 area = cylinders ? 2 * M_PI * s * height : box->volume / height;
    double potential = 0;
    free_field(&h, box, 2 * bin + 1, &field, &potential);
    rows[0] = h.start + s;
    rows[1] = (h.charge[2 * bin + 2] - h.charge[2 * bin]) / (area * 2 * h.step);
    rows[2] = field + uniform + slope * s;
    rows[3] = potential - reference - (uniform + slope * s / 2) * s;
  }
  free(sums);
  return ELEC_OK;
}
