#include "lammps/pair/pair_data_section.h"

#include "lammps/host/versions.h"

#include "comm.h"
#include "input.h"
#include "platform.h"

#include <cstdio>

namespace lammps_electrode {

namespace {

namespace platform = LAMMPS_NS::platform;

// The line that opens the pair coefficients, or nothing.
std::string find_heading(const std::string &path) {
  const bool compressed = platform::has_compress_extension(path);
  FILE *file = compressed ? platform::compressed_read(path) : fopen(path.c_str(), "r");
  if (!file) return "";
  std::string heading;
  char line[1024];
  for (bool title = true; heading.empty() && fgets(line, sizeof line, file); title = false) {
    const std::string words = utils::trim(utils::trim_comment(line));
    if (!title && (words == "Pair Coeffs" || words == "PairIJ Coeffs")) heading = line;
  }
  if (compressed)
    platform::pclose(file);
  else
    fclose(file);
  return heading;
}

} // namespace

bool PairDataSection::ends_in_cutoff() {
  if (present_command(lmp) != "read_data") return false;
  if (file == input->arg[0]) return cutoff;
  file = input->arg[0];
  bool found = false;
  if (comm->me == 0) {
    const std::string heading = find_heading(file);
    const size_t hash = heading.find('#');
    const std::string style = hash == std::string::npos ? "" : heading.substr(hash + 1);
    if (style.find("lj/") != std::string::npos) {
      found = style.find("/gauss") == std::string::npos;
    } else {
      // LAMMPS itself writes a cutoff in PairIJ Coeffs, and none in Pair Coeffs.
      found = heading.find("PairIJ") != std::string::npos;
      warn(FLERR, lmp,
           "The pair coefficients in {} name no pair style, so the number after sigma "
           "is taken for {}. To choose, name the style in a comment after the "
           "section's heading",
           file, found ? "the cutoff" : "eta");
    }
  }
  cutoff = on_any_rank(lmp, found);
  return cutoff;
}

} // namespace lammps_electrode
