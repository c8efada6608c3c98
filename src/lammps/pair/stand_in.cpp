#include "lammps/pair/stand_in.h"

#include "lammps/kspace/electrode_kspace.h"

#include "atom.h"
#include "force.h"
#include "neighbor.h"

#include <algorithm>

namespace lammps_electrode {

void StandIn::attach(LAMMPS *lmp, StockStyle stock) {
  if (!PairHooks::are_installed(*stock.pair))
    PairHooks::install(*stock.pair, std::make_unique<StandIn>(lmp, stock));
}

void StandIn::on_init_style(const PairHooks &original) {
  const auto *kspace = dynamic_cast<const ElectrodeKSpace *>(force->kspace);
  active = kspace && kspace->takes_over(stock.pair);
  const int requests = neighbor->nrequest;
  original.init_style();
  start(active && stock.pair->tip4pflag);
  if (!active) return;

  // NeighRequest's header is not installed, but like all of LAMMPS's classes it starts with
  // Pointers.
  while (neighbor->nrequest > requests)
    delete reinterpret_cast<Pointers *>(neighbor->requests[--neighbor->nrequest]);
  stock.pair->list = nullptr;
  force->pair->comm_forward = std::max(force->pair->comm_forward, comm_forward);
  force->pair->comm_reverse_off = std::max(force->pair->comm_reverse_off, comm_reverse_off);
  g_ewald = kspace->g_ewald;
  cut_coul = stock.kind->coulomb ? kspace->coulomb_cutoff() : 0;
}

// fix adapt and its like end a change of coefficients with this.
double StandIn::on_init_one(const PairHooks &original, int i, int j) {
  model_changed = true;
  return original.init_one(i, j);
}

void StandIn::on_compute(const PairHooks &original, int eflag, int vflag) {
  if (active)
    compute(eflag, vflag);
  else
    original.compute(eflag, vflag);
}

elec_pair_model StandIn::model() {
  const int types = atom->ntypes + 1;
  // The kspace style has cleared the cutoffs, and LAMMPS has set those that this style covers.
  std::vector<int> covered(types * types);
  for (int i = 1; i < types; i++)
    for (int j = i; j < types; j++) covered[i * types + j] = stock.pair->cutsq[i][j] > 0;
  auto found = stock.read(types, covered);
  if (!found) check(lmp, ELEC_NO_MEMORY);
  coeffs = std::move(*found);

  // A four-site style has no Lennard-Jones term for its hydrogens, whatever pair_coeff says.
  int dimension = 0;
  if (const auto *hydrogen = static_cast<int *>(stock.pair->extract("typeH", dimension)))
    for (int other = 1; other < types; other++)
      coeffs[*hydrogen * types + other].vdw = coeffs[other * types + *hydrogen].vdw = {};
  return {types,
          coeffs.data(),
          nullptr,
          nullptr,
          g_ewald,
          cut_coul,
          force->qqrd2e,
          false,
          stock.pair->*&StandIn::offset_flag != 0,
          0};
}

} // namespace lammps_electrode
