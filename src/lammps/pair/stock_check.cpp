#include "lammps/pair/stock_check.h"

#include "lammps/host/probe_world.h"
#include "lammps/host/stock_internals.h"
#include "lammps/pair/drude_charges.h"
#include "lammps/pair/stock_terms.h"
#include "lammps/split/charge_sites.h"

#include "comm.h"
#include "force.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

// Of the way from the shortest distance that a style takes to its cutoff.
constexpr double PROBED_SHARES[] = {0.11, 0.23, 0.41, 0.67, 0.89, 0.985};

// LAMMPS's erfc is good to 1e-7, and its core-shell styles add 1e-6 to some distances. The first is
// a share of the bare Coulomb term, and the second of the short-range one.
constexpr double COULOMB_TOLERANCE = 2e-5, VDW_TOLERANCE = 1e-8;

class Check : protected Pointers {
public:
  Check(LAMMPS *lmp, const StockStyle &style, const StockTerms &read)
      : Pointers(lmp), style(style), read(read), sites(lmp), drude(DrudeFix::find(lmp)) {
    if (style.pair->tip4pflag) sites.init();
  }

  bool agrees_on(int i, int j) const;

private:
  ProbeResult expected(int i, int j, const ProbePair &probe) const;
  bool agrees_on(int i, int j, const ProbePair &probe) const;

  const StockStyle &style;
  const StockTerms &read;
  ChargeSites sites;
  const DrudeFix *drude;
};

ProbeResult Check::expected(int i, int j, const ProbePair &probe) const {
  const double lj[4] = {1, 1, 1, ProbePair::SPECIAL_LJ},
               coul[4] = {1, 1, 1, ProbePair::SPECIAL_COUL};
  const int level = probe.bonded ? 3 : 0;
  ProbeResult sum{};
  for (const Layer &term : read.terms) {
    double product = 1, r = probe.distance;
    for (int side = 0; side < 2; side++) {
      const ProbePair::End &end = probe.ends[side];
      product *=
          term.model.form.kind == ELEC_DAMPING
              ? drude_charge(term.charges, drude->role[end.type], end.charge, end.partner_charge)
              : end.charge;
      if (term.charges == Layer::Charges::ON_SITES && sites.is_oxygen(end.type))
        r += (side ? 1 : -1) * sites.site_shift(end.lean);
    }
    const elec_pair_model model = term.view();
    const elec_pair_special weights = term.weights(lj, coul);
    const elec_pair_value pair =
        elec_pair_single(&model, i, j, r * r, product, weights.lj[level], weights.coul[level]);
    sum = {sum.vdw + pair.vdw, sum.coul + pair.coul, sum.repulsion + pair.force * r};
  }
  return sum;
}

bool Check::agrees_on(int i, int j, const ProbePair &probe) const {
  const ProbeResult want = expected(i, j, probe), got = run_probe(lmp, *style.pair, probe);
  const double r = probe.distance;
  const double bare = force->qqrd2e * std::fabs(probe.ends[0].charge * probe.ends[1].charge) / r;
  // Near its zeros a term is the difference of larger ones, and the other of the two tells how
  // large.
  const double size = std::fabs(want.vdw) + r * std::fabs(want.repulsion);
  const double short_range = VDW_TOLERANCE * size + 1e-12 * force->boltz;
  const double all = short_range + COULOMB_TOLERANCE * bare;
  const auto near = [](double a, double b, double limit) {
    return std::fabs(a - b) <= limit || (!std::isfinite(a) && !std::isfinite(b));
  };
  return near(got.vdw, want.vdw, short_range) && near(got.coul, want.coul, all) &&
         near(r * got.repulsion, r * want.repulsion, all);
}

bool Check::agrees_on(int i, int j) const {
  const int a = read.types[i - 1], b = read.types[j - 1];
  const double cutoff = std::sqrt(style.pair->cutsq[a][b]), unit = force->qelectron;
  const double shortest =
      style.is_table() ? std::sqrt(StockTable::of(*style.pair, a, b)->first2) : 0;
  const double lean = 0.3 * force->angstrom;
  bool bonded = false;
  for (const double share : PROBED_SHARES) {
    for (const double q : {0.0, unit}) {
      const ProbePair probe = {{{{a, q, -0.7 * q, lean}, {b, -1.1 * q, 0.4 * q, 0.7 * lean}}},
                               shortest + share * (cutoff - shortest),
                               bonded,
                               std::max(sites.type_of_hydrogens(), 1)};
      if (!agrees_on(i, j, probe)) return false;
    }
    bonded = !bonded;
  }
  return true;
}

} // namespace

std::string find_disagreement(LAMMPS *lmp, const EwaldSplit &split, const StockStyle &style) {
  const StockTerms read(lmp, split, style, split.takeover.types);
  if (!read.readable) return "this build of LAMMPS does not let us in";
  uint64_t &verified = PairHooks::on(*style.pair).verified;
  if (verified == read.digest()) return "";

  const Check check(lmp, style, read);
  std::string problem;
  for (size_t n = lmp->comm->me; n < read.covered.size() && problem.empty(); n += lmp->comm->nprocs)
    if (const auto [i, j] = read.covered[n]; !check.agrees_on(i, j))
      problem = compose("its numbers for atom types {} and {} differ from ours", read.types[i - 1],
                        read.types[j - 1]);
  problem = first_of_any_rank(lmp, problem);
  if (problem.empty()) verified = read.digest();
  return problem;
}

} // namespace lammps_electrode
