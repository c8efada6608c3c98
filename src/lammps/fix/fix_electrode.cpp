#include "lammps/fix/fix_electrode.h"

#include "lammps/fix/fix_field.h"
#include "lammps/fix/fix_options.h"

#include "core/base/blas.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "modify.h"
#include "update.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lammps_electrode {

FixElectrode::FixElectrode(LAMMPS *lmp, int narg, char **arg, Held held)
    : ScheduledFix(lmp, narg, arg), options(read_fix_command(lmp, {arg, arg + narg}, held)),
      model(lmp), around{options, model, groups, watch,
                         [this](std::vector<double> &by_atom) {
                           relayed = &by_atom;
                           comm->forward_comm(this);
                         }},
      field(options.ffield ? std::make_unique<FiniteField>(lmp, around) : nullptr),
      audit(lmp, *this, around, field.get()) {
  if (const FixElectrode *other = find(lmp))
    stop(FLERR, lmp,
         "There can be one electrode fix at a time. Add electrodes to fix {} with the keyword "
         "couple, or unfix it first",
         other->id);
  scalar_flag = vector_flag = array_flag = global_freq = extscalar = 1;
  extvector = extarray = 0;
  size_vector = size_array_rows = options.size();
  size_array_cols = 2 * options.size() + 2;
  comm_forward = restart_global = 1;
  // The Gaussian terms are part of the pair style's virial; these let fix_modify switch them off.
  virial_global_flag = thermo_virial = 1;
  std::fill_n(virial, 6, 0);
  // This lets fix_modify energy through. FixSource adds the global energy.
  energy_peratom_flag = dynamic_group_allow = 1;
  if (options.has_molecules() && !atom->molecule_flag)
    stop(FLERR, lmp,
         "{}: the keyword molecules needs molecule IDs. Use atom_style full, or fix property/atom "
         "mol",
         options.name);
  currents.resize(options.size());
  groups.find();
  by_purpose[ELEC_FOR_STEP] = std::make_unique<Electrodes>(lmp, around, matrix, field.get());
  latest = by_purpose[ELEC_FOR_STEP].get();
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
  groups.mark_union();
  if (field) {
    field->find(false);
    FixField::define_variables(lmp, options, field->top);
    FixField::add(lmp, id, [this] { return present().field_strength(); });
  }
  modify->add_fix(source_id() + " all electrode/source", 0);
}

FixElectrode::~FixElectrode() {
  if (modify->get_fix_by_id(source_id())) modify->delete_fix(source_id());
  if (field) FixField::remove(lmp, id);
}

int FixElectrode::modify_param(int narg, char **arg) {
  return read_fix_modify(lmp, {arg, arg + narg}, options);
}

void FixElectrode::prepare_run() {
  audit.check_commands();
  model.init(options.name, options.pair_style);
  check(lmp, elec_blas_prepare(model.context.threads));
  // rerun initialises fixes for every frame.
  if (!std::exchange(announced, true)) announce(lmp, style, model.context);

  groups.find();
  if (!groups.any_dynamic()) groups.check_members();
  groups.mark_union();
  groups.take_over_filling();
  integrated = groups.any_in(integrated_groups(lmp));
  audit.check_sources();
  for (auto &electrode : options.electrodes) electrode.value.look_up(lmp);
  if (options.qtotal) options.qtotal->look_up(lmp);
  tallies = modify->get_compute_by_style("/tally");
  has_outside_callers = !modify->get_fix_by_style(CALLING_FIX).empty() ||
                        !modify->get_compute_by_style(CALLING_COMPUTE).empty();
  awaits_forces = false;
  watch.reset();
  steps_timed = 0;
  kspace_seconds = model.kspace ? model.kspace->seconds_in_compute() : 0;
}

