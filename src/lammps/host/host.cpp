#include "lammps/host/host.h"

#include "comm.h"
#include "compute.h"
#include "domain.h"
#include "fix.h"
#include "modify.h"
#include "neighbor.h"
#include "update.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace lammps_electrode {

namespace {

elec_simd widest_allowed(LAMMPS *lmp) {
  const char *setting = std::getenv("LAMMPS_ELECTRODE_SIMD");
  const std::string name = setting ? setting : "";
  const bool known = name.empty() || name == "avx512" || name == "avx2" || name == "baseline";
  if (on_any_rank(lmp, !known))
    stop(FLERR, lmp, "LAMMPS_ELECTRODE_SIMD must be avx512, avx2 or baseline, not {}", name);
  if (name == "baseline") return ELEC_SIMD_BASELINE;
  return name == "avx2" ? ELEC_SIMD_AVX2 : ELEC_SIMD_AVX512;
}

} // namespace

elec_context make_context(LAMMPS *lmp) {
  return elec_context_make(lmp->world, lmp->comm->nthreads,
                           std::min(elec_simd_best(), widest_allowed(lmp)));
}

void announce(LAMMPS *lmp, const std::string &style, const elec_context &context) {
  announce(lmp, style,
           compose("{} vectors, {} thread(s)", elec_simd_name(context.simd), context.threads));
}

void announce(LAMMPS *lmp, const std::string &subject, const std::string &news) {
  say(lmp, "lammps-electrode {}: {}, {}\n", ELECTRODE_VERSION, subject, news);
}

void check(LAMMPS *lmp, elec_status status) {
  switch (status) {
  case ELEC_OK:
    return;
  case ELEC_NO_MEMORY:
    stop_alone(FLERR, lmp,
               "lammps-electrode ran out of memory. Use more nodes, a looser accuracy or algo cg, "
               "or raise the limit of ulimit -v");
  case ELEC_BAD_POSITION:
    stop(FLERR, lmp,
         "An atom's position is not a number or far outside the box: the "
         "simulation is unstable. Check the timestep and look for overlaps");
  case ELEC_TOO_FINE:
    stop(FLERR, lmp,
         "A rank's part of the mesh has too many points. Use more ranks, or a looser accuracy");
  case ELEC_SINGULAR:
    stop(FLERR, lmp,
         "The electrode matrix is singular. Look for electrode atoms that "
         "overlap, or use a larger eta");
  case ELEC_BAD_FILE:
    break;
  }
  stop(FLERR, lmp, "lammps-electrode could not read or write a file");
}

double finite_number(LAMMPS *lmp, const std::string &word, const std::string &what) {
  const double value = utils::is_double(word) ? std::strtod(word.c_str(), nullptr) : NAN;
  if (!std::isfinite(value)) stop(FLERR, lmp, "{} must be a finite number, not '{}'", what, word);
  return value;
}

double above_zero(LAMMPS *lmp, const std::string &word, const std::string &what) {
  const double value = finite_number(lmp, word, what);
  if (value <= 0) stop(FLERR, lmp, "{} must be above zero, not {}", what, word);
  return value;
}

double not_negative(LAMMPS *lmp, const std::string &word, const std::string &what) {
  const double value = finite_number(lmp, word, what);
  if (value < 0) stop(FLERR, lmp, "{} must not be negative, but is {}", what, word);
  return value;
}

bool on_any_rank(LAMMPS *lmp, bool condition) {
  int any = condition;
  MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_LOR, lmp->world);
  return any != 0;
}

bool tallies_were_read(LAMMPS *lmp) {
  const auto read = [now = lmp->update->ntimestep](const LAMMPS_NS::Compute *compute) {
    // Formulas set the flag; the library interface, and so Python, leaves only the step.
    return compute->timeflag &&
           (compute->invoked_flag ||
            std::max({compute->invoked_scalar, compute->invoked_vector, compute->invoked_array,
                      compute->invoked_peratom, compute->invoked_local}) == now);
  };
  const auto &computes = lmp->modify->get_compute_list();
  return std::any_of(computes.begin(), computes.end(), read);
}

bool lists_are_new(LAMMPS *lmp) {
  return lmp->neighbor->ago == 0;
}

int integrated_groups(LAMMPS *lmp) {
  int mask = 0;
  for (const LAMMPS_NS::Fix *fix : lmp->modify->get_fix_list())
    if (fix->time_integrate) mask |= fix->groupbit;
  return mask;
}

elec_cell box_cell(LAMMPS *lmp) {
  const LAMMPS_NS::Domain &box = *lmp->domain;
  const double tilted = box.triclinic;
  const double shape[6] = {box.xprd,        box.yprd,        box.zprd,
                           tilted * box.yz, tilted * box.xz, tilted * box.xy};
  const bool periodic[3] = {box.xperiodic != 0, box.yperiodic != 0,
                            box.zperiodic != 0 && box.dimension == 3};
  return elec_cell_make(box.boxlo, shape, periodic);
}

std::string first_of_any_rank(LAMMPS *lmp, const std::string &message) {
  int first = message.empty() ? lmp->comm->nprocs : lmp->comm->me;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, lmp->world);
  if (first == lmp->comm->nprocs) return "";
  std::string shared = message;
  int length = static_cast<int>(shared.size());
  MPI_Bcast(&length, 1, MPI_INT, first, lmp->world);
  shared.resize(length);
  MPI_Bcast(shared.data(), length, MPI_CHAR, first, lmp->world);
  return shared;
}

void refuse_if_any(LAMMPS *lmp, const std::string &problem) {
  if (const std::string first = first_of_any_rank(lmp, problem); !first.empty())
    stop(FLERR, lmp, first);
}

} // namespace lammps_electrode
