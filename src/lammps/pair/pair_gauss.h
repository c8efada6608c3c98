// pair_style lj/cut/coul/long/gauss and lj/cut/coul/wolf/gauss.
#ifndef ELECTRODE_PAIR_GAUSS_H
#define ELECTRODE_PAIR_GAUSS_H

#include "lammps/pair/kernel_pair.h"
#include "lammps/pair/pair_data_section.h"

#include <string>
#include <vector>

namespace lammps_electrode {

class PairGauss : public KernelPair {
public:
  ~PairGauss() override;

  void settings(int narg, char **arg) override;
  void coeff(int narg, char **arg) override;
  void *extract(const char *what, int &dim) override;

  void init_style() override;
  double init_one(int i, int j) override;
  void reinit() override;
  void setup() override;
  void add_tally_callback(LAMMPS_NS::Compute *compute) override;

  void compute(int eflag, int vflag) override { compute_for(*this, eflag, vflag); }
  double single(int i, int j, int itype, int jtype, double rsq, double factor_coul,
                double factor_lj, double &fforce) override;

  void write_restart(FILE *file) override;
  void read_restart(FILE *file) override;
  void write_restart_settings(FILE *file) override;
  void read_restart_settings(FILE *file) override;
  void write_data(FILE *file) override;
  void write_data_all(FILE *file) override;

protected:
  PairGauss(LAMMPS *lmp, bool wolf);

private:
  void allocate();
  double screening() const;
  void check_widths() const;
  elec_pair_model current_model() const;
  std::vector<Layer> terms_among(const std::vector<int> &types, Keepsakes &keepsakes) override;
  double version() const override { return static_cast<double>(updates) + screening(); }
  std::string eta_word(int type) const;

  const bool wolf;
  const std::string name;
  double alpha = 0, cut_lj_global = 0, cut_coul = 0;
  double **epsilon = nullptr, **sigma = nullptr, **cut_lj = nullptr; // valid for i <= j
  std::vector<double> eta;
  PairDataSection data_section;

  // As of init_one. A pair is active if this style covers it, which under hybrid not all are.
  std::vector<elec_pair_coeff> coeffs;
  std::vector<uint8_t> has_self;
  bigint updates = 0;
  std::vector<double> covered_eta; // for others to read: zero for a type with no active pair
};

class PairLongGauss : public PairGauss {
public:
  explicit PairLongGauss(LAMMPS *lmp) : PairGauss(lmp, false) {}
};

class PairWolfGauss : public PairGauss {
public:
  explicit PairWolfGauss(LAMMPS *lmp) : PairGauss(lmp, true) {}

  void compute(int eflag, int vflag) override;
};

} // namespace lammps_electrode
#endif
