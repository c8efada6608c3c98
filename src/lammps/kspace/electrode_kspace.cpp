#include "lammps/kspace/electrode_kspace.h"

#include "core/pair/budget.h"
#include "lammps/host/team.h"
#include "lammps/kspace/charge_response.h"
#include "lammps/pair/coulomb_range.h"
#include "lammps/pair/pair_parts.h"
#include "lammps/pair/stand_in.h"

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "fix.h"
#include "force.h"
#include "modify.h"
#include "pair.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lammps_electrode {

namespace {

// Shares of the requested error, which add in squares. The real-space error is the cheaper to
// lower.
constexpr double REAL_SHARE = 0.5, LONG_RANGE_SHARE = 0.85, PAIR_KERNEL_SHARE = 0.2;

// Rounding in the sums leaves a relative force error of about a tenth of this.
constexpr double TIGHTEST_ACCURACY = 1e-13;

// A box that has changed by this much in any direction gets a new mesh or set of waves.
constexpr double REPLAN_STRAIN = 0.05;

double largest_strain(const elec_cell &from, const elec_cell &to) {
  double largest = 0;
  for (int a = 0; a < 3; a++)
    for (int d = 0; d < 3; d++)
      largest = std::max(largest, std::fabs(to.edge[a][d] - from.edge[a][d]) / from.edge[a][a]);
  return largest;
}

// The parts of the field that LAMMPS's flags ask for.
int parts_for(int eflag, int vflag) {
  using namespace LAMMPS_NS;
  const int virial = vflag & (VIRIAL_ATOM | VIRIAL_CENTROID) ? ELEC_STRESS
                     : vflag                                 ? ELEC_VIRIAL
                                                             : 0;
  return ELEC_GRADIENT | (eflag & (ENERGY_GLOBAL | ENERGY_ATOM) ? ELEC_POTENTIAL : 0) | virial;
}

} // namespace

ElectrodeKSpace::ElectrodeKSpace(LAMMPS *lmp, std::string style)
    : KSpace(lmp), style(std::move(style)), sites(lmp) {
  triclinic_support = 1;
  // LAMMPS stores kspace_modify's settings without saying which were given.
  order = ORDER_NOT_GIVEN;
  differentiation_flag = -1;
  scale = 1;
}

void ElectrodeKSpace::settings(int narg, char **arg) {
  if (narg != 1) stop(FLERR, lmp, "kspace_style {} takes one argument, the accuracy", style);
  accuracy_relative =
      std::fabs(finite_number(lmp, arg[0], "The accuracy of kspace_style " + style));
  if (accuracy_relative > 1)
    stop(FLERR, lmp, "The accuracy of kspace_style {} is relative: use a number such as 1e-5",
         style);
}

int ElectrodeKSpace::modify_param(int narg, char **arg) {
  if (std::string(arg[0]) != "takeover") return 0;
  if (narg < 2) stop(FLERR, lmp, "kspace_modify takeover: missing on or off");
  takeover = utils::logical(FLERR, arg[1], false, lmp) != 0;
  return 2;
}

elec_pair_budget ElectrodeKSpace::pair_budget() const {
  return {PAIR_KERNEL_SHARE * accuracy, load};
}

bool ElectrodeKSpace::allows_single() const {
  elec_pair_model model{};
  model.screening = g_ewald;
  model.cut_coul = range;
  model.coulomb = force->qqrd2e;
  return elec_pair_allows_single(&model, pair_budget());
}

bool ElectrodeKSpace::takes_over(const LAMMPS_NS::Pair *pair) const {
  return std::count(taken_over.begin(), taken_over.end(), pair) != 0;
}

