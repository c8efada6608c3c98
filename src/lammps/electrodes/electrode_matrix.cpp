#include "lammps/electrodes/electrode_matrix.h"

#include "lammps/electrodes/electrode_vector.h"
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

void ElectrodeMatrix::compare(const ElectrodeAtoms &atoms, Match &match) const {
  matrix->context = model.context;
  const Versions &now = atoms.versions;
  if (match.matrix_version == version && match.all == now.matrix()) return;
  const bool new_members = match.matrix_version != version || match.members != now.members;
  match.matrix_version = match.members = 0;
  match.change.clear();
  if (new_members && !roster.lists(atoms)) {
    match.change = "Electrode atoms were added or lost";
    return;
  }
  if (new_members) match.rows = roster.rows_of(atoms);
  const elec_cell box = box_cell(lmp);
  double largest[2] = {
      elec_cell_largest_move(&box, atoms.points(), ElectrodeRoster::pick(match.rows, x, 3).data()),
      1.0 * (ElectrodeRoster::pick(match.rows, width2) != atoms.width2 ||
             ElectrodeRoster::pick(match.rows, hardness) != atoms.hardness)};
  MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, world);
  if (largest[1] > 0) match.change = "The width or hardness of an electrode atom changed";
  if (!same_but_for_rounding(signature, model.signature())) match.change = "The box changed";
  match.move = largest[0] > ROUNDING_DISTANCE * force->angstrom ? largest[0] : 0;
  match.matrix_version = version;
  match.members = now.members;
  match.all = now.matrix();
}

void ElectrodeMatrix::drop() {
  version = 0;
  matrix.reset();
}

void ElectrodeMatrix::build(ElectrodeAtoms &atoms) {
  drop();
  roster = ElectrodeRoster(model.context, atoms);
  const std::vector<int> rows = roster.rows_of(atoms);
  signature = model.signature();
  x = roster.gather(rows, atoms.x.data(), 3);
  width2 = roster.gather(rows, atoms.width2.data());
  hardness = roster.gather(rows, atoms.hardness.data());
  allocate();

  const bool inverse = options.algorithm != ElectrodeSettings::Algorithm::MAT_CG;
  if (!options.read_inv.empty()) {
    read(atoms, options.read_inv, true);
  } else {
    if (options.read_mat.empty())
      sum_entries();
    else
      read(atoms, options.read_mat, false);
    write(options.write_mat);
    if (inverse) invert();
  }
  write(options.write_inv);
  if (inverse && may_be_rounded())
    check(lmp, elec_matrix_compact(matrix.get(), std::min(1e5 * model.relative_accuracy, 1e-2)));
  version = ++builds;
}

// Far from the origin, the dipole term leaves the total charge only the last digits of the inverse.
bool ElectrodeMatrix::may_be_rounded() const {
  const elec_cell box = box_cell(lmp);
  bool far = false;
  for (int a = 0; model.kspace && a < 3; a++)
    far = far ||
          (model.kspace->dipole_term().open[a] && std::fabs(box.origin[a]) > 3 * box.edge[a][a]);
  return !far || options.neutral();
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

void ElectrodeMatrix::sum_entries() {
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

void ElectrodeMatrix::read(ElectrodeAtoms &atoms, const std::string &path, bool inverse) {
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
  verify(atoms, path, inverse);
}

// A rough probe finds an atom out of place, and a smooth one a wrong gap, box or boundary. A
// constant added to A is let through: it depends on g_ewald and matters in a charged cell alone.
void ElectrodeMatrix::verify(ElectrodeAtoms &atoms, const std::string &path, bool inverse) {
  const std::vector<int> rows = roster.rows_of(atoms);
  ElectrodeVector exact(lmp, around, atoms);
  exact.follow(Occasion::OTHER, true);
  exact.prepare_products();
  double mismatch = 0;
  for (const bool rough : {true, false}) {
    std::vector<double> whole(roster.size());
    for (int i = 0; i < roster.size(); i++)
      whole[i] = rough ? elec_hash_uniform(i) : 2 * i < roster.size();
    elec_remove_mean(roster.size(), whole.data());
    const std::vector<double> probe = ElectrodeRoster::pick(rows, whole);
    std::vector<double> from_file(probe.size()), from_operator(probe.size());
    apply(rows, probe.data(), from_file.data());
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

void ElectrodeMatrix::apply(const std::vector<int> &rows, const double *vector, double *product) {
  std::vector<double> whole = roster.gather(rows, vector);
  // S ignores a constant and gives no net charge, which its rounded entries alone would not ensure.
  const bool project = matrix->compact && options.neutral();
  if (project) elec_remove_mean(roster.size(), whole.data());
  check(lmp, elec_matrix_apply(matrix.get(), whole.data(), whole.data()));
  if (project) elec_remove_mean(roster.size(), whole.data());
  const std::vector<double> mine = ElectrodeRoster::pick(rows, whole);
  std::copy(mine.begin(), mine.end(), product);
}

} // namespace lammps_electrode
