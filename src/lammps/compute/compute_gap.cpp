#include "lammps/compute/compute_gap.h"

#include "core/electrode/gap.h"

#include "atom.h"
#include "force.h"
#include "update.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace lammps_electrode {

namespace {

// A net change below this, in elementary charges, is the rounding of a transfer.
constexpr double NO_NET_CHANGE = 1e-6;

} // namespace

ComputeGap::ComputeGap(LAMMPS *lmp, int narg, char **arg) : ComputeElectrode(lmp, narg, arg) {
  if (narg != 4 || !utils::strmatch(arg[3], "^d_."))
    stop(FLERR, lmp,
         "compute electrode/gap takes one argument, the per-atom property with the changes of "
         "charge, such as d_change");
  property = arg[3] + 2;
  vector_flag = 1;
  size_vector = static_cast<int>(gaps.size());
  extvector = 0;
  vector = gaps.data();
}

void ComputeGap::init() {
  require_fix();
  ComputeElectrode::init();
  find_property(lmp, "compute electrode/gap", property, "the changes of charge");
  potential = std::make_unique<AtomPotential>(lmp, model, style);
}

// By atom, ghosts included.
std::vector<double> ComputeGap::read_changes() {
  const int index = find_property(lmp, "compute electrode/gap", property, "the changes of charge");
  std::vector<double> changes(atom->nmax);
  std::string problem;
  for (const int i : group_members()) {
    changes[i] = atom->dvector[index][i];
    if (!std::isfinite(changes[i]))
      problem = compose("Compute {}: d_{} of atom {} must be finite", id, property, atom->tag[i]);
    else if (changes[i] != 0 && electrodes->atoms.electrode_of_atom(i) >= 0)
      problem = compose("Compute {}: atom {} is in an electrode, so its charge cannot be set. "
                        "Take it out of the compute's group, or set its d_{} to zero",
                        id, atom->tag[i], property);
  }
  refuse_if_any(lmp, problem);
  copy_to_ghosts(changes);
  return changes;
}

double ComputeGap::uptake_per_atom(double net) const {
  const ElectrodeSettings &options = fix->settings();
  if (std::fabs(net) < NO_NET_CHANGE * force->qelectron) return 0;
  const bool driven = options.holds_any(Held::POTENTIAL);
  if (!driven && options.size() > 1)
    stop(FLERR, lmp,
         "Compute {}: d_{} changes the net charge by {:.6g}, which nothing can take up, as {} "
         "holds the charge of each electrode. Make the changes sum to zero, or use fix "
         "electrode/conp",
         id, property, net, options.name);
  const bool constrained = options.neutral() || options.qtotal || !driven;
  return constrained ? -net / electrodes->atoms.total_conductors() : 0;
}

double ComputeGap::convention(const elec_atoms &before, const double *q) const {
  return model.kspace ? model.kspace->energy_beyond_matrix({atom->nlocal, before.x, q}) : 0;
}

double ComputeGap::dot(const std::vector<double> &by_atom, const double *other) const {
  return elec_inner_product(&model.context, atom->nlocal, by_atom.data(), other);
}

// Where the electrodes' charges are held, the field follows the dipole of the cell.
double ComputeGap::frozen_field_work(const std::vector<double> &changes) const {
  const FiniteField *field = fix->finite_field();
  if (!field) return 0;
  std::vector<double> heights(atom->nlocal);
  for (const int i : group_members())
    heights[i] = field->height_of(i, fix->settings().holds_field());
  const double dipole = dot(changes, heights.data());
  const double following = fix->settings().holds_field() ? 0 : 2 * M_PI / box_cell(lmp).volume;
  return dipole * (following * dipole - applied_field());
}

void ComputeGap::compute_vector() {
  invoked_vector = update->ntimestep;
  const elec_atoms before = solved_charges();
  const ElectrodeAtoms &atoms = electrodes->atoms;
  const int local = atom->nlocal;
  const std::vector<double> changes = read_changes();
  const std::vector<double> felt =
      potential->of({before.x, changes.data(), before.width2}, electrodes);

  std::vector<double> q(before.q, before.q + local);
  elec_add_scaled(local, 1, changes.data(), q.data());
  double energy = (dot(felt, before.q) + dot(felt, q.data())) / 2 - convention(before, before.q);
  gaps[1] = force->qqrd2e * (energy + convention(before, q.data()) + frozen_field_work(changes));

  // The electrodes first take up the net change evenly, and then relax at that total.
  double net = std::accumulate(changes.begin(), changes.begin() + local, 0.0);
  elec_sum(&model.context, &net, 1);
  const double uptake = uptake_per_atom(net);
  std::vector<double> added, relaxed(atoms.count()), work(2 * relaxed.size());
  for (const int i : atoms.own) added.push_back(felt[i]);
  const elec_gap_problem problem{&model.context,
                                 atoms.unknowns(),
                                 electrodes->capacitor(),
                                 electrodes->wiring(),
                                 electrodes->working_point(),
                                 electrodes->charges.data(),
                                 electrodes->phi.data(),
                                 atoms.electronegativity.data(),
                                 added.data(),
                                 uptake,
                                 uptake != 0 ? potential->of_ones(before, *electrodes).data()
                                             : nullptr};
  std::vector<double> volts = electrodes->potentials, totals = volts, levels = electrodes->levels;
  double gained = 0;
  check(lmp, elec_gap_relax(&problem, relaxed.data(), {volts.data(), totals.data(), levels.data()},
                            &gained, work.data()));
  for (int slot = 0; slot < atoms.count(); slot++)
    q[atoms.own[slot]] += relaxed[slot] - electrodes->charges[slot];
  gaps[0] = force->qqrd2e * (energy + gained + convention(before, q.data())) +
            electrodes->source_energy(q.data(), volts) -
            electrodes->source_energy(before.q, electrodes->potentials);
  electrodes->check_levels(levels);
  for (int e = 0; e < fix->settings().size(); e++)
    gaps[0] +=
        electrodes->band_energy(e, levels[e]) - electrodes->band_energy(e, electrodes->levels[e]);
}

} // namespace lammps_electrode
