// The commands and the set-up of the Gaussian pair styles.
#include "lammps/pair/pair_gauss.h"

#include "lammps/host/neighbor_lists.h"
#include "lammps/host/protected_members.h"
#include "lammps/host/versions.h"
#include "lammps/split/charge_response.h"
#include "lammps/split/ewald_split.h"

#include "atom.h"
#include "compute.h"
#include "force.h"
#include "kspace.h"
#include "memory.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lammps_electrode {

PairGauss::PairGauss(LAMMPS *lmp, bool wolf)
    : KernelPair(lmp), wolf(wolf), name(wolf ? "lj/cut/coul/wolf/gauss" : "lj/cut/coul/long/gauss"),
      data_section(lmp) {
  ewaldflag = pppmflag = !wolf;
  may_be_rough = !wolf;
  writedata = 1;
  comm_forward = FORWARD_SIZE;
  comm_reverse = comm_reverse_off =
      REVERSE_SIZE; // comm_style tiled reads the first, whatever newton
}

PairGauss::~PairGauss() {
  if (!allocated) return;
  memory->destroy(setflag);
  memory->destroy(cutsq);
  memory->destroy(epsilon);
  memory->destroy(sigma);
  memory->destroy(cut_lj);
}

void PairGauss::allocate() {
  const int types = atom->ntypes + 1;
  const auto zeros = [&](auto **&table) {
    memory->create(table, types, types, "pair:gauss");
    std::fill_n(table[0], types * types, 0);
  };
  zeros(setflag);
  zeros(cutsq);
  zeros(epsilon);
  zeros(sigma);
  zeros(cut_lj);
  eta.assign(types, 0);
  covered_eta.assign(types, 0);
  has_self.assign(types, 0);
  coeffs.assign(static_cast<size_t>(types) * types, {});
  allocated = 1;
}

void PairGauss::settings(int narg, char **arg) {
  const int first = wolf ? 1 : 0;
  if (narg < first + 1 || narg > first + 2)
    stop(FLERR, lmp, "Wrong number of arguments. Use pair_style {} {}cut_lj [cut_coul]", name,
         wolf ? "alpha " : "");
  if (wolf) alpha = above_zero(lmp, arg[0], "The alpha of pair style " + name);
  cut_lj_global = not_negative(lmp, arg[first], "The Lennard-Jones cutoff of pair style " + name);
  cut_coul = above_zero(lmp, arg[narg - 1], "The Coulomb cutoff of pair style " + name);
  // As in LAMMPS's own styles, a new global cutoff replaces those of earlier pair_coeff lines.
  if (allocated) std::fill_n(cut_lj[0], coeffs.size(), cut_lj_global);
}

void PairGauss::coeff(int narg, char **arg) {
  if (narg < 4 || narg > 6)
    stop(FLERR, lmp,
         "Wrong number of coefficients for pair style {}. Use pair_coeff I J epsilon "
         "sigma eta|NULL [cut_lj]",
         name);
  if (!allocated) allocate();
  auto [ilo, ihi] = type_range(FLERR, lmp, arg[0]);
  auto [jlo, jhi] = type_range(FLERR, lmp, arg[1]);
  if (ilo == ihi && jlo == jhi && jlo < ilo) {
    std::swap(ilo, jlo);
    std::swap(ihi, jhi);
  }
  if (jhi < ilo || ihi < ilo || jhi < jlo)
    stop(FLERR, lmp, "Pair coefficients for types {} {} match no pair with I <= J", arg[0], arg[1]);

  std::string eta_text = narg > 4 ? arg[4] : "NULL";
  const char *cut_text = narg > 5 ? arg[5] : nullptr;
  if (narg == 5 && eta_text != "NULL" && force->pair == this && data_section.ends_in_cutoff()) {
    cut_text = arg[4];
    eta_text = "NULL";
  }
  const double new_epsilon = finite_number(lmp, arg[2], "The epsilon of a pair");
  const double new_sigma = not_negative(lmp, arg[3], "The sigma of a pair");
  const double new_cut =
      cut_text ? not_negative(lmp, cut_text, "The Lennard-Jones cutoff of a pair") : cut_lj_global;
  const double new_eta =
      eta_text == "NULL" ? 0 : finite_number(lmp, eta_text, "The eta of a pair, unless NULL,");
  const bool sets_eta = std::max(ilo, jlo) <= std::min(ihi, jhi);
  if (sets_eta && eta_text != "NULL" && new_eta <= 0)
    stop(FLERR, lmp, "The eta of a pair must be above zero, not {}. Use NULL for a point charge",
         eta_text);

  for (int i = ilo; i <= ihi; i++) {
    for (int j = std::max(i, jlo); j <= jhi; j++) {
      epsilon[i][j] = new_epsilon;
      sigma[i][j] = new_sigma;
      cut_lj[i][j] = new_cut;
      setflag[i][j] = 1;
      if (i == j) eta[i] = covered_eta[i] = new_eta;
    }
  }
}

