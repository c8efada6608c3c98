// What a script has said about its electrodes.
#ifndef ELECTRODE_SETTINGS_H
#define ELECTRODE_SETTINGS_H

#include "lammps/split/reaxff.h"

#include "core/electrode/states.h"

#include <algorithm>
#include <map>
#include <optional>
#include <vector>

namespace lammps_electrode {

// The index of a variable that the electrode fix reads. It must be of style equal, or `by_atom`.
int find_variable(LAMMPS *lmp, const std::string &name, bool by_atom);

// A number, or an equal-style variable.
class Setting {
public:
  Setting(LAMMPS *lmp, const std::string &word, const std::string &what);

  void look_up(LAMMPS *lmp);
  double evaluate(LAMMPS *lmp) const; // on this rank
  bool is_variable() const { return !variable.empty(); }
  const std::string &name() const { return variable; }

  // Zero for a variable.
  double constant() const { return number; }

private:
  std::string variable;
  int index = -1;
  double number = 0;
};

enum class Held { POTENTIAL, CHARGE, BY_THERMOSTAT };

struct ElectrodeSettings {
  enum class Algorithm { AUTOMATIC, MAT_INV, MAT_CG, CG };
  struct Electrode {
    std::string group;
    Held held;
    Setting value;
    std::shared_ptr<elec_states> states; // null for a perfect metal
  };
  struct Thermostat {
    double temperature, tau;
    int seed;
  };
  struct ThomasFermi {
    double length, volume;
  };

  int size() const { return static_cast<int>(electrodes.size()); }
  bool holds_potential(int e) const { return electrodes[e].held == Held::POTENTIAL; }
  bool holds_any(Held kind) const {
    return std::any_of(electrodes.begin(), electrodes.end(),
                       [kind](const Electrode &one) { return one.held == kind; });
  }

  // Whether the solver holds the electrodes' total charge at zero.
  bool neutral() const { return symm || (ffield && !qtotal); }

  // Whether the finite field is given from outside. If not, it follows the dipole of the cell.
  bool holds_field() const {
    const auto is_given = [this](int e) { return holds_potential(e) && !electrodes[e].states; };
    return ffield && is_given(0) && is_given(1);
  }

  bool has_states() const {
    return std::any_of(electrodes.begin(), electrodes.end(),
                       [](const Electrode &one) { return one.states != nullptr; });
  }
  bool has_molecules() const { return !molecules.empty(); }
  bool has_reaxff() const { return ReaxFF::is_name(pair_style); }

  // Of the electrodes, and then of the molecules.
  std::vector<std::string> group_names() const;

  bool has_variables() const;
  bool has_parameters_by_atom() const {
    return !(eta_property + hardness_property + electronegativity_property + pair_style).empty() ||
           !thomas_fermi.empty() || !electronegativity_variable.empty();
  }
  bool writes_matrix() const { return !write_mat.empty() || !write_inv.empty(); }

  std::string id, name; // of the fix, and "fix electrode/conp" for messages
  std::vector<Electrode> electrodes;
  std::vector<std::string> molecules; // groups
  std::optional<Setting> qtotal;
  std::optional<Thermostat> thermostat;
  bool symm = false, ffield = false, uniform = false;

  // The widths come from one of these three.
  double eta = 0;
  std::string eta_property, pair_style;
  std::string hardness_property, electronegativity_property, electronegativity_variable;

  Algorithm algorithm = Algorithm::AUTOMATIC;
  double tolerance = 0;
  int predictor = 1;
  std::string write_mat, write_inv, write_vec, read_mat, read_inv;

  std::map<int, ThomasFermi> thomas_fermi;
  std::optional<double> drift;
  bool timer = false;
};

} // namespace lammps_electrode
#endif
