#include "lammps/electrodes/settings.h"

#include "input.h"
#include "variable.h"

namespace lammps_electrode {

Setting::Setting(LAMMPS *lmp, const std::string &word, const std::string &what) {
  if (word.size() > 2 && word.rfind("v_", 0) == 0)
    variable = word.substr(2);
  else
    number = finite_number(lmp, word, what);
}

int find_variable(LAMMPS *lmp, const std::string &name, bool by_atom) {
  LAMMPS_NS::Variable &variables = *lmp->input->variable;
  const int index = variables.find(name.c_str());
  if (index < 0)
    stop(FLERR, lmp, "Variable {} of the electrode fix does not exist. Define it before the run",
         name);
  if (!(by_atom ? variables.atomstyle(index) : variables.equalstyle(index)))
    stop(FLERR, lmp, "Variable {} of the electrode fix must be of style {}", name,
         by_atom ? "atom" : "equal");
  return index;
}

void Setting::look_up(LAMMPS *lmp) {
  if (is_variable()) index = find_variable(lmp, variable, false);
}

double Setting::evaluate(LAMMPS *lmp) const {
  return is_variable() ? lmp->input->variable->compute_equal(index) : number;
}

std::vector<std::string> ElectrodeSettings::group_names() const {
  std::vector<std::string> names(electrodes.size());
  std::transform(electrodes.begin(), electrodes.end(), names.begin(),
                 [](const Electrode &one) { return one.group; });
  names.insert(names.end(), molecules.begin(), molecules.end());
  return names;
}

bool ElectrodeSettings::has_variables() const {
  return !electronegativity_variable.empty() || (qtotal && qtotal->is_variable()) ||
         std::any_of(electrodes.begin(), electrodes.end(),
                     [](const Electrode &one) { return one.value.is_variable(); });
}

} // namespace lammps_electrode
