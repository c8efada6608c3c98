// The entry point: registers our styles with the LAMMPS that loads the plugin.
#include "lammps/compute/compute_cell.h"
#include "lammps/compute/compute_gap.h"
#include "lammps/compute/compute_potential.h"
#include "lammps/compute/compute_profile.h"
#include "lammps/fix/fix_field.h"
#include "lammps/fix/fix_modes.h"
#include "lammps/fix/fix_shells.h"
#include "lammps/fix/fix_source.h"
#include "lammps/host/citation.h"
#include "lammps/host/host.h"
#include "lammps/host/host_check.h"
#include "lammps/host/versions.h"
#include "lammps/kspace/ewald_electrode.h"
#include "lammps/kspace/pppm_electrode.h"
#include "lammps/pair/fix_takeover.h"
#include "lammps/pair/pair_gauss.h"

#include "modify.h"

#include <vector>

namespace lammps_electrode {
namespace {

// What LAMMPS's loader reads. Its own declaration is not among the installed headers.
struct Descriptor {
  const char *version, *style, *name, *info, *author;
  void *factory;
  void *handle;
};

template <typename Style> void *make_plain(LAMMPS *lmp) {
  cite_the_method(lmp);
  return new Style(lmp);
}

template <typename Style> void *make_parsed(LAMMPS *lmp, int narg, char **arg) {
  cite_the_method(lmp);
  return new Style(lmp, narg, arg);
}

struct Entry {
  const char *style, *name, *info;
  void *factory;
};

// Kspace and pair styles are constructed without arguments; fixes and computes with them.
template <typename Style> Entry plain(const char *style, const char *name, const char *info) {
  return {style, name, info, reinterpret_cast<void *>(&make_plain<Style>)};
}

template <typename Style> Entry parsed(const char *style, const char *name, const char *info) {
  return {style, name, info, reinterpret_cast<void *>(&make_parsed<Style>)};
}

std::vector<Entry> entries() {
  return {
      plain<EwaldElectrode>("kspace", "ewald/electrode", "Ewald sum for electrodes"),
      plain<PPPMElectrode>("kspace", "pppm/electrode", "mesh sum for electrodes"),
      plain<PPPMElectrode>("kspace", "pppm/electrode/tip4p", "mesh sum for electrodes"),
      parsed<FixElectrodeConp>("fix", "electrode/conp", "electrodes at constant potential"),
      parsed<FixElectrodeConq>("fix", "electrode/conq", "electrodes at constant charge"),
      parsed<FixElectrodeThermo>("fix", "electrode/thermo", "thermo-potentiostat"),
      parsed<FixShells>("fix", "electrode/shells", "shells at the minimum of the energy"),
      parsed<FixField>("fix", "electrode/field", "the field of ffield on"),
      parsed<FixSource>("fix", "electrode/source", "the energy of fix_modify energy yes"),
      parsed<FixTakeover>("fix", Takeover::FIX_STYLE, "our kernels in place of stock pair styles"),
      // Without these, the intel suffix would silently pick the built-in's variants.
      plain<PPPMElectrode>("kspace", "pppm/electrode/intel", "mesh sum for electrodes"),
      parsed<FixElectrodeConp>("fix", "electrode/conp/intel", "electrodes at constant potential"),
      parsed<FixElectrodeConq>("fix", "electrode/conq/intel", "electrodes at constant charge"),
      parsed<FixElectrodeThermo>("fix", "electrode/thermo/intel", "thermo-potentiostat"),
      parsed<ComputePotential>("compute", "electrode/potential/atom", "potential at each atom"),
      parsed<ComputeProfile>("compute", "electrode/profile", "charge, field and potential profile"),
      parsed<ComputeCell>("compute", "electrode/cell", "charges, potentials and currents"),
      parsed<ComputeGap>("compute", "electrode/gap", "vertical energy gap"),
      plain<PairLongGauss>("pair", "lj/cut/coul/long/gauss",
                           "Lennard-Jones and Gaussian charges, with a kspace style"),
      plain<PairWolfGauss>("pair", "lj/cut/coul/wolf/gauss",
                           "Lennard-Jones and Gaussian charges, by Wolf summation"),
  };
}

} // namespace
} // namespace lammps_electrode

extern "C" __attribute__((visibility("default"))) void lammpsplugin_init(void *lmp, void *handle,
                                                                         void *registrar) {
  using namespace lammps_electrode;
  refuse_other_host(lmp);
  const auto register_style = reinterpret_cast<void (*)(Descriptor *, void *)>(registrar);
  // One line in the log takes the place of LAMMPS's warning for each style.
  LAMMPS_NS::Error &error = *static_cast<LAMMPS *>(lmp)->error;
  const int allowed = error.get_maxwarn(), given = error.get_numwarn();
  error.set_maxwarn(-1);
  for (const Entry &entry : entries()) {
    Descriptor descriptor{
        static_cast<LAMMPS *>(lmp)->version, entry.style,   entry.name, entry.info,
        "the lammps-electrode developers",   entry.factory, handle};
    prepare_to_register(entry.style, entry.name);
    register_style(&descriptor, lmp);
  }
  error.set_maxwarn(allowed);
  error.set_numwarn(given);
  announce(static_cast<LAMMPS *>(lmp), "plugin", "its electrode styles replace the built-in ones");
}

// The Python package calls this before it asks LAMMPS for a pair style's neighbour list.
extern "C" __attribute__((visibility("default"))) void lammps_electrode_keep_lists(void *lmp) {
  using namespace lammps_electrode;
  auto *fix = static_cast<LAMMPS *>(lmp)->modify->get_fix_by_id(Takeover::FIX_ID);
  if (auto *takeover = dynamic_cast<FixTakeover *>(fix)) takeover->keep_lists();
}
