// Class layouts differ between LAMMPS versions and integer sizes, and the loader does not refuse a
// mismatch. So the host is asked through its C interface, which has no layout.
#include "lammps/host/host_check.h"

#include "error.h"
#include "lammps.h"
#include "library.h"

#include <string>

namespace lammps_electrode {

namespace {

std::string describe(int version, int id_bytes) {
  return "LAMMPS " + std::to_string(version) + " with " + std::to_string(8 * id_bytes) +
         "-bit atom IDs";
}

} // namespace

void refuse_other_host(void *lmp) {
  const std::string built = describe(ELECTRODE_HOST_VERSION, sizeof(LAMMPS_NS::tagint));
  const std::string host = describe(lammps_version(lmp), lammps_extract_setting(lmp, "tagint"));
  if (built == host) return;
  const std::string message =
      "lammps-electrode was built for " + built + ", but this is " + host +
      ". Rebuild the plugin against this LAMMPS (cmake -D LAMMPS_SOURCE_DIR=... or -D "
      "LAMMPS_PREFIX=..., with its LAMMPS_SIZES), or take it out of LAMMPS_PLUGIN_PATH";
  static_cast<LAMMPS_NS::LAMMPS *>(lmp)->error->all(FLERR, LAMMPS_NS::Error::NOLASTLINE, message);
}

} // namespace lammps_electrode
