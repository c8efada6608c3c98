#include "lammps/pair/kernel_pair.h"

#include "lammps/host/schedule.h"
#include "lammps/split/ewald_split.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "neighbor.h"

#include <algorithm>

namespace lammps_electrode {

namespace {

// Damping terms are sized for charges this much above the present ones.
constexpr double CHARGE_MARGIN = 1.25;

} // namespace

void KernelPair::start() {
  const elec_context before = std::exchange(context, make_context(lmp));
  for (Engine &engine : engines) {
    if (before.threads != context.threads || before.simd != context.simd) engine.plans.clear();
    engine.version.reset();
    engine.build.reset();
  }
  if (tip4pflag) sites.init();
}

elec_pair_budget KernelPair::budget_now(const Pair &style) const {
  const EwaldSplit *split = EwaldSplit::find(lmp);
  return split && may_be_rough && is_plain(ScheduledFix::occasion_in(lmp))
             ? split->pair_budget(lmp, style)
             : elec_pair_budget{};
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

void KernelPair::set_model(Engine &engine, size_t layer) {
  const elec_pair_model model = engine.layers[layer].view();
  check_locally(
      elec_pair_set_model(engine.plans[layer].get(), &model, engine.budget, neighbor->skin));
}

void KernelPair::follow(Engine &engine, elec_pair_budget budget) {
  PairTopology &topology = engine.topology;
  bool assign = neighbor->ago == 0 || engine.build != neighbor->ncalls;
  if (assign) {
    engine.build.reset();
    talking = &engine;
    topology.update(this);
    engine.drude.find_partners();
  }
  const size_t known_types = topology.types().size();
  assign = topology.number_types() || assign;

  if (engine.version != version() || topology.types().size() != known_types) {
    engine.version.reset();
    engine.budget = budget;
    Keepsakes keepsakes;
    std::vector<Layer> layers = terms_among(topology.types(), keepsakes);
    for (Layer &term : layers) topology.drop_excluded_types(term);
    layers = merged(std::move(layers));
    assign = assign || layers.size() > engine.plans.size();
    engine.plans.resize(layers.size());
    for (size_t n = 0; n < std::min(layers.size(), engine.layers.size()); n++)
      if (layers[n].charges == engine.layers[n].charges)
        layers[n].model.largest_charge = engine.layers[n].model.largest_charge;
    engine.layers = std::move(layers);
    engine.keepsakes = std::move(keepsakes);
    for (size_t n = 0; n < engine.plans.size(); n++) {
      elec_pair *created = nullptr;
      if (!engine.plans[n]) check_locally(elec_pair_create(&context, &created));
      if (created) engine.plans[n].reset(created);
      set_model(engine, n);
    }
    engine.version = version();
  }
  const elec_pair_topology current = topology.view();
  for (size_t n = 0; assign && n < engine.plans.size(); n++)
    elec_pair_assign(engine.plans[n].get(), &current);
  engine.build = neighbor->ncalls;
}

void KernelPair::clear_staged() {
  const size_t count = atom->nlocal + atom->nghost;
  for (Output &output : outputs)
    if (output.destination) output.staged.assign(count * output.width, 0);
}

void KernelPair::run(Engine &engine, size_t n, bool exact_energy, Pair &style) {
  Layer &layer = engine.layers[n];
  const bool on_sites = layer.charges == Layer::Charges::ON_SITES;
  elec_pair_atoms atoms = {atom->nlocal, atom->nlocal + atom->nghost,
                           on_sites ? sites.current() : atom->x[0], atom->q};
  if (layer.model.form.kind == ELEC_DAMPING) {
    double largest = 0;
    atoms.q = engine.drude.of_kind(layer.charges, largest);
    if (largest > layer.model.largest_charge) {
      layer.model.largest_charge = CHARGE_MARGIN * largest;
      set_model(engine, n);
    }
  }

  if (on_sites) clear_staged();
  double *targets[3];
  for (int k = 0; k < 3; k++) {
    const bool staged = outputs[k].destination && (on_sites || !force->newton_pair);
    targets[k] = staged ? outputs[k].staged.data() : outputs[k].destination;
  }
  const elec_pair_special special = layer.weights(force->special_lj, force->special_coul);
  elec_pair_result result = {targets[0],
                             targets[1],
                             targets[2],
                             style.eflag_global != 0,
                             style.vflag_global != 0,
                             exact_energy,
                             0,
                             0,
                             {}};
  check_locally(elec_pair_compute(engine.plans[n].get(), atoms, &special, &result));
  if (style.eflag_global) {
    style.eng_vdwl += result.vdw;
    style.eng_coul += result.coul;
  }
  for (int k = 0; style.vflag_global && k < 6; k++) style.virial[k] += result.virial[k];
  for (const Output &output : outputs)
    if (on_sites && output.destination)
      sites.share_out(output.staged.data(), output.width, output.destination);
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
  const elec_pair_budget budget = budget_now(style);
  Engine &engine = engines[budget.force_error == 0];
  follow(engine, budget);
  if (tip4pflag) sites.locate();

  const bool any = atom->nlocal + atom->nghost > 0;
  outputs[0].destination = any ? atom->f[0] : nullptr;
  outputs[1].destination = any && style.eflag_atom ? style.eatom : nullptr;
  outputs[2].destination = any && style.vflag_atom ? style.vatom[0] : nullptr;
  if (!force->newton_pair) clear_staged();
  // The energy of a run 0 is often differenced, and costs little.
  const bool exact_energy = ScheduledFix::occasion_in(lmp) == Occasion::SETUP;
  for (size_t n = 0; any && n < engine.layers.size(); n++) run(engine, n, exact_energy, style);
  if (!force->newton_pair) collect_ghost_shares();
  if (style.fdotr_is_set()) (style.*&KernelPair::virial_fdotr_compute)();
}

int KernelPair::pack_forward_comm(int n, int *atoms, double *buffer, int pbc_flag, int *pbc) {
  return talking->topology.pack_homes(n, atoms, buffer, pbc_flag ? pbc : nullptr);
}

void KernelPair::unpack_forward_comm(int n, int first, double *buffer) {
  talking->topology.unpack_homes(n, first, buffer);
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

double KernelPair::count_pairs() const {
  double pairs = 0;
  for (const Plan &plan : engines[engines[0].plans.empty()].plans)
    pairs += plan ? elec_pair_count(plan.get()) : 0;
  return pairs;
}

double KernelPair::memory_usage() {
  size_t bytes = 0;
  for (const Engine &engine : engines) {
    bytes += engine.topology.bytes();
    for (const Plan &plan : engine.plans) bytes += plan ? elec_pair_bytes(plan.get()) : 0;
  }
  for (const Output &output : outputs) bytes += output.staged.capacity() * sizeof(double);
  return Pair::memory_usage() + static_cast<double>(bytes);
}

} // namespace lammps_electrode
