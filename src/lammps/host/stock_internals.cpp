#include "lammps/host/stock_internals.h"

#include "lammps/host/pair_records.h"

#include "modify.h"

#include <cstring>

namespace lammps_electrode {

namespace {

struct TableLayout {
  int about_the_file[7];
  double ends_in_the_file[4], cutoff;
  double *columns_of_the_file[5];
  double first2, spacing[3];
  double *places[2], *energy, *energy_step, *force, *further[3];
};

struct TableStyle : LAMMPS_NS::Pair {
  enum { LINEAR = 1, SPLINE };
  int interpolation, points, count;
  TableLayout *tables;
  int **table_of;
};

} // namespace

DrudeFix *DrudeFix::find(LAMMPS *lmp) {
  const auto fixes = lmp->modify->get_fix_by_style("^drude$");
  return fixes.empty() ? nullptr : static_cast<DrudeFix *>(fixes.front());
}

bool StockField::may_act_along(const LAMMPS_NS::Fix &fix, int axis) {
  const auto &field = static_cast<const StockField &>(fix);
  return !utils::strmatch(fix.style, "^efield$") || field.variable[axis] ||
         field.constant[axis] != 0;
}

// Its restart data starts with the same two numbers as its members.
bool StockTable::can_be_read(LAMMPS_NS::Pair &pair) {
  const auto &style = static_cast<const TableStyle &>(pair);
  const int members[2] = {style.interpolation, style.points};
  const std::string settings = restart_settings(pair);
  return settings.size() >= sizeof members &&
         std::memcmp(settings.data(), members, sizeof members) == 0 &&
         (members[0] == TableStyle::LINEAR || members[0] == TableStyle::SPLINE);
}

std::optional<StockTable> StockTable::of(const LAMMPS_NS::Pair &pair, int type_i, int type_j) {
  const auto &style = static_cast<const TableStyle &>(pair);
  const int index = style.table_of[std::min(type_i, type_j)][std::max(type_i, type_j)];
  if (index < 0 || index >= style.count) return {};
  const TableLayout &table = style.tables[index];
  if (table.cutoff * table.cutoff != pair.cutsq[type_i][type_j]) return {};
  return StockTable{table.first2, style.points, table.energy, table.force};
}

} // namespace lammps_electrode
