// What ewald/electrode and pppm/electrode share: a complete long-range Coulomb solver that also
// lends its operator to the electrode fix and the computes.
#ifndef ELECTRODE_ELECTRODE_KSPACE_H
#define ELECTRODE_ELECTRODE_KSPACE_H

#include "lammps/kspace/boundary_correction.h"
#include "lammps/kspace/evaluation.h"
#include "lammps/split/ewald_split.h"

#include "core/pair/budget.h"

#include "kspace.h"
#include "pair.h"

#include <optional>
#include <vector>

namespace lammps_electrode {

// A fix that will change charges. g_ewald is fixed before it first does, so it is asked beforehand.
class ChargeForecast {
public:
  // Raises the magnitudes in `q`, one per local atom, to what they may become. Collective.
  virtual void forecast(std::vector<double> &q) = 0;

  // How the script could make a charged cell neutral.
  virtual std::string neutrality_advice() const = 0;

  // Whether it adds what ReaxFF lacks of a real-space sum.
  virtual bool completes_reaxff() const = 0;

  // What the solver was last sized for; the fix carries it through restart files.
  elec_load sized_for{};

protected:
  ~ChargeForecast() = default;
};

class ElectrodeKSpace : public LAMMPS_NS::KSpace, public SplitOwner {
public:
  ElectrodeKSpace(LAMMPS *lmp, std::string style);
  ~ElectrodeKSpace() override;

  void settings(int narg, char **arg) override;
  int modify_param(int narg, char **arg) override;
  void init() override;
  void setup() override {} // every use follows the box, and LAMMPS may call this before init()
  void compute(int eflag, int vflag) override;

  // Charges are summed anew in every evaluation, so nobody needs to announce a change.
  void qsum_qsq(int /*warning_flag*/) override {}

  // Brings the operator up to date with the box. Collective, like the rest.
  void follow_box();

  // The next four make tasks, and rely on follow_box().

  // Adds the long-range potential, in the convention of the electrode matrix, for an output.
  void add_potential(elec_charges sources, elec_points targets, double *potential);

  // The same among some charges, for a solver. With `rough` a plain step may use single precision.
  void add_product(elec_charges charges, bool rough, double *potential);

  // The same between two sets of local atoms, as the start of the next Evaluation.
  void begin_evaluation(const std::vector<int> &sources, const std::vector<int> &target_atoms,
                        const double *site_x, elec_points targets, double *potential);

  // Finds the forces for the next compute() now, while the mesh is in the cache and the ranks are
  // in step. Since begin_evaluation() only the targets' charges may have changed, and nothing
  // may change until compute().
  void prepare_forces(int eflag, int vflag);

  void add_matrix(elec_points atoms, elec_matrix *matrix, elec_progress progress);

  // What the reported energy of a charged cell has beyond that of add_potential().
  double energy_beyond_matrix(elec_charges charges) const;

  // Numbers that change whenever the operator does.
  std::vector<double> signature() const;

  const elec_green &green_function() const { return green; }
  elec_dipole_term dipole_term() const { return boundary->dipole_term(); }
  const EwaldSplit &split() const override { return ewald_split; }
  double seconds_in_compute() const { return seconds; }

protected:
  // Chooses the method's parameters for `green`, so that its force error is `allowed`, and makes
  // the plan. With `may_change_g` it may call set_g.
  virtual void plan(double allowed, bool may_change_g) = 0;
  // Nanoseconds of a step for another g, if a shorter range may pay for this method.
  virtual std::optional<double> cost(const elec_green & /*trial*/, double /*allowed*/) const {
    return {};
  }
  virtual void update_green() = 0;
  virtual void apply(const elec_wave_job &job) = 0;
  virtual void add_pairs(elec_points atoms, elec_matrix *matrix, elec_progress progress) = 0;
  virtual std::vector<double> parameters() const = 0;
  virtual double estimated_error() const = 0;
  virtual std::string describe() const = 0;

  void set_g(double g);
  // As check(), but names the setting that asks for more than the method's `limit`.
  void check_size(elec_status status, const char *limit) const;
  void warn_unused(const char *file, int line, bool given, const char *setting) const;
  bool order_given() const { return order != ORDER_NOT_GIVEN; }

  elec_context context{};
  elec_cell box{};
  elec_green green{};

private:
  static constexpr int ORDER_NOT_GIVEN = -12345;

  ChargeForecast *electrode_fix() const;
  double cutoff_of_pair_style();
  void check_host();
  void measure_load();
  std::vector<double> demands(const std::optional<elec_pair_census> &census) const;
  void choose_split(const std::optional<elec_pair_census> &census);
  void report() const;
  elec_wave_job job_now(elec_source_role role, elec_charges sources, elec_points targets) const;
  void add_potential(elec_wave_job job, double *potential);
  elec_field find_field(int wanted, bool unchanged);
  void add_forces(int eflag, int vflag);
  void watch_charges(const elec_moments &moments);
  double allowed_error() const;

  std::string style;
  bool takeover = true, allows_single = false;
  EwaldSplit ewald_split;
  std::vector<double> planned_for; // the demands() that the split and the plan have met
  std::unique_ptr<BoundaryCorrection> boundary;
  ChargeSites sites;
  FieldBuffer buffer;
  Totals totals{}; // of the field in `buffer`, over all ranks
  elec_cell planned_box{};
  Evaluation evaluation{lmp};
  elec_purpose kept_for = ELEC_FOR_STEP;
  double sized_squares = 0, seconds = 0;
  bool warned_boundary = false, warned_charged = false, warned_outgrown = false,
       warned_rounding = false;
};

} // namespace lammps_electrode
#endif
