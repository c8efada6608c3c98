#include "lammps/kspace/electrode_kspace.h"

#include "lammps/host/schedule.h"
#include "lammps/host/team.h"
#include "lammps/split/charge_response.h"
#include "lammps/split/coulomb_range.h"
#include "lammps/split/pair_parts.h"
#include "lammps/split/reaxff.h"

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

// Rounding in the sums leaves a relative force error of about a tenth of this.
constexpr double TIGHTEST_ACCURACY = 1e-13;

// Single precision on the mesh leaves a relative force error of about a tenth of this.
constexpr double TIGHTEST_IN_SINGLE = 2e-6;

// The force error grows as the sum of the squared charges, and is planned with a margin.
constexpr double OUTGROWN = 2;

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

ElectrodeKSpace::~ElectrodeKSpace() {
  if (modify && modify->get_fix_by_id(Takeover::FIX_ID)) modify->delete_fix(Takeover::FIX_ID);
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

double ElectrodeKSpace::cutoff_of_pair_style() {
  const ChargeForecast *fix = electrode_fix();
  if (fix && fix->completes_reaxff()) {
    ReaxFF::check_script(lmp, "The electrode fix");
    return ReaxFF::CUTOFF;
  }
  int dimension = 0;
  void *cut_coul = force->pair ? force->pair->extract("cut_coul", dimension) : nullptr;
  if (!cut_coul && ReaxFF::find(lmp))
    stop(FLERR, lmp, "kspace_style {} needs an electrode fix with the keyword pair reaxff. {}",
         style, ReaxFF::RIGHT_LINES);
  if (!cut_coul || !(ewaldflag ? force->pair->ewaldflag : force->pair->pppmflag))
    stop(FLERR, lmp,
         "kspace_style {} needs a pair style with long-range Coulomb terms, such as "
         "lj/cut/coul/long",
         style);
  const double cutoff = *static_cast<double *>(cut_coul);
  if (!(cutoff > 0)) stop(FLERR, lmp, "kspace_style {} needs a Coulomb cutoff above zero", style);
  tip4pflag = force->pair->tip4pflag;
  pair_check();
  return cutoff;
}

void ElectrodeKSpace::check_host() {
  if (domain->dimension != 3) stop(FLERR, lmp, "kspace_style {} needs dimension 3", style);
  if (!atom->q_flag)
    stop(FLERR, lmp, "kspace_style {} needs charges. Use an atom_style such as charge or full",
         style);
  ewald_split.cutoff = cutoff_of_pair_style();

  two_charge();
  accuracy = accuracy_absolute >= 0 ? accuracy_absolute : accuracy_relative * two_charge_force;
  if (!(accuracy > 0))
    stop(FLERR, lmp, "The accuracy of kspace_style {} must be above zero, such as 1e-5", style);
  if (accuracy < 0.999 * TIGHTEST_ACCURACY * two_charge_force) {
    warn_once(FLERR, lmp, warned_rounding,
              compose("The accuracy {:.3g} of kspace_style {} is beyond double precision. It is "
                      "taken as {}",
                      accuracy / two_charge_force, style, TIGHTEST_ACCURACY));
    accuracy = TIGHTEST_ACCURACY * two_charge_force;
  }
  ewald_split.accuracy = accuracy;
  ewald_split.relative_accuracy = accuracy / two_charge_force;
  if (gewaldflag && !(g_ewald > 0))
    stop(FLERR, lmp, "kspace_modify gewald must be above zero, or 0 to have it chosen");
}

ChargeForecast *ElectrodeKSpace::electrode_fix() const {
  for (LAMMPS_NS::Fix *candidate : modify->get_fix_list())
    if (auto *forecast = dynamic_cast<ChargeForecast *>(candidate)) return forecast;
  return nullptr;
}

void ElectrodeKSpace::measure_load() {
  std::vector<double> q(atom->q, atom->q + atom->nlocal);
  ChargeForecast *fix = electrode_fix();
  if (fix) fix->forecast(q);

  const elec_charges charges{atom->nlocal, atom->nlocal ? atom->x[0] : nullptr, q.data()};
  elec_load measured{};
  check(lmp, elec_load_measure(&context, &box, charges, ewald_split.cutoff / 2, &measured));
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
  elec_load &load = ewald_split.load;
  load = elec_load_settle(measured, fix && fix->sized_for.pairs > 0 ? fix->sized_for : load);
  if (fix) fix->sized_for = load;
}

double ElectrodeKSpace::allowed_error() const {
  return accuracy / force->qqrd2e;
}

// All that the split and the plan depend on. The census moves with the atoms, but matters little.
std::vector<double> ElectrodeKSpace::demands(const std::optional<elec_pair_census> &census) const {
  const elec_cell padded = boundary->green(box, 1 / ewald_split.cutoff).cell;
  const auto given = [](int flag, double value) { return flag ? value : 0; };
  std::vector<double> numbers = {ewald_split.load.pairs, ewald_split.load.self, ewald_split.cutoff,
                                 allowed_error(), given(gewaldflag, g_ewald)};
  for (const int setting : {order, differentiation_flag, slabflag, wireflag, tip4pflag,
                            context.threads, int{context.simd}, int{takeover}})
    numbers.push_back(setting);
  numbers.insert(numbers.end(),
                 {given(gridflag, nx_pppm), given(gridflag, ny_pppm), given(gridflag, nz_pppm),
                  given(kewaldflag, kx_ewald), given(kewaldflag, ky_ewald),
                  given(kewaldflag, kz_ewald), static_cast<double>(atom->natoms),
                  census ? census->vdw_share : -1, census ? census->vdw_cutoff : -1});
  for (int a = 0; a < 3; a++) {
    numbers.insert(numbers.end(), box.edge[a], box.edge[a] + 3);
    numbers.insert(numbers.end(), {box.origin[a], padded.edge[a][a]});
  }
  return numbers;
}

void ElectrodeKSpace::choose_split(const std::optional<elec_pair_census> &census) {
  const auto g_for = [this](double end) {
    return elec_choose_g(ewald_split.load, end, EwaldSplit::REAL_SHARE * allowed_error());
  };
  const auto cost_for = [&](double end) {
    return cost(boundary->green(box, g_for(end)), EwaldSplit::LONG_RANGE_SHARE * allowed_error());
  };
  const double cutoff = ewald_split.cutoff, previous = std::exchange(ewald_split.range, cutoff);
  set_g(gewaldflag ? g_ewald : g_for(cutoff));
  if (!census || !takeover || gewaldflag || gridflag || !cost_for(cutoff)) return;
  ewald_split.range =
      choose_coulomb_range(*census, tip4pflag, cutoff, previous, ewald_split.allows_single(lmp),
                           [&](double end) { return cost_for(end).value_or(INFINITY); });
  set_g(g_for(ewald_split.range));
}

void ElectrodeKSpace::init() {
  context = make_context(lmp);
  announce(lmp, style, context);
  check_host();
  // The transforms leave out planes and waves, so a rate for the whole mesh would mislead.
  warn_unused(FLERR, std::exchange(fftbench, 0), "fftbench");
  boundary = BoundaryCorrection::make(lmp, *this, ewald_split.relative_accuracy);
  sites.init();
  planned_box = box = box_cell(lmp);
  if (const std::string doubt = boundary->doubt(box); !doubt.empty())
    warn_once(FLERR, lmp, warned_boundary, doubt);
  measure_load();
  forget_cutoffs_of_parts(lmp);
  ewald_split.count++;
  ewald_split.takeover = Takeover::choose(lmp, takeover, ewald_split.relative_accuracy);
  if (!modify->get_fix_by_id(Takeover::FIX_ID))
    modify->add_fix(compose("{} all {}", Takeover::FIX_ID, Takeover::FIX_STYLE), 0);
  evaluation.discard();

  const auto census = count_pair_work(lmp, ewald_split.takeover, ewald_split.cutoff);
  const std::vector<double> wanted = demands(census);
  if (std::exchange(planned_for, {}) != wanted) {
    choose_split(census);
    plan(EwaldSplit::LONG_RANGE_SHARE * allowed_error(), !gewaldflag);
  }
  planned_for = wanted;
  set_g(ewald_split.g);
  allows_single = ewald_split.relative_accuracy >= TIGHTEST_IN_SINGLE &&
                  ewald_split.pair_budget(lmp, *force->pair).force_error > 0;
  report();
}

void ElectrodeKSpace::check_size(elec_status status, const char *limit) const {
  if (status != ELEC_TOO_FINE) return check(lmp, status);
  const bool padded = green.cell.volume > 10 * box.volume;
  std::string cause = compose("the accuracy {:.3g} with the Coulomb cutoff {:.4g}. Use a looser "
                              "accuracy, a longer cutoff or a smaller box",
                              ewald_split.relative_accuracy, ewald_split.cutoff);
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
  g_ewald = ewald_split.g = g;
  green = boundary->green(box, g);
}

void ElectrodeKSpace::report() const {
  if (comm->me != 0) return;
  const double estimate =
      force->qqrd2e *
      std::hypot(elec_real_error(ewald_split.load, g_ewald, ewald_split.range), estimated_error());
  say(lmp,
      "  G vector (1/distance) = {:.15g}\n  real-space range = {:.8g}\n{}"
      "  estimated absolute RMS force accuracy = {:.8g}\n"
      "  estimated relative force accuracy = {:.8g}\n",
      g_ewald, ewald_split.range, describe(), estimate, estimate / two_charge_force);
  if (estimate > 10 * accuracy)
    warn(FLERR, lmp,
         "With these kspace_modify settings the force error is about {:.1e}, not the "
         "{:.1e} that was asked for. Leave gewald, mesh and kmax/ewald unset to meet it",
         estimate / two_charge_force, ewald_split.relative_accuracy);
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
  planned_for.clear();
  evaluation.discard();
  set_g(g_ewald);
  if (largest_strain(planned_box, box) > REPLAN_STRAIN) {
    boundary = BoundaryCorrection::make(lmp, *this, ewald_split.relative_accuracy);
    planned_box = box;
    plan(EwaldSplit::LONG_RANGE_SHARE * allowed_error(), false);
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

elec_wave_job ElectrodeKSpace::job_now(elec_source_role role, elec_charges sources,
                                       elec_points targets) const {
  const Occasion occasion = ScheduledFix::occasion_in(lmp);
  return {role,
          is_plain(occasion) ? ELEC_FOR_STEP : ELEC_FOR_TRIAL,
          is_within_step(occasion) && allows_single,
          sources,
          targets,
          {},
          nullptr,
          0};
}

void ElectrodeKSpace::add_potential(elec_wave_job job, double *potential) {
  const elec_dipole_term term = dipole_term();
  elec_moment_sums moments{};
  if (term.open[0] || term.open[2]) {
    moments = elec_moments_of(&context, job.sources, false);
    job.sums = moments.values;
    job.sum_count = ELEC_MOMENTS;
  }
  job.field = elec_potential_only(potential);
  apply(job);
  elec_dipole_potential(term, &green, &moments.named, job.targets, potential);
}

void ElectrodeKSpace::add_potential(elec_charges sources, elec_points targets, double *potential) {
  add_potential({ELEC_KEEP, ELEC_FOR_READING, false, sources, targets, {}, nullptr, 0}, potential);
}

void ElectrodeKSpace::add_product(elec_charges charges, bool rough, double *potential) {
  elec_wave_job job = job_now(ELEC_ALONE, charges, {charges.count, charges.x});
  job.single = job.single && rough;
  add_potential(job, potential);
}

void ElectrodeKSpace::begin_evaluation(const std::vector<int> &sources,
                                       const std::vector<int> &target_atoms, const double *site_x,
                                       elec_points targets, double *potential) {
  const elec_charges kept = evaluation.begin(sources, target_atoms, site_x, context.threads);
  const elec_wave_job job = job_now(ELEC_KEEP, kept, targets);
  kept_for = job.purpose;
  add_potential(job, potential);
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
  if (std::fabs(moments.charge) > 1e-5 * force->qelectron && !warned_charged) {
    const ChargeForecast *fix = electrode_fix();
    warn_once(FLERR, lmp, warned_charged,
              compose("System is not charge neutral, net charge = {:.8g}. Results then depend on a "
                      "convention. {}",
                      moments.charge,
                      fix ? fix->neutrality_advice() : "Make the charges sum to zero"));
  }
  if (moments.squared_charges > OUTGROWN * sized_squares)
    warn_once(
        FLERR, lmp, warned_outgrown,
        "The charges have outgrown those that the kspace style was sized for, so its accuracy no "
        "longer holds. Each run sizes it anew: put a run 0 first, or split the run");
}

elec_field ElectrodeKSpace::find_field(int wanted, bool unchanged) {
  if (job_now(ELEC_KEEP, {}, {}).purpose != kept_for) evaluation.discard();
  const auto [all, missing, role] = evaluation.complete(sites.locate(), unchanged, context.threads);
  const elec_points targets{all.count, all.x};
  elec_moment_sums sums = elec_moments_of(&context, all, wanted != ELEC_GRADIENT);
  elec_wave_job job = job_now(role, missing, targets);
  const elec_field field = job.field = buffer.reset(all.count, wanted);
  job.sums = sums.values;
  job.sum_count = ELEC_MOMENTS;
  apply(job);
  const elec_moments &moments = sums.named;
  watch_charges(moments);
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