void *PairGauss::extract(const char *what, int &dim) {
  const std::string key = what;
  dim = 0;
  if (key == "cut_coul") return &cut_coul;
  if (key == "alpha" && wolf) return &alpha;
  dim = 1;
  if (key == "eta") return allocated ? covered_eta.data() : nullptr;
  dim = 2;
  if (key == "epsilon") return static_cast<void *>(epsilon);
  if (key == "sigma") return static_cast<void *>(sigma);
  if (key == "cut_lj") return static_cast<void *>(cut_lj);
  return nullptr;
}

double PairGauss::screening() const {
  return wolf ? alpha : force->kspace->g_ewald;
}

// The Gaussian term is cut off with the screened one, so it must not decay more slowly.
void PairGauss::check_widths() const {
  const EwaldSplit *split = wolf ? nullptr : EwaldSplit::find(lmp);
  const double g = screening() * (split ? split->range / cut_coul : 1), least = M_SQRT2 * g;
  for (int type = 1; type <= atom->ntypes; type++) {
    if (eta[type] > 0 && eta[type] < least)
      stop(FLERR, lmp,
           "Pair style {}: eta {} of atom type {} is too small for {} {:.6g}; it must be at "
           "least {:.6g}. Use a longer Coulomb cutoff{}, or a larger eta",
           name, eta[type], type, wolf ? "alpha" : "g_ewald", g, least,
           wolf ? " with a smaller alpha" : ", which lowers g_ewald");
  }
}

void PairGauss::init_style() {
  const auto refuse = [&](const std::string &reason) {
    stop(FLERR, lmp, "Pair style {} {}", name, reason);
  };
  if (!allocated) refuse("has no coefficients. Give them with pair_coeff");
  if (!atom->q_flag) refuse("needs charges. Use atom_style charge or full");
  if (!wolf && !force->kspace)
    refuse("needs a kspace style. Define one, or use lj/cut/coul/wolf/gauss");
  if (atom->molecular == LAMMPS_NS::Atom::TEMPLATE)
    refuse("cannot read the bonds of atom_style template. Use atom_style full");
  if (utils::strmatch(force->pair_style, "^hybrid/molecular"))
    refuse("cannot be part of hybrid/molecular. Use hybrid or hybrid/overlay");
  check_widths();

  announce(lmp, name, make_context(lmp));
  start();
  if (wolf) forget_cutoffs_of_parts(lmp);
  // Our lists give a pair to a rank by place, not by size, so they need the ghosts of all sizes.
  if (std::exchange(reduces_ghosts(*comm), 0))
    announce(lmp, "comm_modify",
             "reduce/multi is switched off, as pair style " + name + " needs all ghosts");
  std::fill(coeffs.begin(), coeffs.end(), elec_pair_coeff{});
  std::fill(has_self.begin(), has_self.end(), 0);
  std::fill(covered_eta.begin(), covered_eta.end(), 0);
}

void PairGauss::setup() {
  if (lists_are_edited(lmp))
    stop(FLERR, lmp,
         "Pair style {} cannot follow BPM bonds that break. Use lj/cut/coul/long with the eta of "
         "the fix, or overlay/pair yes in the bond style",
         name);
}

