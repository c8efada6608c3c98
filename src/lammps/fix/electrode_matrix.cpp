#include "lammps/fix/electrode_matrix.h"

#include "lammps/fix/electrode_vector.h"
#include "lammps/host/memory_limit.h"

#include "core/matrix/inverse.h"

#include "force.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

// Wrapping and tilted coordinates move atoms by rounding errors, in angstroms below this.
constexpr double ROUNDING_DISTANCE = 1e-9;

bool same_but_for_rounding(const std::vector<double> &a, const std::vector<double> &b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](double u, double v) { return std::fabs(u - v) <= 1e-12 * std::fabs(u); });
}

} // namespace

std::string ElectrodeMatrix::reason_to_rebuild(const Changes &changes) {
  if (!complete) return "";
  if (changes.slots && !roster.match(atoms)) return "Electrode atoms were added or lost";
  if (changes.interaction && !same_but_for_rounding(signature, model.signature()))
    return "The box changed";
  if (changes.parameters && on_any_rank(lmp, roster.pick(width2) != atoms.width2 ||
                                                 roster.pick(hardness) != atoms.hardness))
    return "The width or hardness of an electrode atom changed";
  if (!changes.positions && !changes.setup) return "";

  const elec_cell box = box_cell(lmp);
  double move = elec_cell_largest_move(&box, atoms.points(), roster.pick(x, 3).data());
  MPI_Allreduce(MPI_IN_PLACE, &move, 1, MPI_DOUBLE, MPI_MAX, world);
  if (move <= (changes.setup ? 0 : options.drift) + ROUNDING_DISTANCE * force->angstrom) return "";
  return compose(
      "An electrode atom moved by {:.3g} (more than the drift of {:.3g} that is allowed)", move,
      options.drift);
}

bool ElectrodeMatrix::follow(const Changes &changes, const std::string &reason) {
  if (complete) {
    matrix->context = model.context;
    if (reason.empty()) return false;
    complete = false;
    if (!changes.setup && !changes.between_runs)
      stop(FLERR, lmp,
           "{} under a stored electrode matrix. Keep the electrodes and the box fixed, or use "
           "algo cg, or leave out algo and the matrix file{}",
           reason,
           changes.positions && !changes.interaction
               ? ". To accept small motions of the atoms, use fix_modify drift"
               : "");
  }
  rebuild();
  return true;
}

void ElectrodeMatrix::rebuild() {
  matrix.reset();
  roster = ElectrodeRoster(model.context, atoms);
  signature = model.signature();
  x = roster.gather(atoms.x.data(), 3);
  width2 = roster.gather(atoms.width2.data());
  hardness = roster.gather(atoms.hardness.data());
  allocate();

  if (!options.read_inv.empty()) {
    read(options.read_inv, true);
  } else {
    if (options.read_mat.empty())
      build();
    else
      read(options.read_mat, false);
    write(options.write_mat);
    if (options.algorithm != FixOptions::Algorithm::MAT_CG) invert();
  }
  write(options.write_inv);
  if (options.algorithm != FixOptions::Algorithm::MAT_CG)
    check(lmp, elec_matrix_compact(matrix.get(), std::min(1e5 * model.relative_accuracy, 1e-2)));
  complete = true;
}

bool ElectrodeMatrix::fits(int size) const {
  const double workspace = 4.0 * int{ELEC_BLOCK_ROWS} * size * sizeof(double);
  return fits_in_memory(lmp, elec_matrix_bytes(&model.context, size) + workspace);
}

void ElectrodeMatrix::allocate() {
  const double size = roster.size();
  if (!fits(roster.size()))
    stop(FLERR, lmp,
         "The matrix of {} electrode atoms needs {:.3g} GB and does not fit in memory. Use "
         "algo cg, which stores none, or more nodes",
         roster.size(), size * size / 2 * sizeof(double) / 1e9);
  matrix.reset(allocated(lmp, elec_matrix_create(&model.context, roster.size())));
}

