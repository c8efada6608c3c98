// A pair style whose forces come from the core's kernels. It reads no neighbor list of LAMMPS.
#ifndef ELECTRODE_KERNEL_PAIR_H
#define ELECTRODE_KERNEL_PAIR_H

#include "lammps/pair/drude_charges.h"
#include "lammps/pair/pair_topology.h"
#include "lammps/split/charge_sites.h"

#include "pair.h"

#include <memory>
#include <vector>

namespace lammps_electrode {

class KernelPair : public LAMMPS_NS::Pair {
public:
  // Doubles for each atom, in the two directions.
  static constexpr int FORWARD_SIZE = PairTopology::HOME_SIZE, REVERSE_SIZE = 10;

  // Before each run.
  void start();

  // About how many pairs a plain step works on.
  double count_pairs() const;

  int pack_forward_comm(int n, int *atoms, double *buffer, int pbc_flag, int *pbc) override;
  void unpack_forward_comm(int n, int first, double *buffer) override;
  int pack_reverse_comm(int n, int first, double *buffer) override;
  void unpack_reverse_comm(int n, int *atoms, double *buffer) override;
  double memory_usage() override;

protected:
  // What the terms were read for, if they need something to outlive them.
  using Keepsakes = std::vector<std::shared_ptr<void>>;

  explicit KernelPair(LAMMPS *lmp) : Pair(lmp), sites(lmp) {}

  // The terms among these of LAMMPS's types, which they number from 1.
  virtual std::vector<Layer> terms_among(const std::vector<int> &types, Keepsakes &keepsakes) = 0;

  // A number that changes whenever the terms may have.
  virtual double version() const = 0;

  // What the forces of `style` may spend now. Nothing, unless this is a plain step.
  elec_pair_budget budget_now(const LAMMPS_NS::Pair &style) const;

  // The whole of a compute() for `style`, which is this one or the one that it stands in for.
  void compute_for(LAMMPS_NS::Pair &style, int eflag, int vflag);

  bool may_be_rough = true;

private:
  using Plan = std::unique_ptr<elec_pair, Destroy<elec_pair_destroy>>;

  // All that is kept for one precision. Exact evaluations have their own, so that they leave no
  // trace in the lists and sums of the steps.
  struct Engine {
    explicit Engine(LAMMPS *lmp) : topology(lmp), drude(lmp) {}

    PairTopology topology;
    DrudeCharges drude;
    std::vector<Layer> layers;
    std::vector<Plan> plans;
    Keepsakes keepsakes;
    elec_pair_budget budget{};
    std::optional<double> version;
    std::optional<bigint> build; // LAMMPS's count of neighbor builds when the plans got their atoms
  };

  // An array that the core adds to, with `width` values per atom.
  struct Output {
    double *destination;
    int width;
    std::vector<double> staged; // for ghosts' shares with newton off, or for charge sites
  };

  void follow(Engine &engine, elec_pair_budget budget);
  void set_model(Engine &engine, size_t layer);
  void run(Engine &engine, size_t layer, bool exact_energy, LAMMPS_NS::Pair &style);
  void clear_staged();
  void collect_ghost_shares();
  void check_locally(elec_status status);

  elec_context context{};
  Engine engines[2] = {Engine(lmp), Engine(lmp)};
  Engine *talking = nullptr;
  ChargeSites sites;
  Output outputs[3] = {{nullptr, 3, {}}, {nullptr, 1, {}}, {nullptr, 6, {}}};
};

} // namespace lammps_electrode
#endif
