#include "core/electrode/capacitor.h"

#include "core/electrode/uniform.h"

#include <stdlib.h>
#include <string.h>

/* The tolerance is for the residual of the summed charges. The responses and the total charge may
   each use a tenth of it, and the zero-volt charges the rest. */
static const double MINOR_WEIGHT = 10, MAJOR_WEIGHT = 1 / 0.8;

/* What is assumed of parts that may serve a whole run: so many times the natural potential, and so
   many elementary charges. */
static const double LASTING_MAGNITUDE = 1000;

/* How a unit of charge spreads over the first pool when nothing else acts. Conjugate gradients keep
   totals fixed, so a multiple of this is added where a total is free. */
typedef struct {
  double *charges, *offsets;
  elec_history history;
} unit_charge;

typedef struct {
  elec_parts parts;
  unit_charge unit;
  elec_history *histories; /* of each response, and then of the zero-volt charges */
  int64_t responses_for;   /* a version of the method */
  int64_t zero_volts_for;  /* an evaluation */
  double volts_served;     /* up to this sum of potentials the responses are exact enough */
} kept_parts;

struct elec_capacitor {
  elec_context context;
  elec_unknowns unknowns;
  bool neutral;
  elec_history blank;
  elec_situation now;
  int64_t evaluation;
  bool charged; /* the present evaluation has found its charges */
  kept_parts own, for_outputs;
  elec_uniform uniform;
  elec_history direct;
  unit_charge direct_unit;
  double *work;
  elec_cg_record record;
};

static elec_status reserve_unit(const elec_capacitor *c, unit_charge *unit) {
  if (unit->charges) return ELEC_OK;
  unit->history = c->blank;
  unit->charges = calloc(c->unknowns.count + c->unknowns.electrodes, sizeof(double));
  unit->offsets = unit->charges + (unit->charges ? c->unknowns.count : 0);
  return unit->charges ? ELEC_OK : ELEC_NO_MEMORY;
}

static elec_status reserve_parts(const elec_capacitor *c, kept_parts *kept) {
  if (kept->histories) return ELEC_OK;
  const size_t size = c->unknowns.electrodes, count = c->unknowns.count;
  ELEC_TRY(elec_circuit_init(&kept->parts.circuit, (int)size, c->neutral));
  kept->parts.responses = calloc((size + 1) * count + 1, sizeof(double));
  if (!kept->parts.responses) return ELEC_NO_MEMORY;
  kept->parts.at_zero_volts = kept->parts.responses + size * count;
  kept->histories = calloc(size + 1, sizeof(elec_history));
  for (size_t n = 0; kept->histories && n <= size; n++) kept->histories[n] = c->blank;
  return kept->histories ? ELEC_OK : ELEC_NO_MEMORY;
}

static void release_unit(unit_charge *unit) {
  free(unit->charges);
  elec_release(&unit->history.storage);
}

static void release_parts(const elec_capacitor *c, kept_parts *kept) {
  elec_circuit_release(&kept->parts.circuit);
  free(kept->parts.responses);
  release_unit(&kept->unit);
  for (int n = 0; kept->histories && n <= c->unknowns.electrodes; n++)
    elec_release(&kept->histories[n].storage);
  free(kept->histories);
}

elec_capacitor *elec_capacitor_create(const elec_context *context, elec_unknowns unknowns,
                                      bool neutral, int predictor) {
  elec_capacitor *c = calloc(1, sizeof *c + (unknowns.count + 1) * sizeof(double));
  if (!c) return NULL;
  c->context = *context;
  c->unknowns = unknowns;
  c->neutral = neutral;
  c->direct = c->blank = (elec_history){.count = unknowns.count, .capacity = predictor + 1};
  c->work = (double *)(c + 1);
  return c;
}

void elec_capacitor_destroy(elec_capacitor *capacitor) {
  if (!capacitor) return;
  release_parts(capacitor, &capacitor->own);
  release_parts(capacitor, &capacitor->for_outputs);
  release_unit(&capacitor->direct_unit);
  ELEC_RELEASE_ALL(&capacitor->direct.storage, &capacitor->uniform.storage);
  free(capacitor);
}

/* For a result that will be multiplied by up to `weight`. */
static elec_cg_task task_for(const elec_capacitor *c, const double *potential, double weight,
                             elec_history *history) {
  const elec_method *method = &c->now.method;
  return (elec_cg_task){.matrix = method->matrix,
                        .version = method->version,
                        .potential = potential,
                        .tolerance = method->tolerance / (weight * weight),
                        .history = history,
                        .advance = c->now.advance};
}

static double at_most(const elec_capacitor *c, double present, double natural) {
  const double bound = present + natural;
  return c->now.method.lasting ? 2 * bound + LASTING_MAGNITUDE * natural : bound;
}

static elec_status find_unit(elec_capacitor *c, const int *leader, int first, unit_charge *unit) {
  ELEC_TRY(reserve_unit(c, unit));
  const double electron = c->now.electron;
  double totals[c->unknowns.electrodes];
  for (int e = 0; e < c->unknowns.electrodes; e++) totals[e] = e == first ? electron : 0;
  elec_cg_task task =
      task_for(c, NULL, MINOR_WEIGHT * at_most(c, c->now.total / electron, 1), &unit->history);
  task.leader = leader;
  task.totals = totals;
  return elec_cg_solve(c->now.method.cg, &task, unit->charges, unit->offsets, &c->record);
}

