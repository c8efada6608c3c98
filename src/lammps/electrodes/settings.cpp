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

void Setting::look_up(LAMMPS *lmp) {
  if (!is_variable()) return;
  index = lmp->input->variable->find(variable.c_str());
  if (index < 0)
    stop(FLERR, lmp, "Variable {} of the electrode fix does not exist. Define it before the run",
         variable);
  if (!lmp->input->variable->equalstyle(index))
    stop(FLERR, lmp, "Variable {} of the electrode fix must be of style equal", variable);
}

double Setting::evaluate(LAMMPS *lmp) const {
  return is_variable() ? lmp->input->variable->compute_equal(index) : number;
}

bool ElectrodeSettings::has_variables() const {
  return (qtotal && qtotal->is_variable()) ||
         std::any_of(electrodes.begin(), electrodes.end(),
                     [](const Electrode &one) { return one.value.is_variable(); });
}

} // namespace lammps_electrode