// The life of one step, up to the pair style.
void FixElectrode::before_forces(int vflag) {
  const Stopwatch::Lap lap(watch, Stopwatch::OTHER);
  if (!model.is_initialised())
    stop(FLERR, lmp, "{} is new, so this run needs pre yes", options.name);
  const Occasion now = occasion();
  const Visit visit{now, is_starting(), is_starting() || now == Occasion::RESUMED};
  steps_timed += is_timestep(now) || (now == Occasion::MINIMISE && !visit.starting);
  last_fingerprint.reset();

  if (is_timestep(now)) totals_before = by_purpose[ELEC_FOR_STEP]->totals;
  evaluate(is_plain(now) ? ELEC_FOR_STEP : ELEC_FOR_TRIAL, visit);
  for (int e = 0; is_within_step(now) && e < options.size(); e++)
    currents[e] = (latest->totals[e] - totals_before[e]) / update->dt;
  if (visit.starting) write_phi();
  audit.after_charges(*latest, visit);

  // The forces are found now, while the ranks are in step and the threads awake.
  const int eflag = (update->eflag_global == update->ntimestep ? LAMMPS_NS::ENERGY_GLOBAL : 0) |
                    (update->eflag_atom == update->ntimestep ? LAMMPS_NS::ENERGY_ATOM : 0);
  if (is_within_step(now) && later_fixes().empty())
    latest->interactions.prepare_forces(eflag, vflag);
}

void FixElectrode::evaluate(elec_purpose purpose, const Visit &visit) {
  const bool lasting = purpose != ELEC_FOR_READING;
  const bool afresh = visit.renumbered || replaced_charges();
  const Lend<bool> busy(evaluating, true);
  if (!by_purpose[purpose])
    by_purpose[purpose] = std::make_unique<Electrodes>(lmp, around, matrix, field.get());
  Electrodes &electrodes = *(latest = by_purpose[purpose].get());
  read_for.reset();
  awaits_forces = true;

  model.follow();
  if (lasting) groups.fill_dynamic(visit.starting);
  if (field && lasting && visit.renumbered) {
    field->find(true);
    FixField::define_variables(lmp, options, field->top);
  } else if (field && lasting && lists_are_new(lmp)) {
    field->track();
  }
  const bool variables = options.has_variables() && (lasting || !visit.renumbered);
  if (variables) modify->clearstep_compute();
  electrodes.find_potential(visit);
  if (lasting || !visit.renumbered) read_values();
  // This makes LAMMPS tally every energy and virial, which can double the cost of a step.
  if (variables && (visit.starting || tallies_were_read(lmp)))
    modify->addstep_compute(update->ntimestep + 1);
  for (int e = 0; e < options.size(); e++) electrodes.terminals[e].value = values[e];
  if (options.qtotal) electrodes.total = values.back();
  adjust(electrodes, visit.occasion, afresh, lasting);
  if (field) refuse_charged_field(electrodes);
  electrodes.charge();

  if (thermo_energy || visit.occasion == Occasion::MINIMISE)
    electrodes.energy_of_sources = electrodes.source_energy(atom->q, electrodes.potentials);
  electrodes.interactions.bonded.set_mending(mends_bonded_pairs());
}

// Where the atoms may move, or pe is compared. But charges for another model get no forces of ours.
bool FixElectrode::mends_bonded_pairs() const {
  const bool moving = integrated || by_purpose[ELEC_FOR_STEP]->atoms.has_moved();
  return (moving || thermo_energy || update->whichflag != 1) &&
         (!model.kspace || model.kspace->compute_flag);
}

// Evaluates the atoms as they are, does some `work`, and leaves all as it was.
void FixElectrode::aside(bool renumbered, const std::function<void()> &work) {
  const Stopwatch::Lap lap(watch, Stopwatch::OTHER);
  const Lend<Electrodes *> back(latest, latest);
  const Lend<bool> awaited(awaits_forces, false);
  const Lend<std::vector<double>> read(values, values);
  const std::vector<double> q(atom->q, atom->q + atom->nlocal + atom->nghost);
  const AtExit put_back([&] { std::copy(q.begin(), q.end(), atom->q); });
  evaluate(ELEC_FOR_READING, {Occasion::OTHER, false, renumbered});
  work();
}