void ElectrodeKSpace::check_host() {
  if (domain->dimension != 3) stop(FLERR, lmp, "kspace_style {} needs dimension 3", style);
  if (!atom->q_flag)
    stop(FLERR, lmp, "kspace_style {} needs charges. Use an atom_style such as charge or full",
         style);
  int dimension = 0;
  void *cut_coul = force->pair ? force->pair->extract("cut_coul", dimension) : nullptr;
  if (!cut_coul || !(ewaldflag ? force->pair->ewaldflag : force->pair->pppmflag))
    stop(FLERR, lmp,
         "kspace_style {} needs a pair style with long-range Coulomb terms, such as "
         "lj/cut/coul/long",
         style);
  cutoff = *static_cast<double *>(cut_coul);
  if (!(cutoff > 0)) stop(FLERR, lmp, "kspace_style {} needs a Coulomb cutoff above zero", style);
  tip4pflag = force->pair->tip4pflag;
  pair_check();

  two_charge();
  accuracy = accuracy_absolute >= 0 ? accuracy_absolute : accuracy_relative * two_charge_force;
  if (!(accuracy > 0))
    stop(FLERR, lmp, "The accuracy of kspace_style {} must be above zero, such as 1e-5", style);
  if (relative_accuracy() < TIGHTEST_ACCURACY) {
    warn_once(FLERR, lmp, warned_rounding,
              compose("The accuracy {:.3g} of kspace_style {} is beyond double precision. It is "
                      "taken as {}",
                      relative_accuracy(), style, TIGHTEST_ACCURACY));
    accuracy = TIGHTEST_ACCURACY * two_charge_force;
  }
  if (gewaldflag && !(g_ewald > 0))
    stop(FLERR, lmp, "kspace_modify gewald must be above zero, or 0 to have it chosen");
}

void ElectrodeKSpace::measure_load() {
  std::vector<double> q(atom->q, atom->q + atom->nlocal);
  ChargeForecast *fix = nullptr;
  for (LAMMPS_NS::Fix *candidate : modify->get_fix_list())
    if (auto *forecast = dynamic_cast<ChargeForecast *>(candidate)) fix = forecast;
  if (fix) fix->forecast(q);

  const elec_charges charges{atom->nlocal, atom->nlocal ? atom->x[0] : nullptr, q.data()};
  elec_load measured{};
  check(lmp, elec_load_measure(&context, &box, charges, cutoff / 2, &measured));
  sized_squares = elec_moments_sum(&context, charges, false).squared_charges;
  if (!std::isfinite(sized_squares))
    stop(FLERR, lmp,
         "An atom's charge is not a finite number. Check the data file and set commands");
  if (sized_squares == 0) {
    // Charges may come later: size for a liquid of unit charges, one per hundred cubic angstroms.
    measured.self = std::pow(force->qelectron, 4);
    measured.pairs = measured.self / (100 * std::pow(force->angstrom, 3));
    sized_squares = INFINITY;
  }
  load = elec_load_settle(measured, fix && fix->sized_for.pairs > 0 ? fix->sized_for : load);
  if (fix) fix->sized_for = load;
}

double ElectrodeKSpace::allowed_error() const {
  return accuracy / force->qqrd2e;
}

void ElectrodeKSpace::choose_split(const Takeover &choice) {
  const auto g_for = [this](double end) {
    return elec_choose_g(load, end, REAL_SHARE * allowed_error());
  };
  const auto cost_for = [&](double end) {
    return cost(boundary->green(box, g_for(end)), LONG_RANGE_SHARE * allowed_error());
  };
  const double previous = std::exchange(range, cutoff);
  set_g(gewaldflag ? g_ewald : g_for(cutoff));
  if (!takeover || gewaldflag || gridflag || !cost_for(cutoff)) return;
  range = choose_coulomb_range(lmp, choice, cutoff, previous, allows_single(),
                               [&](double end) { return cost_for(end).value_or(INFINITY); });
  set_g(g_for(range));
}

void ElectrodeKSpace::init() {
  context = make_context(lmp);
  announce(lmp, style, context);
  check_host();
  // The transforms leave out planes and waves, so a rate for the whole mesh would mislead.
  warn_unused(FLERR, std::exchange(fftbench, 0), "fftbench");
  boundary = BoundaryCorrection::make(lmp, *this, relative_accuracy());
  sites.init();
  planned_box = box = box_cell(lmp);
  if (const std::string doubt = boundary->doubt(box); !doubt.empty())
    warn_once(FLERR, lmp, warned_boundary, doubt);
  measure_load();
  forget_cutoffs_of_parts(lmp);
  const Takeover choice = choose_takeover(lmp, takeover);
  taken_over.clear();
  for (const StockStyle &stock : choice.styles) {
    StandIn::attach(lmp, stock);
    taken_over.push_back(stock.pair);
  }
  choose_split(choice);
  evaluation.discard();
  plan(LONG_RANGE_SHARE * allowed_error(), !gewaldflag);
  report();
  choice.report(lmp);
}

