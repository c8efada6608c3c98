#include "lammps/host/versions.h"

#include "atom.h"
#include "input.h"
#include "library.h"

#include <memory>

namespace lammps_electrode {

std::pair<int, int> type_range(const char *file, int line, LAMMPS_NS::LAMMPS *lmp,
                               const std::string &word) {
  using namespace LAMMPS_NS;
  int first = 0, last = 0;
#if ELECTRODE_HOST_VERSION >= 20240829
  utils::bounds_typelabel(file, line, word, 1, lmp->atom->ntypes, first, last, lmp, Atom::ATOM);
#else
  const std::unique_ptr<char[]> number(utils::expand_type(file, line, word, Atom::ATOM, lmp));
  utils::bounds(file, line, number ? number.get() : word, 1, lmp->atom->ntypes, first, last,
                lmp->error);
#endif
  return {first, last};
}

// The member was protected before 2025. See protected_members.h.
std::string present_command(LAMMPS_NS::LAMMPS *lmp) {
  struct Reader : LAMMPS_NS::Input {
    static auto member() { return &Reader::command; }
  };
  const char *command = lmp->input->*Reader::member();
  return command ? command : "";
}

// The C interface outlasts the members of the class.
std::vector<std::string> variable_names(LAMMPS_NS::LAMMPS *lmp) {
  std::vector<std::string> names;
  char name[256] = {};
  for (int index = 0; index < lammps_id_count(lmp, "variable"); index++)
    if (lammps_id_name(lmp, "variable", index, name, sizeof name - 1)) names.emplace_back(name);
  return names;
}

} // namespace lammps_electrode