void FixElectrode::read_values() {
  std::vector<const Setting *> settings;
  for (const auto &electrode : options.electrodes) settings.push_back(&electrode.value);
  if (options.qtotal) settings.push_back(&*options.qtotal);
  values.resize(settings.size());
  for (size_t n = 0; n < settings.size(); n++) values[n] = settings[n]->evaluate(lmp);
  if (!options.has_variables()) return;
  // Ranks that disagreed would solve different problems.
  MPI_Bcast(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, 0, world);
  for (size_t n = 0; n < settings.size(); n++)
    if (!std::isfinite(values[n]))
      stop(FLERR, lmp, "Variable {} of the electrode fix is not finite. Check its formula",
           settings[n]->name());
}

// The energy of a charged cell in a field would depend on the origin.
void FixElectrode::refuse_charged_field(const Electrodes &electrodes) const {
  if (!options.symm && !options.qtotal && !options.holds_any(Held::POTENTIAL)) {
    double sum = electrodes.carried;
    for (const elec_terminal &terminal : electrodes.terminals) sum += terminal.value;
    if (std::fabs(sum) > 1e-10 * (std::fabs(electrodes.terminals[0].value) +
                                  options.has_molecules() * force->qelectron))
      stop(FLERR, lmp,
           "{}: ffield on needs neutral electrodes, but their charges sum to {}. Make them "
           "opposite, or use symm on",
           options.name, sum);
  }
  if (electrodes.total.value_or(0) == 0) return;
  double electrolyte = 0;
  for (const int i : electrodes.atoms.electrolyte) electrolyte += atom->q[i];
  elec_sum(&model.context, &electrolyte, 1);
  if (std::fabs(electrodes.total.value_or(0) + electrolyte) > 1e-5 * force->qelectron)
    stop(
        FLERR, lmp,
        "{}: ffield on needs neutral electrodes. Use qtotal 0 or symm on, or a qtotal that cancels "
        "the electrolyte's charge of {:.5f} e",
        options.name, electrolyte / force->qelectron);
}

void FixElectrode::write_phi() const {
  if (options.write_vec.empty()) return;
  const ElectrodeRoster roster(model.context, latest->atoms);
  elec_file file = roster.file(options.write_vec);
  const std::vector<double> phi = roster.gather(roster.rows_of(latest->atoms), latest->phi.data());
  check_written(lmp, elec_vector_write(&model.context, roster.size(), phi.data(), &file), file);
}

// The rest of the step, after the kspace style.
void FixElectrode::after_forces(int eflag, int vflag) {
  if (!std::exchange(awaits_forces, false)) return;
  audit.after_forces(*latest, is_starting());
  ev_init(eflag, 0);
  if (thermo_energy && eflag_atom) {
    const std::vector<double> terms = latest->source_terms(atom->q, latest->potentials);
    std::copy(terms.begin(), terms.end(), eatom);
  }
  latest->add_corrections(eflag, vflag, thermo_virial);
  if (force->pair->compute_flag && force->pair->evflag)
    for (LAMMPS_NS::Compute *tally : tallies) latest->interactions.report_corrections(*tally);
  if (is_starting()) report_time(0);
}

// Most Monte Carlo fixes leave out pre_reverse.
void FixElectrode::post_force(int /*vflag*/) {
  if (std::exchange(awaits_forces, false))
    latest->add_corrections(LAMMPS_NS::ENERGY_GLOBAL, 0, false);
}

void FixElectrode::after_run() {
  announced = false;
  if (!latest->capacitor()) return;
  // Later commands may take away what the outputs would need.
  present().parts();
  last_fingerprint = fingerprint();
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
  for (int n = 0; n < count; n++) buffer[n] = (*relayed)[list[n]];
  return count;
}

void FixElectrode::unpack_forward_comm(int count, int first, double *buffer) {
  std::copy_n(buffer, count, relayed->begin() + first);
}

} // namespace lammps_electrode
