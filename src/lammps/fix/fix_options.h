// The arguments of the electrode fixes.
#ifndef ELECTRODE_FIX_OPTIONS_H
#define ELECTRODE_FIX_OPTIONS_H

#include "lammps/host/host.h"

#include <map>
#include <optional>
#include <vector>

namespace lammps_electrode {

// A number, or an equal-style variable.
class Setting {
public:
  Setting(LAMMPS *lmp, const std::string &word, const std::string &what);

  void look_up(LAMMPS *lmp);
  double evaluate(LAMMPS *lmp) const;
  bool is_variable() const { return !variable.empty(); }

  // Zero for a variable.
  double constant() const { return number; }

private:
  std::string variable;
  int index = -1;
  double number = 0;
};

struct FixOptions {
  enum class Algorithm { AUTOMATIC, MAT_INV, MAT_CG, CG };
  struct Thermostat {
    double temperature, tau;
    int seed;
  };
  struct ThomasFermi {
    double length, volume;
  };

  // From the whole fix command. Checks what all modes share.
  FixOptions(LAMMPS *lmp, const std::vector<std::string> &words);

  // Takes one keyword of fix_modify, and returns the words that it used.
  int modify(LAMMPS *lmp, const std::vector<std::string> &words);

  // Whether the solver holds the electrodes' total charge at zero.
  bool neutral() const { return symm || (ffield && !qtotal); }

  bool has_variables() const;
  bool writes_matrix() const { return !write_mat.empty() || !write_inv.empty(); }

  std::string name; // "fix electrode/conp", for messages
  std::vector<std::string> groups;
  std::vector<Setting> values;
  std::optional<Setting> qtotal;
  std::optional<Thermostat> thermostat;
  bool symm = false, ffield = false, uniform = false;

  // The widths come from one of these three.
  double eta = 0;
  std::string eta_property, pair_style;
  std::string hardness_property, electronegativity_property;

  Algorithm algorithm = Algorithm::AUTOMATIC;
  double tolerance = 0;
  int predictor = 1;
  std::string write_mat, write_inv, write_vec, read_mat, read_inv;

  std::map<int, ThomasFermi> thomas_fermi;
  double drift;
  bool timer = false;
};

} // namespace lammps_electrode
#endif