void ElectrodeKSpace::check_size(elec_status status, const char *limit) const {
  if (status != ELEC_TOO_FINE) return check(lmp, status);
  const bool padded = green.cell.volume > 10 * box.volume;
  std::string cause = compose("the accuracy {:.3g} with the Coulomb cutoff {:.4g}. Use a looser "
                              "accuracy, a longer cutoff or a smaller box",
                              relative_accuracy(), cutoff);
  if (pppmflag ? gridflag : kewaldflag)
    cause = compose("kspace_modify {}. Use smaller numbers, or leave it out",
                    pppmflag ? "mesh" : "kmax/ewald");
  else if (padded)
    cause = compose("the factor {:.3g} of kspace_modify {}. Use 3{}",
                    slabflag ? slab_volfactor : wire_volfactor, slabflag ? "slab" : "wire",
                    slabflag ? ", or slab ew2d" : "");
  else if (gewaldflag)
    cause = compose("kspace_modify gewald {:.4g}. Use a smaller one, or leave it out", g_ewald);
  else if (order_given() && pppmflag)
    cause = compose("kspace_modify order {} at this accuracy. Use a higher one, or leave it out",
                    order);
  stop(FLERR, lmp, "kspace_style {} is limited to {}. That is too few for {}", style, limit, cause);
}

void ElectrodeKSpace::set_g(double g) {
  g_ewald = g;
  green = boundary->green(box, g);
}

void ElectrodeKSpace::report() const {
  if (comm->me != 0) return;
  const double estimate =
      force->qqrd2e * std::hypot(elec_real_error(load, g_ewald, range), estimated_error());
  say(lmp,
      "  G vector (1/distance) = {:.15g}\n  real-space range = {:.8g}\n{}"
      "  estimated absolute RMS force accuracy = {:.8g}\n"
      "  estimated relative force accuracy = {:.8g}\n",
      g_ewald, range, describe(), estimate, estimate / two_charge_force);
  if (estimate > 10 * accuracy)
    warn(FLERR, lmp,
         "With these kspace_modify settings the force error is about {:.1e}, not the "
         "{:.1e} that was asked for. Leave gewald, mesh and kmax/ewald unset to meet it",
         estimate / two_charge_force, relative_accuracy());
}

void ElectrodeKSpace::warn_unused(const char *file, int line, bool given,
                                  const char *setting) const {
  if (given)
    warn(file, line, lmp, "kspace_modify {} has no effect on kspace_style {}", setting, style);
}

void ElectrodeKSpace::follow_box() {
  if (!boundary)
    stop(FLERR, lmp, "kspace_style {} is new. Put a run 0 first, or give this run pre yes", style);
  const elec_cell now = box_cell(lmp);
  if (largest_strain(box, now) == 0 && std::equal(now.origin, now.origin + 3, box.origin)) return;
  box = now;
  evaluation.discard();
  set_g(g_ewald);
  if (largest_strain(planned_box, box) > REPLAN_STRAIN) {
    boundary = BoundaryCorrection::make(lmp, *this, relative_accuracy());
    planned_box = box;
    plan(LONG_RANGE_SHARE * allowed_error(), false);
  } else {
    update_green();
  }
}

std::vector<double> ElectrodeKSpace::signature() const {
  std::vector<double> numbers = parameters();
  const elec_dipole_term term = dipole_term();
  for (int a = 0; a < 3; a++)
    numbers.insert(numbers.end(),
                   {green.cell.origin[a], green.cell.edge[a][a], 1.0 * term.open[a]});
  numbers.push_back(green.truncated);
  return numbers;
}

void ElectrodeKSpace::add_potential(elec_charges sources, elec_source_role role,
                                    elec_points targets, double *potential) {
  set_sources(sources, role);
  add_field(targets, elec_potential_only(potential));
  const elec_dipole_term term = dipole_term();
  if (!term.open[0] && !term.open[2]) return;
  const elec_moments moments = elec_moments_sum(&context, sources, false);
  elec_dipole_potential(term, &green, &moments, targets, potential);
}

