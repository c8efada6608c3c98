#include "lammps/pair/kernel_pair.h"

#include "lammps/kspace/electrode_kspace.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "neighbor.h"
#include "update.h"

#include <algorithm>

namespace lammps_electrode {

// A line search needs forces that are the exact slope of the energy.
elec_pair_budget pair_budget(LAMMPS *lmp, const LAMMPS_NS::Pair &style) {
  const auto *kspace = dynamic_cast<const ElectrodeKSpace *>(lmp->force->kspace);
  const bool exact = !kspace || lmp->update->whichflag == 2 || style.ncoultablebits == 0 ||
                     lmp->force->pair->ncoultablebits == 0;
  return exact ? elec_pair_budget{} : kspace->pair_budget();
}

KernelPair::KernelPair(LAMMPS *lmp) : Pair(lmp), topology(lmp) {
  comm_forward = PairTopology::HOME_SIZE;
  for (const Output &output : outputs) comm_reverse_off += output.width;
  comm_reverse = comm_reverse_off; // comm_style tiled reads this one, whatever `newton` says
}

void KernelPair::start(bool four_site) {
  context = make_context(lmp);
  main_plan.reset();
  coulomb_plan.reset();
  sites = four_site ? std::make_unique<ChargeSites>(lmp) : nullptr;
  if (sites) sites->init();
  model_changed = true;
}

// The pair core is not collective, so the other ranks know nothing of a failure.
void KernelPair::check_locally(elec_status status) {
  if (status == ELEC_BAD_POSITION)
    stop_alone(FLERR, lmp,
               "An atom's position is not a number: the simulation is unstable. Check the "
               "timestep and look for overlaps");
  if (status != ELEC_OK)
    stop_alone(FLERR, lmp, "Pair style {} ran out of memory. Use more ranks or a shorter cutoff",
               force->pair_style);
}

void KernelPair::set_model(Plan &plan, const elec_pair_model &model) {
  if (!plan) {
    elec_pair *created = nullptr;
    check_locally(elec_pair_create(&context, &created));
    plan.reset(created);
    assigned_build = -1;
  }
  check_locally(elec_pair_set_model(plan.get(), &model, plan_budget, neighbor->skin));
}

void KernelPair::update_model(elec_pair_budget budget) {
  elec_pair_model whole = model();
  std::vector<elec_pair_coeff> coeffs =
      topology.without_excluded_types({whole.coeff, whole.coeff + whole.types * whole.types});
  whole.coeff = coeffs.data();
  plan_screening = whole.screening;
  plan_budget = whole.wolf ? elec_pair_budget{} : budget;
  model_changed = false;
  const auto *kspace = dynamic_cast<const ElectrodeKSpace *>(force->kspace);
  const bool shortened = kspace && !whole.wolf && kspace->coulomb_range() < whole.cut_coul;
  if (shortened) whole.coulomb_range = kspace->coulomb_range();
  if (!sites && !shortened && !coulomb_plan) return set_model(main_plan, whole);

  elec_pair_model vdw = whole;
  vdw.cut_coul = 0;
  vdw.has_self = nullptr;
  set_model(main_plan, vdw);
  for (elec_pair_coeff &coeff : coeffs) coeff.vdw = {};
  set_model(coulomb_plan, whole);
}

void KernelPair::run(const Plan &plan, const double *x, bool staged, Pair &style) {
  const size_t count = atom->nlocal + atom->nghost;
  double *targets[3];
  for (int k = 0; k < 3; k++) {
    Output &output = outputs[k];
    targets[k] = output.destination;
    if (!staged || !output.destination) continue;
    output.staged.assign(count * output.width, 0);
    targets[k] = output.staged.data();
  }
  elec_pair_special special;
  std::copy_n(force->special_lj, 4, special.lj);
  std::copy_n(force->special_coul, 4, special.coul);
  elec_pair_result result = {
      targets[0], targets[1], targets[2], style.eflag_global != 0, style.vflag_global != 0,
      0,          0,          {}};
  check_locally(elec_pair_compute(plan.get(),
                                  {atom->nlocal, static_cast<int>(count), x, atom->q, atom->type},
                                  &special, &result));
  if (style.eflag_global) {
    style.eng_vdwl += result.vdw;
    style.eng_coul += result.coul;
  }
  for (int k = 0; style.vflag_global && k < 6; k++) style.virial[k] += result.virial[k];
  if (!force->newton_pair) collect_ghost_shares();
}

// The core computes every pair once, whatever `newton` says. With newton off LAMMPS does not send
// the ghosts' shares home, so they go through arrays of our own.
void KernelPair::collect_ghost_shares() {
  comm->reverse_comm(this);
  for (const Output &output : outputs) {
    if (!output.destination) continue;
    const size_t values = static_cast<size_t>(atom->nlocal) * output.width;
    for (size_t k = 0; k < values; k++) output.destination[k] += output.staged[k];
  }
}

void KernelPair::compute_for(Pair &style, int eflag, int vflag) {
  style.compute_dummy(eflag, vflag);
  // A kspace style may choose another g_ewald after init, and a minimisation need not have one.
  const elec_pair_budget budget = pair_budget(lmp, style);
  if (model_changed || screening() != plan_screening || budget.force_error != asked_error)
    update_model(budget);
  asked_error = budget.force_error;
  if (neighbor->ago == 0 || neighbor->ncalls != assigned_build) {
    const elec_pair_topology current = topology.update(this);
    for (const Plan *plan : {&main_plan, &coulomb_plan})
      if (*plan) elec_pair_assign(plan->get(), &current);
    assigned_build = neighbor->ncalls;
  }

  const bool any = atom->nlocal + atom->nghost > 0;
  const double *x = any ? atom->x[0] : nullptr;
  outputs[0].destination = any ? atom->f[0] : nullptr;
  outputs[1].destination = any && style.eflag_atom ? style.eatom : nullptr;
  outputs[2].destination = any && style.vflag_atom ? style.vatom[0] : nullptr;
  run(main_plan, x, !force->newton_pair, style);
  if (coulomb_plan)
    run(coulomb_plan, sites ? sites->locate() : x, sites || !force->newton_pair, style);
  for (const Output &output : outputs)
    if (sites && output.destination)
      sites->share_out(output.staged.data(), output.width, output.destination);
  if (style.fdotr_is_set()) (style.*&KernelPair::virial_fdotr_compute)();
}

int KernelPair::pack_forward_comm(int n, int *atoms, double *buffer, int pbc_flag, int *pbc) {
  return topology.pack_homes(n, atoms, buffer, pbc_flag ? pbc : nullptr);
}

void KernelPair::unpack_forward_comm(int n, int first, double *buffer) {
  topology.unpack_homes(n, first, buffer);
}

int KernelPair::pack_reverse_comm(int n, int first, double *buffer) {
  double *end = buffer;
  for (const Output &output : outputs) {
    if (!output.destination) continue;
    end = std::copy_n(output.staged.data() + static_cast<size_t>(first) * output.width,
                      n * output.width, end);
  }
  return static_cast<int>(end - buffer);
}

void KernelPair::unpack_reverse_comm(int n, int *atoms, double *buffer) {
  for (Output &output : outputs) {
    if (!output.destination) continue;
    const size_t width = output.width;
    for (int k = 0; k < n; k++)
      for (size_t d = 0; d < width; d++) output.staged[atoms[k] * width + d] += *buffer++;
  }
}

double KernelPair::memory_usage() {
  size_t bytes = topology.bytes();
  for (const Plan *plan : {&main_plan, &coulomb_plan})
    bytes += *plan ? elec_pair_bytes(plan->get()) : 0;
  for (const Output &output : outputs) bytes += output.staged.capacity() * sizeof(double);
  return Pair::memory_usage() + static_cast<double>(bytes);
}

} // namespace lammps_electrode
