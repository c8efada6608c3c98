#include "lammps/pair/stock_terms.h"

#include "lammps/host/protected_members.h"
#include "lammps/host/stock_internals.h"

#include "atom.h"
#include "force.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

uint64_t digest_of(uint64_t before, const void *data, size_t bytes) {
  return elec_hash(before +
                   std::hash<std::string_view>()({static_cast<const char *>(data), bytes}));
}

bool is_zero(elec_radial term) {
  return term.value == 0 && term.slope == 0;
}

} // namespace

StockTerms::StockTerms(LAMMPS *lmp, const EwaldSplit &split, const StockStyle &style,
                       std::vector<int> wanted)
    : Pointers(lmp), types(std::move(wanted)), style(style) {
  // The kspace style has cleared the cutoffs, and LAMMPS has set those that this style covers.
  TypePairs pairs;
  for (int i = 1; i <= static_cast<int>(types.size()); i++) {
    for (int j = i; j <= static_cast<int>(types.size()); j++) {
      if (!(cutoff_of(i, j) > 0)) continue;
      covered.emplace_back(i, j);
      pairs.emplace_back(types[i - 1], types[j - 1]);
    }
  }
  const PairRecords records(lmp, *style.pair, pairs);
  readable = style.fits(records);
  if (!readable) return;
  read_vdw(records);
  if (style.kind->coulomb != StockKind::NO_COULOMB) read_coulomb(split, records);
  if (style.kind->damping != StockKind::UNDAMPED) read_damping(split);
}

double StockTerms::cutoff_of(int i, int j) const {
  return std::sqrt(style.pair->cutsq[types[i - 1]][types[j - 1]]);
}

void StockTerms::read_vdw(const PairRecords &records) {
  Layer &term = terms.emplace_back(static_cast<int>(types.size()), force->qqrd2e);
  const elec_form_kind form = term.model.form.kind = style.kind->vdw.form;
  if (form == ELEC_ENERGY_SWITCH || form == ELEC_FORCE_SWITCH)
    term.model.form = {form, 0, number_at(records.settings(), 0), number_at(records.settings(), 1)};
  else if (form != ELEC_CURVE)
    term.model.shift_vdw = shifts_energy(*style.pair);

  // A four-site style has no Lennard-Jones term for its hydrogens, whatever pair_coeff says.
  int dimension = 0;
  const auto *hydrogen =
      style.pair->tip4pflag ? static_cast<int *>(style.pair->extract("typeH", dimension)) : nullptr;
  for (size_t n = 0; n < covered.size(); n++) {
    const auto [i, j] = covered[n];
    if (hydrogen && (types[i - 1] == *hydrogen || types[j - 1] == *hydrogen)) continue;
    const elec_vdw vdw = form == ELEC_CURVE
                             ? name_curve(i, j, records.record(n), records.settings())
                             : style.kind->vdw.decode(records.record(n), records.settings());
    if (elec_vdw_reach(vdw) > 0) term.set(i, j, {vdw, 0});
  }
  if (form != ELEC_CURVE) return;
  term.model.curves = {this,
                       [](void *self, int i, int j, double r2) {
                         return static_cast<StockTerms *>(self)->curve_at(i, j, r2);
                       },
                       [](void *self, int i, int j, double *first) {
                         const StockTerms &of = *static_cast<StockTerms *>(self);
                         if (!of.style.is_table()) return 0;
                         const auto table =
                             StockTable::of(*of.style.pair, of.types[i - 1], of.types[j - 1]);
                         *first = table->first2;
                         return table->points - 1;
                       }};
}

// Without charges, so that a Coulomb term drops out. Some styles know only the order I <= J.
elec_radial StockTerms::curve_at(int i, int j, double r2) const {
  double no_charge = 0;
  const Lend uncharged(atom->q, &no_charge);
  elec_radial term{};
  const auto [low, high] = std::minmax(types[i - 1], types[j - 1]);
  term.value = style.pair->single(0, 0, low, high, r2, 1, 1, term.slope);
  return term;
}