/* Adds charge to the pool of electrode `first` until its potentials need no offset. */
static void free_total(const elec_capacitor *c, const unit_charge *unit, int first, double *charges,
                       double *offsets) {
  const double units = -offsets[first] / unit->offsets[first];
  elec_add_scaled(c->unknowns.count, units, unit->charges, charges);
  elec_add_scaled(c->unknowns.electrodes, units, unit->offsets, offsets);
}

static elec_status solve(elec_capacitor *c, const kept_parts *kept, elec_cg_task task,
                         double *charges) {
  const elec_method *method = &c->now.method;
  double offsets[c->unknowns.electrodes];
  if (method->kind == ELEC_BY_INVERSE) {
    method->matrix.apply(method->matrix.owner, task.potential, charges);
  } else if (method->kind == ELEC_UNIFORM) {
    elec_uniform_solve(&c->uniform, &c->context, c->unknowns, task.potential, charges);
  } else {
    ELEC_TRY(elec_cg_solve(method->cg, &task, charges, offsets, &c->record));
    if (!c->neutral) free_total(c, &kept->unit, 0, charges, offsets);
  }
  return ELEC_OK;
}

void elec_capacitor_drive(const elec_capacitor *capacitor, const double *potentials,
                          double *driving) {
  const elec_situation *now = &capacitor->now;
  elec_add_by_electrode(capacitor->unknowns, now->volt, potentials, driving);
  if (now->heights)
    // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): a field has two electrodes
    elec_add_scaled(capacitor->unknowns.count, now->volt * (potentials[0] - potentials[1]),
                    now->heights, driving);
}

static elec_status find_responses(elec_capacitor *c, kept_parts *kept) {
  const int size = c->unknowns.electrodes, count = c->unknowns.count;
  const elec_method *method = &c->now.method;
  kept->responses_for = 0;
  if (method->kind == ELEC_UNIFORM && c->uniform.version != method->version) {
    c->uniform.version = 0;
    ELEC_TRY(elec_uniform_build(&c->uniform, &c->context, c->unknowns, method->matrix, c->neutral));
    c->uniform.version = method->version;
  }
  if (method->kind == ELEC_BY_ITERATION && !c->neutral)
    ELEC_TRY(find_unit(c, NULL, 0, &kept->unit));
  kept->volts_served = at_most(c, c->now.volts, c->now.natural);
  double *response = kept->parts.responses, column[size];
  for (int e = 0; e < size; e++, response += count) {
    if (c->neutral && e == size - 1) {
      /* Neutral electrodes do not respond to a potential that they share. */
      memset(response, 0, count * sizeof *response);
      for (int other = 0; other < e; other++)
        elec_add_scaled(count, -1, kept->parts.responses + (size_t)other * count, response);
    } else {
      for (int other = 0; other < size; other++) column[other] = other == e;
      elec_capacitor_drive(c, column, memset(c->work, 0, count * sizeof(double)));
      const double weight = MINOR_WEIGHT * kept->volts_served;
      ELEC_TRY(solve(c, kept, task_for(c, c->work, weight, &kept->histories[e]), response));
    }
    elec_totals(&c->context, c->unknowns, response, column);
    for (int row = 0; row < size; row++)
      kept->parts.circuit.capacitance[row * size + e] = column[row];
  }
  kept->responses_for = method->version;
  return ELEC_OK;
}

static const double *negated(const elec_capacitor *c, const double *potential) {
  for (int i = 0; i < c->unknowns.count; i++) c->work[i] = -potential[i];
  return c->work;
}

static elec_status renew_responses(elec_capacitor *c, kept_parts *kept) {
  ELEC_TRY(reserve_parts(c, kept));
  const bool outgrown =
      c->now.method.kind == ELEC_BY_ITERATION && c->now.volts + c->now.natural > kept->volts_served;
  return kept->responses_for != c->now.method.version || outgrown ? find_responses(c, kept)
                                                                  : ELEC_OK;
}

static elec_status find_parts(elec_capacitor *c, kept_parts *kept) {
  if (kept->zero_volts_for == c->evaluation) return ELEC_OK;
  ELEC_TRY(renew_responses(c, kept));
  const int size = c->unknowns.electrodes;
  double totals[size];
  for (int e = 0; e < size; e++) totals[e] = e == 0 ? -c->now.carried : 0;
  elec_cg_task task =
      task_for(c, negated(c, c->now.potential), MAJOR_WEIGHT, &kept->histories[size]);
  task.like = c->now.like;
  task.totals = task.like ? totals : NULL;
  ELEC_TRY(solve(c, kept, task, kept->parts.at_zero_volts));
  elec_totals(&c->context, c->unknowns, kept->parts.at_zero_volts, kept->parts.circuit.zero_volt);
  kept->zero_volts_for = c->evaluation;
  return ELEC_OK;
}

