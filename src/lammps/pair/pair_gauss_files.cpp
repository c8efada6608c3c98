// Restart and data files of the Gaussian pair styles.
#include "lammps/pair/pair_gauss.h"

#include "atom.h"
#include "comm.h"

#include <array>
#include <cmath>

namespace lammps_electrode {

namespace {

// A restart file holds doubles: this version, the settings, then a record for each pair I <= J.
constexpr double RESTART_VERSION = 1;

template <size_t N> void write_numbers(FILE *file, const std::array<double, N> &numbers) {
  fwrite(numbers.data(), sizeof(double), N, file);
}

template <size_t N> std::array<double, N> read_numbers(LAMMPS *lmp, FILE *file) {
  std::array<double, N> numbers = {};
  if (on_any_rank(lmp, lmp->comm->me == 0 && fread(numbers.data(), sizeof(double), N, file) != N))
    stop(FLERR, lmp, "The restart file ends within the pair coefficients. Use another one");
  MPI_Bcast(numbers.data(), N, MPI_DOUBLE, 0, lmp->world);
  return numbers;
}

bool is_size(double value) {
  return std::isfinite(value) && value >= 0;
}

bool is_choice(double value, int last) {
  return value >= 0 && value <= last && value == std::floor(value);
}

// A restart file may hold only what the commands would have taken.
void require_sound(LAMMPS *lmp, bool sound, const std::string &style) {
  if (!sound)
    stop(FLERR, lmp, "The restart data of pair style {} is damaged. Use another file", style);
}

} // namespace

void PairGauss::write_restart_settings(FILE *file) {
  write_numbers<1>(file, {RESTART_VERSION});
  write_numbers<6>(file, {alpha, cut_lj_global, cut_coul, static_cast<double>(offset_flag),
                          static_cast<double>(mix_flag), static_cast<double>(tail_flag)});
}

void PairGauss::read_restart_settings(FILE *file) {
  if (read_numbers<1>(lmp, file)[0] != RESTART_VERSION)
    stop(FLERR, lmp,
         "The restart file holds pair style {} in a format other than version {}. Convert "
         "it with write_data in the program that wrote it",
         name, RESTART_VERSION);
  const auto numbers = read_numbers<6>(lmp, file);
  alpha = numbers[0];
  cut_lj_global = numbers[1];
  cut_coul = numbers[2];
  require_sound(lmp,
                is_size(alpha) && (alpha > 0) == wolf && is_size(cut_lj_global) &&
                    is_size(cut_coul) && cut_coul > 0 && is_choice(numbers[3], 1) &&
                    is_choice(numbers[4], SIXTHPOWER) && is_choice(numbers[5], 1),
                name);
  offset_flag = static_cast<int>(numbers[3]);
  mix_flag = static_cast<int>(numbers[4]);
  tail_flag = static_cast<int>(numbers[5]);
}

void PairGauss::write_restart(FILE *file) {
  write_restart_settings(file);
  for (int i = 1; i <= atom->ntypes; i++) {
    for (int j = i; j <= atom->ntypes; j++) {
      std::array<double, 5> record = {};
      if (allocated && setflag[i][j])
        record = {1, epsilon[i][j], sigma[i][j], cut_lj[i][j], i == j ? eta[i] : 0};
      write_numbers(file, record);
    }
  }
}

void PairGauss::read_restart(FILE *file) {
  read_restart_settings(file);
  if (!allocated) allocate();
  for (int i = 1; i <= atom->ntypes; i++) {
    for (int j = i; j <= atom->ntypes; j++) {
      const auto record = read_numbers<5>(lmp, file);
      require_sound(lmp,
                    is_choice(record[0], 1) && std::isfinite(record[1]) && is_size(record[2]) &&
                        is_size(record[3]) && is_size(record[4]),
                    name);
      setflag[i][j] = record[0] != 0;
      epsilon[i][j] = record[1];
      sigma[i][j] = record[2];
      cut_lj[i][j] = record[3];
      if (i == j) eta[i] = covered_eta[i] = record[4];
    }
  }
}

std::string PairGauss::eta_word(int type) const {
  return eta[type] > 0 ? compose("{}", eta[type]) : "NULL";
}

// Only a cutoff of the type's own is written, so that the others follow the pair_style command.
void PairGauss::write_data(FILE *file) {
  for (int i = 1; allocated && i <= atom->ntypes; i++) {
    const std::string cut = cut_lj[i][i] == cut_lj_global ? "" : compose(" {}", cut_lj[i][i]);
    std::fputs(compose("{} {} {} {}{}\n", i, epsilon[i][i], sigma[i][i], eta_word(i), cut).c_str(),
               file);
  }
}

void PairGauss::write_data_all(FILE *file) {
  for (int i = 1; allocated && i <= atom->ntypes; i++)
    for (int j = i; j <= atom->ntypes; j++)
      std::fputs(compose("{} {} {} {} {} {}\n", i, j, epsilon[i][j], sigma[i][j],
                         i == j ? eta_word(i) : "NULL", cut_lj[i][j])
                     .c_str(),
                 file);
}

} // namespace lammps_electrode
