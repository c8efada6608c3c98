#include "lammps/fix/fix_electrode.h"

#include "core/base/blas.h"
#include "lammps/fix/electrode_roster.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "modify.h"
#include "neighbor.h"
#include "update.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lammps_electrode {

namespace {

// The long-range solver is sized for at least this many elementary charges on each electrode atom.
// That keeps A accurate, and with it the charges, however small they turn out to be.
constexpr double LEAST_FORECAST = 0.25;

} // namespace

FixElectrode::FixElectrode(LAMMPS *lmp, int narg, char **arg)
    : ScheduledFix(lmp, narg, arg), options(lmp, {arg, arg + narg}), model(lmp),
      atoms(lmp, options, model),
      field(options.ffield ? std::make_unique<FiniteField>(lmp, id, model, atoms) : nullptr),
      capacitor(lmp, {options, model, atoms, interactions, watch}, field.get()) {
  if (const FixElectrode *other = find(lmp))
    stop(FLERR, lmp,
         "There can be one electrode fix at a time. Add electrodes to fix {} with the keyword "
         "couple, or unfix it first",
         other->id);
  scalar_flag = vector_flag = array_flag = global_freq = extscalar = 1;
  extvector = extarray = 0;
  size_vector = size_array_rows = capacitor.size;
  size_array_cols = 2 * capacitor.size + 2;
  comm_forward = restart_global = 1;
  // The Gaussian terms are part of the pair style's virial; these let fix_modify switch them off.
  virial_global_flag = thermo_virial = 1;
  std::fill_n(virial, 6, 0);
  // This lets fix_modify energy through. FixSource adds the global energy.
  energy_peratom_flag = dynamic_group_allow = 1;
  atoms.groups.find();
}

FixElectrode *FixElectrode::find(LAMMPS *lmp) {
  for (int i = 0; Fix *any = lmp->modify->get_fix_by_index(i); i++)
    if (auto *fix = dynamic_cast<FixElectrode *>(any)) return fix;
  return nullptr;
}

int FixElectrode::setmask() {
  using namespace LAMMPS_NS::FixConst;
  return ScheduledFix::setmask() | POST_FORCE | MIN_ENERGY;
}

void FixElectrode::post_constructor() {
  atoms.groups.mark_union();
  if (field) field->publish();
  modify->add_fix(source_id() + " all electrode/source", 0);
}

FixElectrode::~FixElectrode() {
  if (modify->get_fix_by_id(source_id())) modify->delete_fix(source_id());
}

int FixElectrode::modify_param(int narg, char **arg) {
  return options.modify(lmp, {arg, arg + narg});
}

double FixElectrode::largest_charge(double /*size*/) const {
  // An atom alone would take V / A_ii; within an electrode it takes a small part of that.
  double volts = 0;
  for (const Setting &value : options.values) volts = std::max(volts, std::fabs(value.constant()));
  const double eta = options.eta > 0 ? options.eta : 1.8 / force->angstrom;
  return volts * model.volt() / (2 * eta);
}

void FixElectrode::forecast(std::vector<double> &q) {
  atoms.groups.find();
  const std::vector<double> sizes = atoms.groups.expected_sizes();
  std::vector<double> largest;
  for (int e = 0; e < capacitor.size; e++) {
    const double from_total =
        options.qtotal ? 2 * std::fabs(options.qtotal->constant()) / sizes[e] : 0;
    largest.push_back(
        std::max({LEAST_FORECAST * force->qelectron, largest_charge(sizes[e]), from_total}));
  }
  for (int i = 0; i < atom->nlocal; i++)
    for (int e = 0; e < capacitor.size; e++)
      if (atoms.groups.may_join(i, e)) q[i] = std::max(std::fabs(q[i]), largest[e]);
}