/* A finite field that follows from held charges needs the circuit. */
static bool does_without_parts(const elec_capacitor *c, const elec_wiring *wiring) {
  const elec_method *method = &c->now.method;
  if (!wiring || wiring->bands || method->kind != ELEC_BY_ITERATION || method->lasting)
    return false;
  return !c->now.heights ||
         !(wiring->terminals[0].holds_charge || wiring->terminals[1].holds_charge);
}

elec_status elec_capacitor_begin(elec_capacitor *capacitor, const elec_situation *situation,
                                 const elec_wiring *wiring) {
  capacitor->now = *situation;
  capacitor->evaluation++;
  capacitor->charged = false;
  return does_without_parts(capacitor, wiring) ? ELEC_OK : find_parts(capacitor, &capacitor->own);
}

static kept_parts *present_parts(elec_capacitor *c) {
  return !c->charged || c->own.zero_volts_for == c->evaluation ? &c->own : &c->for_outputs;
}

elec_status elec_capacitor_parts(elec_capacitor *capacitor, elec_parts **parts) {
  *parts = &present_parts(capacitor)->parts;
  return find_parts(capacitor, present_parts(capacitor));
}

elec_status elec_capacitor_responses(elec_capacitor *capacitor, elec_parts **parts) {
  *parts = &present_parts(capacitor)->parts;
  return renew_responses(capacitor, present_parts(capacitor));
}

elec_status elec_capacitor_respond(elec_capacitor *capacitor, const double *added, double *change) {
  kept_parts *kept = present_parts(capacitor);
  ELEC_TRY(find_parts(capacitor, kept));
  return solve(capacitor, kept, task_for(capacitor, negated(capacitor, added), MAJOR_WEIGHT, NULL),
               change);
}

/* Electrodes at a potential are one pool, and every other is its own. The offset of a pool is what
   its potentials lack. */
static elec_status charge_directly(elec_capacitor *c, const elec_wiring *wiring,
                                   elec_working_point point, double *charges) {
  const int size = c->unknowns.electrodes;
  int leader[size], driven = -1;
  double totals[size], offsets[size];
  for (int e = 0; e < size; e++) {
    const elec_terminal terminal = wiring->terminals[e];
    if (driven < 0 && !terminal.holds_charge) driven = e;
    leader[e] = terminal.holds_charge ? e : driven;
    totals[e] = terminal.holds_charge ? terminal.value : 0;
    point.potentials[e] = terminal.holds_charge ? 0 : terminal.value;
  }
  const bool shifts = driven >= 0 && wiring->has_total, fixed = shifts || c->neutral;
  const int balancing = driven >= 0 ? driven : size - 1;
  if (fixed)
    totals[balancing] += (shifts ? wiring->total : -c->now.carried) - elec_local_sum(size, totals);

  if (driven >= 0 && !fixed) ELEC_TRY(find_unit(c, leader, driven, &c->direct_unit));
  elec_cg_task task = task_for(c, negated(c, c->now.potential), MAJOR_WEIGHT, &c->direct);
  elec_capacitor_drive(c, point.potentials, c->work);
  task.leader = leader;
  task.totals = totals;
  task.like = c->now.like;
  task.signal = c->now.method.signal;
  task.start = c->now.charges;
  ELEC_TRY(elec_cg_solve(c->now.method.cg, &task, charges, offsets, &c->record));
  if (driven >= 0 && !fixed) free_total(c, &c->direct_unit, driven, charges, offsets);

  /* Neutral electrodes feel no common potential, so theirs are counted from where the wiring says.
   */
  const double zero = driven >= 0  ? (shifts ? 0 : offsets[driven])
                      : c->neutral ? elec_local_sum(size, offsets) / size
                                   : 0;
  elec_add_scaled(size, -1 / c->now.volt, offsets, point.potentials);
  for (int e = 0; e < size; e++)
    point.potentials[e] = leader[e] == driven && !shifts ? wiring->terminals[e].value
                                                         : point.potentials[e] + zero / c->now.volt;
  elec_totals(&c->context, c->unknowns, charges, point.charges);
  return ELEC_OK;
}

elec_status elec_capacitor_charge(elec_capacitor *capacitor, const elec_wiring *wiring,
                                  elec_working_point point, double *charges) {
  capacitor->charged = true;
  if (present_parts(capacitor) != &capacitor->own)
    return charge_directly(capacitor, wiring, point, charges);
  elec_parts *parts = &capacitor->own.parts;
  const int count = capacitor->unknowns.count;
  ELEC_TRY(elec_bands_solve(&parts->circuit, wiring, point));
  for (int n = 0; n < count; n++) charges[n] = parts->at_zero_volts[n];
  for (int e = 0; e < capacitor->unknowns.electrodes; e++)
    elec_add_scaled(count, point.potentials[e], parts->responses + (size_t)e * count, charges);
  return ELEC_OK;
}

elec_cg_record elec_capacitor_take_record(elec_capacitor *capacitor) {
  const elec_cg_record record = capacitor->record;
  capacitor->record = (elec_cg_record){0};
  return record;
}
