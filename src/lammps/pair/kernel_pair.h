// A pair style whose forces come from the core's kernels. It asks LAMMPS for no neighbor list.
#ifndef ELECTRODE_KERNEL_PAIR_H
#define ELECTRODE_KERNEL_PAIR_H

#include "core/pair/pair.h"
#include "lammps/kspace/charge_sites.h"
#include "lammps/pair/pair_topology.h"

#include "pair.h"

#include <memory>
#include <vector>

namespace lammps_electrode {

class KernelPair : public LAMMPS_NS::Pair {
public:
  int pack_forward_comm(int n, int *atoms, double *buffer, int pbc_flag, int *pbc) override;
  void unpack_forward_comm(int n, int first, double *buffer) override;
  int pack_reverse_comm(int n, int first, double *buffer) override;
  void unpack_reverse_comm(int n, int *atoms, double *buffer) override;
  double memory_usage() override;

protected:
  explicit KernelPair(LAMMPS *lmp);

  // Called when `model_changed` is set, or the screening has changed.
  virtual elec_pair_model model() = 0;
  virtual double screening() const = 0;

  // Drops the lists, before a run. With `four_site` the charges of oxygens sit off their atoms.
  void start(bool four_site);

  // The whole of a compute() for `style`, which is this one or the one that it stands in for.
  void compute_for(LAMMPS_NS::Pair &style, int eflag, int vflag);

  bool model_changed = true;

private:
  // An array that the core adds to, with `width` values per atom.
  struct Output {
    double *destination;
    int width;
    std::vector<double> staged; // for ghosts' shares with newton off, or for charge sites
  };
  using Plan = std::unique_ptr<elec_pair, Destroy<elec_pair_destroy>>;

  void update_model(elec_pair_budget budget);
  void set_model(Plan &plan, const elec_pair_model &model);
  void run(const Plan &plan, const double *x, bool staged, LAMMPS_NS::Pair &style);
  void collect_ghost_shares();
  void check_locally(elec_status status);

  elec_context context{};
  // One plan has all terms, unless it pays to give the Coulomb term a second.
  Plan main_plan, coulomb_plan;
  std::unique_ptr<ChargeSites> sites;
  PairTopology topology;
  elec_pair_budget plan_budget{};
  double plan_screening = 0, asked_error = 0;
  bigint assigned_build = -1; // LAMMPS's count of neighbor builds when the plans got their atoms
  Output outputs[3] = {{nullptr, 3, {}}, {nullptr, 1, {}}, {nullptr, 6, {}}};
};

// What the forces of `style` may spend of the kspace accuracy now.
elec_pair_budget pair_budget(LAMMPS *lmp, const LAMMPS_NS::Pair &style);

} // namespace lammps_electrode
#endif