void FixElectrode::prepare_run() {
  audit.init();
  model.init(options.name, options.pair_style);
  check(lmp, elec_blas_prepare(model.context.threads));
  // rerun initialises fixes for every frame.
  if (!std::exchange(announced, true)) announce(lmp, style, model.context);
  if (const std::string other = model.find_gaussian_style();
      options.pair_style.empty() && !other.empty())
    stop(FLERR, lmp,
         "{} and pair style {} are two sources of eta. Replace the fix's eta by the keyword "
         "pair {}, or give NULL for eta in every pair_coeff",
         options.name, other, other);

  atoms.groups.find();
  if (!atoms.groups.any_dynamic()) atoms.groups.check_members();
  atoms.groups.mark_union();
  atoms.init();
  for (Setting &value : options.values) value.look_up(lmp);
  if (options.qtotal) options.qtotal->look_up(lmp);
  if (field) field->init();
  tallies = modify->get_compute_by_style("/tally");
  has_outside_callers = !modify->get_fix_by_style(CALLING_FIX).empty() ||
                        !modify->get_compute_by_style(CALLING_COMPUTE).empty();

  interactions = std::make_unique<ElectrodeVector>(
      lmp, model, atoms, watch, options.pair_style.empty(),
      options.algorithm == FixOptions::Algorithm::AUTOMATIC && !options.uniform);
  initialised_anew = true;
  watch.reset();
  steps_timed = 0;
  kspace_seconds = model.kspace ? model.kspace->seconds_in_compute() : 0;
}

void FixElectrode::before_forces(int vflag) {
  const bool timestep = occasion() == Occasion::STEP || occasion() == Occasion::RESUMED;
  evaluate(occasion());
  const int eflag = (update->eflag_global == update->ntimestep ? LAMMPS_NS::ENERGY_GLOBAL : 0) |
                    (update->eflag_atom == update->ntimestep ? LAMMPS_NS::ENERGY_ATOM : 0);
  if (timestep && !audit.any_later_fix()) interactions->prepare_forces(eflag, vflag);
}

void FixElectrode::evaluate(Occasion occasion) {
  const Stopwatch::Lap lap(watch, Stopwatch::OTHER);
  if (!interactions) stop(FLERR, lmp, "{} is new, so this run needs pre yes", options.name);
  const bool setup = starting = is_starting();
  awaits_forces = true;
  Changes changes;
  changes.trial = occasion == Occasion::OTHER;
  // Commands such as write_restart initialise LAMMPS anew, and run ... pre no may follow them.
  changes.setup = std::exchange(initialised_anew, false) || setup;
  changes.between_runs = std::exchange(between_runs, false);
  changes.new_step = occasion == Occasion::STEP || occasion == Occasion::RESUMED;
  // Another fix may have rebuilt the lists since the last forces.
  const bool new_lists = std::exchange(lists_seen, neighbor->ncalls) != neighbor->ncalls;
  changes.relisted = changes.setup || changes.between_runs || neighbor->ago == 0 || new_lists;
  steps_timed += changes.new_step || (occasion == Occasion::MINIMISE && !setup);

  model.follow();
  std::vector<double> now = model.signature();
  changes.interaction = now != signature;
  signature = std::move(now);
  atoms.follow(this, changes);
  // What a trial was the first to see is also news to the step, which must go as it would without.
  if (!changes.trial)
    changes.positions = std::exchange(moved_in_trials, false) || changes.positions;
  moved_in_trials = changes.trial && (moved_in_trials || changes.positions);
  matrix_changes += changes.setup || changes.matrix();
  interactions->follow(changes);
  if (changes.setup) interactions->refuse_overlaps();
  capacitor.follow(changes, holds_potentials() && !options.qtotal);
  if (changes.setup) write_phi();
  choose_charges(changes);
  if (thermo_energy || update->whichflag == 2)
    last_source_energy = source_energy(atom->q, field_strength());
  audit.note_charges();
  if (changes.slots && !changes.setup) audit.check_new_members();
  audit.check_motion(changes, interactions->bonded_pairs());
}

void FixElectrode::choose_charges(const Changes &changes) {
  const bool variables = options.has_variables();
  if (variables) modify->clearstep_compute();
  inputs.clear();
  for (const Setting &value : options.values) inputs.push_back(value.evaluate(lmp));
  std::optional<double> total;
  if (options.qtotal) total = options.qtotal->evaluate(lmp);
  // This makes LAMMPS tally every energy and virial, which can double the cost of a step.
  if (variables && (changes.setup || tallies_were_read(lmp)))
    modify->addstep_compute(update->ntimestep + 1);
  if (field && total.value_or(0) != 0) refuse_charged_field(*total);

  capacitor.apply(choose_potentials(inputs, total, changes));
}

