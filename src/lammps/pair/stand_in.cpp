#include "lammps/pair/stand_in.h"

#include "lammps/pair/stock_terms.h"

#include "force.h"

#include <algorithm>

namespace lammps_electrode {

StandIn::StandIn(LAMMPS *lmp, std::vector<StockStyle> served, SpareLists &lists)
    : KernelPair(lmp), styles(std::move(served)), lists(lists) {
  comm_forward = FORWARD_SIZE;
  comm_reverse = comm_reverse_off = REVERSE_SIZE;
  for (const StockStyle &style : styles) tip4pflag |= style.pair->tip4pflag;
}

// A new style may have the address of an old one, but not its hooks.
bool StandIn::serves(const std::vector<StockStyle> &others) const {
  return std::equal(styles.begin(), styles.end(), others.begin(), others.end(),
                    [this](const StockStyle &own, const StockStyle &other) {
                      return own.pair == other.pair &&
                             PairHooks::on(*other.pair).listener.lock().get() == this;
                    });
}

void StandIn::on_compute(Pair &pair, int eflag, int vflag) {
  const PairHooks &hooks = PairHooks::on(pair);
  // A fit is never exact, but the stock style is.
  if (styles.front().kind->is_fitted() && budget_now(pair).force_error == 0) {
    lists.provide(pair);
    return hooks.compute(eflag, vflag);
  }
  // A threaded sub-style may have to add up the threads' forces from those before it.
  if (is_threaded(pair) && force->pair != &pair) {
    LAMMPS_NS::NeighList empty(lmp);
    const Lend no_pairs(pair.list, &empty);
    hooks.compute(eflag, vflag);
  }
  if (&pair == styles.front().pair)
    compute(eflag, vflag);
  else
    pair.compute_dummy(eflag, vflag);
}

double StandIn::version() const {
  bigint updates = 0;
  for (const StockStyle &style : styles) updates += PairHooks::on(*style.pair).updates;
  return static_cast<double>(updates);
}

std::vector<Layer> StandIn::terms_among(const std::vector<int> &types, Keepsakes &keepsakes) {
  std::vector<Layer> terms;
  for (const StockStyle &style : styles) {
    const auto read = std::make_shared<StockTerms>(lmp, *EwaldSplit::find(lmp), style, types);
    if (!read->readable)
      stop_alone(FLERR, lmp,
                 "Pair style {} has changed in a way that our kernels cannot follow. Use "
                 "kspace_modify takeover off",
                 style.name);
    std::move(read->terms.begin(), read->terms.end(), std::back_inserter(terms));
    keepsakes.push_back(read);
  }
  return terms;
}

} // namespace lammps_electrode