double PairGauss::init_one(int i, int j) {
  if (!setflag[i][j]) {
    epsilon[i][j] = mix_energy(epsilon[i][i], epsilon[j][j], sigma[i][i], sigma[j][j]);
    sigma[i][j] = mix_distance(sigma[i][i], sigma[j][j]);
    cut_lj[i][j] = mix_distance(cut_lj[i][i], cut_lj[j][j]);
    if (!std::isfinite(epsilon[i][j] + sigma[i][j] + cut_lj[i][j]))
      stop(FLERR, lmp,
           "The coefficients of atom types {} and {} cannot be mixed. Set them with pair_coeff", i,
           j);
  }
  const elec_pair_coeff pair = {elec_lennard_jones(epsilon[i][j], sigma[i][j], cut_lj[i][j]), 1};
  const int types = atom->ntypes + 1;
  coeffs[i * types + j] = coeffs[j * types + i] = pair;
  for (const int type : {i, j}) {
    has_self[type] = setflag[type][type] != 0;
    covered_eta[type] = eta[type];
  }
  updates++;

  if (tail_flag) {
    const auto owned = [&](int type) {
      return static_cast<double>(std::count(atom->type, atom->type + atom->nlocal, type));
    };
    double count[2] = {owned(i), owned(j)};
    MPI_Allreduce(MPI_IN_PLACE, count, 2, MPI_DOUBLE, MPI_SUM, world);
    elec_pair_tail(pair.vdw, count[0] * count[1], &etail_ij, &ptail_ij);
  }
  return std::max(pair.vdw.cut, cut_coul);
}

// The base class would visit all pairs of types, also those that hybrid gave to other styles.
void PairGauss::reinit() {
  etail = ptail = 0;
  for (int i = 1; i <= atom->ntypes; i++) {
    for (int j = i; j <= atom->ntypes; j++) {
      if (coeffs[i * (atom->ntypes + 1) + j].coulomb_scale == 0) continue;
      init_one(i, j);
      etail += tail_flag ? (i == j ? 1 : 2) * etail_ij : 0;
      ptail += tail_flag ? (i == j ? 1 : 2) * ptail_ij : 0;
    }
  }
}

void PairGauss::add_tally_callback(LAMMPS_NS::Compute *compute) {
  stop(FLERR, lmp,
       "Pair style {} does not report single pairs to compute {}. Use compute group/group, "
       "pe/atom or stress/atom",
       name, compute->style);
}

elec_pair_model PairGauss::current_model() const {
  return {atom->ntypes + 1,
          coeffs.data(),
          eta.data(),
          has_self.data(),
          screening(),
          cut_coul,
          force->qqrd2e,
          wolf,
          offset_flag != 0,
          0,
          {},
          0,
          {}};
}

std::vector<Layer> PairGauss::terms_among(const std::vector<int> &types,
                                          Keepsakes & /*keepsakes*/) {
  check_widths();
  const int count = static_cast<int>(types.size());
  Layer vdw(count, force->qqrd2e), coulomb = vdw;
  vdw.model.shift_vdw = offset_flag != 0;
  coulomb.model.screening = screening();
  coulomb.model.cut_coul = cut_coul;
  coulomb.model.wolf = wolf;
  if (const EwaldSplit *split = EwaldSplit::find(lmp); split && !wolf && split->range < cut_coul)
    coulomb.model.coulomb_range = split->range;
  coulomb.eta = {0};
  coulomb.has_self = {0};
  for (int i = 1; i <= count; i++) {
    coulomb.eta.push_back(eta[types[i - 1]]);
    coulomb.has_self.push_back(has_self[types[i - 1]]);
    for (int j = 1; j <= count; j++) {
      const elec_pair_coeff &coeff = coeffs[types[i - 1] * (atom->ntypes + 1) + types[j - 1]];
      if (elec_vdw_reach(coeff.vdw) > 0) vdw.at(i, j).vdw = coeff.vdw;
      coulomb.at(i, j).coulomb_scale = coeff.coulomb_scale;
    }
  }
  return {vdw, coulomb};
}

double PairGauss::single(int i, int j, int itype, int jtype, double rsq, double factor_coul,
                         double factor_lj, double &fforce) {
  const elec_pair_model current = current_model();
  const elec_pair_value pair = elec_pair_single(&current, itype, jtype, rsq,
                                                atom->q[i] * atom->q[j], factor_lj, factor_coul);
  fforce = pair.force;
  return pair.vdw + pair.coul;
}

void PairWolfGauss::compute(int eflag, int vflag) {
  if (ChargeResponse *electrodes = ChargeResponse::due(lmp, eflag))
    electrodes->respond([&] { PairGauss::compute(eflag, vflag); });
  else
    PairGauss::compute(eflag, vflag);
}

} // namespace lammps_electrode
