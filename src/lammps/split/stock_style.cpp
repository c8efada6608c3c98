#include "lammps/split/stock_style.h"

#include <cmath>

namespace lammps_electrode {

namespace {

using Data = std::string_view;

elec_vdw nothing(Data /*record*/, Data /*settings*/) {
  return {};
}

// Epsilon and sigma come first, and the cutoff last.
elec_vdw lennard_jones(Data record, Data /*settings*/) {
  return elec_lennard_jones(number_at(record, 0), number_at(record, 1),
                            number_at(record, record.size() / sizeof(double) - 1));
}

// The settings start with the two ends of the switch.
elec_vdw charmm(Data record, Data settings) {
  return elec_lennard_jones(number_at(record, 0), number_at(record, 1), number_at(settings, 1));
}

elec_vdw class2(Data record, Data /*settings*/) {
  const double epsilon = number_at(record, 0), sigma3 = std::pow(number_at(record, 1), 3);
  return {2 * epsilon * sigma3 * sigma3 * sigma3,
          3 * epsilon * sigma3 * sigma3,
          0,
          0,
          0,
          number_at(record, 2),
          0};
}

// A, rho, C and the cutoff.
elec_vdw buckingham(Data record, Data /*settings*/) {
  const auto n = [record](size_t k) { return number_at(record, k); };
  return {0, n(2), n(0), 0, 1 / n(1), n(3), 0};
}

// A, rho, sigma, C, D and the cutoff.
elec_vdw born(Data record, Data /*settings*/) {
  const auto n = [record](size_t k) { return number_at(record, k); };
  return {n(4), n(3), n(0), n(2), 1 / n(1), n(5), 0};
}

constexpr RecordForm NONE = {ELEC_LENNARD_JONES, 0, nothing},
                     LJ = {ELEC_LENNARD_JONES, 3, lennard_jones},
                     LJ_AND_THOLE = {ELEC_LENNARD_JONES, 5, lennard_jones},
                     CHARMM = {ELEC_ENERGY_SWITCH, 4, charmm},
                     CHARMM_FSW = {ELEC_FORCE_SWITCH, 4, charmm}, CLASS2 = {ELEC_CLASS2, 3, class2},
                     BUCKINGHAM = {ELEC_BORN, 4, buckingham}, BORN = {ELEC_BORN, 6, born},
                     FITTED = {ELEC_CURVE, 0, nothing};

// A style whose single() depends on the distance and the two types alone, beside any long Coulomb
// term, needs only a line with FITTED here.
constexpr StockKind KINDS[] = {
    {"lj/cut", LJ},
    {"lj/cut/coul/long", LJ, StockKind::LONG},
    {"lj/cut/coul/long/cs", LJ, StockKind::LONG},
    {"lj/cut/tip4p/long", LJ, StockKind::LONG},
    {"lj/cut/thole/long", LJ_AND_THOLE, StockKind::LONG, StockKind::THOLE},
    {"lj/charmm/coul/long", CHARMM, StockKind::LONG},
    {"lj/charmmfsw/coul/long", CHARMM_FSW, StockKind::LONG},
    {"lj/class2", CLASS2},
    {"lj/class2/coul/long", CLASS2, StockKind::LONG},
    {"lj/class2/coul/long/cs", CLASS2, StockKind::LONG},
    {"buck", BUCKINGHAM},
    {"buck/coul/long", BUCKINGHAM, StockKind::LONG},
    {"buck/coul/long/cs", BUCKINGHAM, StockKind::LONG},
    {"born", BORN},
    {"born/coul/long", BORN, StockKind::LONG},
    {"born/coul/long/cs", BORN, StockKind::LONG},
    {"coul/long", NONE, StockKind::SCALED},
    {"coul/long/cs", NONE, StockKind::SCALED},
    {"tip4p/long", NONE, StockKind::LONG},
    {"thole", NONE, StockKind::NO_COULOMB, StockKind::SCALED_THOLE},
    {"coul/tt", NONE, StockKind::NO_COULOMB, StockKind::TANG_TOENNIES},
    {"table", FITTED},
    {"morse", FITTED},
    {"lj/gromacs", FITTED},
    {"lj/expand", FITTED},
    {"lj/expand/coul/long", FITTED, StockKind::LONG},
    {"lj96/cut", FITTED},
    {"mie/cut", FITTED},
    {"nm/cut", FITTED},
    {"nm/cut/coul/long", FITTED, StockKind::LONG},
    {"lj/spica", FITTED},
    {"lj/spica/coul/long", FITTED, StockKind::LONG},
    {"gauss/cut", FITTED},
};

} // namespace

const StockKind *StockStyle::kind_of(const std::string &name) {
  for (const StockKind &kind : KINDS)
    for (const char *suffix :
         {"", "/opt", "/omp", "/gpu", "/intel", "/kk", "/kk/host", "/kk/device"})
      if (name == kind.name + std::string(suffix)) return &kind;
  return nullptr;
}

bool StockStyle::fits(const PairRecords &records) const {
  const size_t numbers = kind->coulomb == StockKind::SCALED ? 1 : kind->vdw.numbers;
  return numbers == 0 ||
         (records.are_regular() &&
          (records.record_size() == 0 || records.record_size() == numbers * sizeof(double)));
}

} // namespace lammps_electrode