// The energy of a charged cell in a field would depend on the origin.
void FixElectrode::refuse_charged_field(double total) const {
  double electrolyte = 0;
  for (const int i : atoms.electrolyte) electrolyte += atom->q[i];
  elec_sum(&model.context, &electrolyte, 1);
  if (std::fabs(total + electrolyte) > 1e-5 * force->qelectron)
    stop(
        FLERR, lmp,
        "{}: ffield on needs neutral electrodes. Use qtotal 0 or symm on, or a qtotal that cancels "
        "the electrolyte's charge of {:.5f} e",
        options.name, electrolyte / force->qelectron);
}

// Commands between runs may move atoms or set charges, and tell no fix.
double FixElectrode::fingerprint() const {
  double sum = 0;
  for (int i = 0; i < atom->nlocal; i++)
    sum += elec_hash_uniform(atom->tag[i]) * atom->q[i] *
           (1 + atom->x[i][0] + M_SQRT2 * atom->x[i][1] + M_PI * atom->x[i][2]);
  return sum;
}

bool FixElectrode::is_outdated() const {
  return on_any_rank(lmp, between_runs && fingerprint() != last_fingerprint);
}

void FixElectrode::write_phi() {
  if (options.write_vec.empty()) return;
  const ElectrodeRoster roster(model.context, atoms);
  elec_file file = roster.file(options.write_vec);
  const std::vector<double> phi = roster.gather(capacitor.phi.data());
  check_written(lmp, elec_vector_write(&model.context, roster.size(), phi.data(), &file), file);
}

void FixElectrode::after_forces(int eflag, int vflag) {
  if (starting) {
    audit.check_start(interactions->bonded_pairs(), holds_potentials());
    if (field && thermo_energy && !holds_potentials()) audit.check_leak(capacitor.leak());
  }
  awaits_forces = false;
  audit.check_charges();
  tally_source_terms(eflag);
  interactions->add_corrections(eflag, vflag, thermo_virial);
  if (force->pair->compute_flag && force->pair->evflag)
    for (LAMMPS_NS::Compute *tally : tallies) interactions->report_corrections(*tally);
  if (starting) report_time(0);
}

void FixElectrode::after_run() {
  capacitor.complete();
  between_runs = true;
  last_fingerprint = fingerprint();
  announced = false;
  // The variables may read other things in the next run, which need not have a set-up.
  if (options.has_variables()) modify->addstep_compute(update->ntimestep + 1);
  if (steps_timed > 0) report_time(steps_timed);
}

void FixElectrode::report_time(bigint steps) {
  const double now = model.kspace ? model.kspace->seconds_in_compute() : 0;
  watch.add(Stopwatch::KSPACE, now - std::exchange(kspace_seconds, now));
  if (options.timer) watch.report(steps);
  watch.reset();
  steps_timed = 0;
}

int FixElectrode::pack_forward_comm(int count, int *list, double *buffer, int, int *) {
  for (int n = 0; n < count; n++) buffer[n] = atoms.addresses[list[n]];
  return count;
}

void FixElectrode::unpack_forward_comm(int count, int first, double *buffer) {
  std::copy_n(buffer, count, atoms.addresses.begin() + first);
}

double FixElectrode::compute_scalar() {
  double work = 0;
  for (int e = 0; e < capacitor.size; e++) work += capacitor.charges[e] * capacitor.potentials[e];
  return -force->qe2f * work;
}

double FixElectrode::compute_array(int row, int column) {
  const int size = capacitor.size;
  capacitor.complete();
  if (column == 0) return capacitor.zero_volt_charges[row];
  if (column <= size) return capacitor.capacitance[row * size + column - 1];
  return column <= 2 * size ? capacitor.elastance[row * size + column - 1 - size] : 0;
}

} // namespace lammps_electrode