void ElectrodeKSpace::add_potential(elec_charges sources, elec_points targets, double *potential) {
  add_potential(sources, ELEC_ALONE, targets, potential);
}

void ElectrodeKSpace::begin_evaluation(const std::vector<int> &sources,
                                       const std::vector<int> &target_atoms, const double *site_x,
                                       elec_points targets, double *potential) {
  add_potential(evaluation.begin(sources, target_atoms, site_x, context.threads), ELEC_KEEP,
                targets, potential);
}

void ElectrodeKSpace::add_matrix(elec_points atoms, elec_matrix *matrix, elec_progress progress) {
  add_pairs(atoms, matrix, progress);
  check(lmp, elec_dipole_matrix(dipole_term(), &green, atoms, matrix));
}

double ElectrodeKSpace::energy_beyond_matrix(elec_charges charges) const {
  const elec_moments moments = elec_moments_sum(&context, charges, true);
  return elec_dipole_excess(dipole_term(), &green, &moments);
}

void ElectrodeKSpace::watch_charges(const elec_moments &moments) {
  if (std::fabs(moments.charge) > 1e-5 * force->qelectron)
    warn_once(FLERR, lmp, warned_charged,
              compose("System is not charge neutral, net charge = {:.8g}. Results then depend on a "
                      "convention; for electrodes, symm on or qtotal makes the cell neutral",
                      moments.charge));
  if (moments.squared_charges > 4 * sized_squares)
    warn_once(
        FLERR, lmp, warned_outgrown,
        "The charges have outgrown those that the kspace style was sized for, so its accuracy no "
        "longer holds. Each run sizes it anew: put a run 0 first, or split the run");
}

elec_field ElectrodeKSpace::find_field(int wanted, bool unchanged) {
  const auto [all, missing, role] = evaluation.complete(sites.locate(), unchanged, context.threads);
  set_sources(missing, role);
  const elec_points targets{all.count, all.x};
  const elec_moments moments = elec_moments_sum(&context, all, wanted != ELEC_GRADIENT);
  watch_charges(moments);

  const elec_field field = buffer.reset(all.count, wanted);
  add_field(targets, field);
  elec_dipole_field(dipole_term(), &context, &green, &moments, targets, field);
  for (int i = 0; wanted & ELEC_POTENTIAL && i < all.count; i++)
    field.potential[i] -= M_2_SQRTPI * g_ewald * all.q[i];
  for (int d = 0; d < 3; d++)
    if (!boundary->exerts_force(d))
      for (int i = 0; i < all.count; i++) field.gradient[3 * i + d] = 0;
  totals.fill(0);
  sites.add_totals(evaluation.atoms(), field, totals);
  if (wanted != ELEC_GRADIENT) elec_sum(&context, totals.data(), totals.size());
  return field;
}

void ElectrodeKSpace::prepare_forces(int eflag, int vflag) {
  if (compute_flag) evaluation.hold(find_field(parts_for(eflag, vflag), true));
}

void ElectrodeKSpace::compute(int eflag, int vflag) {
  ChargeResponse *electrodes = ChargeResponse::due(lmp, eflag);
  if (!electrodes) return add_forces(eflag, vflag);
  // The pair style has already run, with the old charges.
  electrodes->respond([&] {
    if (force->pair->compute_flag) force->pair->compute(eflag, vflag);
    add_forces(eflag, vflag);
  });
}

void ElectrodeKSpace::add_forces(int eflag, int vflag) {
  const double start = MPI_Wtime();
  ev_init(eflag, vflag);
  const int wanted = parts_for(eflag, vflag);
  std::optional<elec_field> field = evaluation.take(wanted);
  if (!field) {
    follow_box();
    in_team(context, [&] { field = find_field(wanted, false); });
  }

  const double unit = scale * force->qqrd2e;
  sites.apply(evaluation.atoms(), *field, unit,
              {eflag_atom ? eatom : nullptr, vflag_atom ? vatom : nullptr});
  if (eflag_global) energy = unit * totals[0];
  for (int c = 0; vflag_global && c < 6; c++) virial[c] = unit * totals[1 + c];
  seconds += MPI_Wtime() - start;
}

} // namespace lammps_electrode
