#include "lammps/host/versions.h"

#include "atom.h"
#include "input.h"
#include "library.h"
#include "modify.h"
#include "neighbor.h"

#include <memory>

namespace LAMMPS_NS {
void plugin_erase(const char *kind, const char *name); // its header is not installed
}

namespace lammps_electrode {

// Older loaders ignore a style that another simulation of the process has, and so leave the
// built-in one in its place.
void prepare_to_register([[maybe_unused]] const char *kind, [[maybe_unused]] const char *name) {
#if ELECTRODE_HOST_VERSION < 20250722
  LAMMPS_NS::plugin_erase(kind, name);
#endif
}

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

int stages_of(LAMMPS_NS::LAMMPS *lmp, LAMMPS_NS::Fix *fix) {
#if ELECTRODE_HOST_VERSION >= 20240829
  return lmp->modify->get_fix_mask(fix);
#else
  return lmp->modify->fmask[lmp->modify->find_fix(fix->id)];
#endif
}

namespace {

// The member was protected before 2025, and the header of its bits is not installed.
struct Variant : LAMMPS_NS::Pair {
  enum { OPT = 1, OMP = 4 };
  static int of(const Pair &pair) { return pair.*&Variant::suffix_flag; }
};

} // namespace

bool is_threaded(const LAMMPS_NS::Pair &pair) {
  return (Variant::of(pair) & Variant::OMP) != 0;
}

bool is_on_accelerator(const LAMMPS_NS::Pair &pair) {
  return pair.kokkosable || (Variant::of(pair) & ~(Variant::OPT | Variant::OMP)) != 0;
}

double **listed_positions(LAMMPS_NS::LAMMPS *lmp) {
  if (lmp->kokkos) return nullptr; // it keeps its own, and leaves these unset
#if ELECTRODE_HOST_VERSION >= 20240829
  return lmp->neighbor->get_xhold();
#else
  struct Reader : LAMMPS_NS::Neighbor {
    static auto member() { return &Reader::xhold; }
  };
  return lmp->neighbor->*Reader::member();
#endif
}

} // namespace lammps_electrode