void ElectrodeMatrix::build() {
  say(lmp, "Building the electrode matrix for {} atoms\n", roster.size());
  const Stopwatch::Lap lap(watch, Stopwatch::MATRIX_NEAR);
  const elec_cell box = box_cell(lmp);
  elec_near_matrix(&model.screening, &box, {x.data(), nullptr, width2.data()}, matrix.get());
  for (int i = 0; i < roster.size(); i++)
    if (double *row = elec_matrix_row(matrix.get(), i)) row[i] += hardness[i];

  const Stopwatch::Lap long_range(watch, Stopwatch::MATRIX_LONG);
  ProgressLog progress(lmp, "electrode matrix");
  if (model.kspace)
    model.kspace->add_matrix({roster.size(), x.data()}, matrix.get(), progress.listener());
  elec_matrix_mirror(matrix.get());
}

void ElectrodeMatrix::invert() {
  const Stopwatch::Lap lap(watch, Stopwatch::INVERSION);
  ProgressLog progress(lmp, "inversion");
  bool definite = true;
  check(lmp, elec_matrix_invert(matrix.get(), options.neutral(), &definite, progress.listener()));
  if (!definite) warn(FLERR, lmp, NOT_DEFINITE);
}

void ElectrodeMatrix::read(const std::string &path, bool inverse) {
  const Stopwatch::Lap lap(watch, Stopwatch::FILES);
  elec_file file = roster.file(path);
  const elec_status status = elec_matrix_read(matrix.get(), &file);
  if (status == ELEC_BAD_FILE)
    stop(FLERR, lmp, "Cannot read matrix file {}: {}. Write it anew, or leave out {}", path,
         static_cast<const char *>(file.problem), inverse ? "read_inv" : "read_mat");
  check(lmp, status);

  bool neutral = false;
  if (inverse) check(lmp, elec_inverse_is_neutral(matrix.get(), &neutral));
  if (neutral && !options.neutral())
    stop(FLERR, lmp, "Matrix file {} was written with symm on. Use symm on, or write it anew",
         path);
  if (inverse && !neutral && options.neutral()) check(lmp, elec_inverse_make_neutral(matrix.get()));
  verify(path, inverse);
}

// A rough probe finds an atom out of place, and a smooth one a wrong gap, box or boundary. A
// constant added to A is let through: it depends on g_ewald and matters in a charged cell alone.
void ElectrodeMatrix::verify(const std::string &path, bool inverse) {
  ElectrodeVector exact(lmp, model, atoms, watch, false, false);
  Changes first_use;
  first_use.setup = first_use.relisted = true;
  exact.follow(first_use);
  exact.prepare_products();
  double mismatch = 0;
  for (const bool rough : {true, false}) {
    std::vector<double> whole(roster.size());
    for (int i = 0; i < roster.size(); i++)
      whole[i] = rough ? elec_hash_uniform(i) : 2 * i < roster.size();
    elec_remove_mean(roster.size(), whole.data());
    const std::vector<double> probe = roster.pick(whole);
    std::vector<double> from_file(probe.size()), from_operator(probe.size());
    apply(probe.data(), from_file.data());
    exact.multiply(inverse ? from_file.data() : probe.data(), from_operator.data());
    mismatch = std::max(mismatch, elec_mismatch(&model.context, atoms.count(), from_operator.data(),
                                                inverse ? probe.data() : from_file.data()));
  }
  if (mismatch > std::clamp(100 * model.relative_accuracy, 1e-4, 1e-2))
    stop(
        FLERR, lmp,
        "Matrix file {0} does not fit this system: it is {1:.3f}% off. It was made for another "
        "geometry, boundary or eta, with a looser accuracy, or not by write_{2}. Write it anew, or "
        "leave out read_{2}",
        path, 100 * mismatch, inverse ? "inv" : "mat");
}

void ElectrodeMatrix::write(const std::string &path) {
  if (path.empty()) return;
  const Stopwatch::Lap lap(watch, Stopwatch::FILES);
  elec_file file = roster.file(path);
  check_written(lmp, elec_matrix_write(matrix.get(), &file), file);
}

void ElectrodeMatrix::apply(const double *vector, double *product) {
  std::vector<double> whole = roster.gather(vector);
  // S ignores a constant and gives no net charge, which its rounded entries alone would not ensure.
  const bool project = matrix->compact && options.neutral();
  if (project) elec_remove_mean(roster.size(), whole.data());
  check(lmp, elec_matrix_apply(matrix.get(), whole.data(), whole.data()));
  if (project) elec_remove_mean(roster.size(), whole.data());
  const std::vector<double> mine = roster.pick(whole);
  std::copy(mine.begin(), mine.end(), product);
}

} // namespace lammps_electrode