// The name is a digest of all that is known of the function.
elec_vdw StockTerms::name_curve(int i, int j, std::string_view record, std::string_view settings) {
  elec_vdw vdw{};
  vdw.cut = cutoff_of(i, j);
  uint64_t name = digest_of(0, settings.data(), settings.size());
  if (style.is_table()) {
    const auto table = StockTable::of(*style.pair, types[i - 1], types[j - 1]);
    readable = readable && table;
    const auto any = [&](const double *column) {
      return std::count(column, column + table->points, 0.0) != table->points;
    };
    if (!table || (!any(table->energy) && !any(table->force))) return {};
    name = digest_of(name, &table->first2, sizeof(double));
    for (const double *column : {table->energy, table->force})
      name = digest_of(name, column, table->points * sizeof(double));
  } else {
    // Beside a Coulomb term the function may end before the style's cutoff.
    const auto at = [&](double r) { return curve_at(i, j, r * r); };
    const double whole = vdw.cut;
    double inside = whole * (1 - 1e-4);
    for (; inside > whole / 100 && is_zero(at(inside)); inside *= 0.7) vdw.cut = inside;
    if (is_zero(at(inside))) return {};
    while (vdw.cut < whole && vdw.cut - inside > 1e-15 * whole)
      (is_zero(at((inside + vdw.cut) / 2)) ? vdw.cut : inside) = (inside + vdw.cut) / 2;
    const elec_radial samples[] = {at(0.4 * vdw.cut), at(0.9 * vdw.cut)};
    name = digest_of(digest_of(name, record.data(), record.size()), samples, sizeof samples);
  }
  vdw.curve = digest_of(name, &vdw.cut, sizeof vdw.cut) | 1;
  return vdw;
}

void StockTerms::read_coulomb(const EwaldSplit &split, const PairRecords &records) {
  Layer &term = terms.emplace_back(static_cast<int>(types.size()), force->qqrd2e);
  term.model.screening = split.g;
  term.model.cut_coul = split.cutoff;
  if (split.range < split.cutoff) term.model.coulomb_range = split.range;
  if (style.pair->tip4pflag) term.charges = Layer::Charges::ON_SITES;
  const bool scaled = style.kind->coulomb == StockKind::SCALED;
  for (size_t n = 0; n < covered.size(); n++)
    term.set(covered[n].first, covered[n].second,
             {{}, scaled ? number_at(records.record(n), 0) : 1});
}

template <typename Value> Value StockTerms::extracted(const char *name, int i, int j) {
  int dimension = 0;
  const auto *const *table = static_cast<Value **>(style.pair->extract(name, dimension));
  readable = readable && table && dimension == 2;
  return readable ? table[types[i - 1]][types[j - 1]] : 0;
}

void StockTerms::read_damping(const EwaldSplit &split) {
  const DrudeFix *drude = DrudeFix::find(lmp);
  readable = drude != nullptr;
  const StockKind::Damping damping = style.kind->damping;
  const auto add = [&](int i, int j, int order, Layer::Charges charges, const elec_vdw &vdw) {
    const auto fits = [&](const Layer &term) {
      return term.charges == charges && term.model.form.damping_order == order;
    };
    auto term = std::find_if(terms.begin(), terms.end(), fits);
    if (term == terms.end())
      term = terms.emplace(term, static_cast<int>(types.size()), force->qqrd2e);
    term->model.form = {ELEC_DAMPING, order, 0, 0};
    term->charges = charges;
    if (elec_vdw_reach(vdw) > 0) term->set(i, j, {vdw, 0});
  };
  for (size_t n = 0; n < covered.size() && readable; n++) {
    const auto [i, j] = covered[n];
    const int roles[2] = {drude->role[types[i - 1]], drude->role[types[j - 1]]};
    elec_vdw vdw{};
    vdw.cut = damping == StockKind::THOLE ? split.cutoff : cutoff_of(i, j);
    vdw.amplitude = damping == StockKind::THOLE ? -1 : -extracted<double>("scale", i, j);
    if (damping != StockKind::TANG_TOENNIES) {
      vdw.decay = extracted<double>("ascreen", i, j);
      if (roles[0] != DrudeFix::UNPOLARISED && roles[1] != DrudeFix::UNPOLARISED)
        add(i, j, ELEC_THOLE, Layer::Charges::DIPOLE, vdw);
    } else if (roles[0] != roles[1] || roles[0] == DrudeFix::CORE) {
      // LAMMPS takes an order of zero for one.
      const int order = std::max(extracted<int>("ntt", i, j), 1);
      readable = readable && order <= ELEC_HIGHEST_DAMPING;
      vdw.decay = extracted<double>("b", i, j);
      vdw.amplitude *= extracted<double>("c", i, j) / 2;
      add(i, j, order, Layer::Charges::NET_PLUS_DIPOLE, vdw);
      vdw.amplitude *= -1;
      add(i, j, order, Layer::Charges::NET_MINUS_DIPOLE, vdw);
    }
  }
}

uint64_t StockTerms::digest() const {
  uint64_t sum = digest_of(0, types.data(), types.size() * sizeof(int));
  for (const Layer &term : terms) {
    const elec_pair_model &model = term.model;
    const double shared[] = {model.screening,         model.cut_coul,
                             model.coulomb,           1.0 * model.shift_vdw,
                             model.form.switch_start, 1.0 * model.form.damping_order};
    sum = digest_of(digest_of(sum, shared, sizeof shared), term.coeffs.data(),
                    term.coeffs.size() * sizeof(elec_pair_coeff));
  }
  return sum | 1;
}

} // namespace lammps_electrode
