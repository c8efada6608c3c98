#include "lammps/host/probe_world.h"

#include "lammps/host/stock_internals.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "modify.h"
#include "neigh_list.h"
#include "neighbor.h"

namespace lammps_electrode {

namespace {

constexpr int PER_END = 3, ATOMS = 2 * PER_END, LEVEL = 3;

// See protected_members.h.
struct AtomMap : LAMMPS_NS::Atom {
  static auto member() { return &AtomMap::map_array; }
};

template <size_t N> std::array<double *, N> rows_of(double *values) {
  std::array<double *, N> rows{};
  for (size_t n = 0; n < N; n++) rows[n] = values + 3 * n;
  return rows;
}

} // namespace

ProbeResult run_probe(LAMMPS *lmp, LAMMPS_NS::Pair &pair, const ProbePair &probe) {
  double x[ATOMS][3] = {}, q[ATOMS] = {};
  int type[ATOMS], next_image[ATOMS], by_id[ATOMS + 1] = {-1};
  tagint id[ATOMS], partner[ATOMS];
  for (int i = 0; i < ATOMS; i++) {
    const ProbePair::End &end = probe.ends[i / PER_END];
    const int place = i % PER_END;
    x[i][0] = (i < PER_END ? 0 : probe.distance) + (place ? end.lean : 0);
    x[i][1] = place == 2 ? -end.lean : place * end.lean;
    q[i] = place ? end.partner_charge : end.charge;
    type[i] = place ? probe.follower_type : end.type;
    id[i] = i + 1;
    partner[i] = place ? id[i] - place : id[i] + 1;
    by_id[i + 1] = i;
    next_image[i] = -1;
  }
  // Each thread of an omp style has forces of its own, behind those of the first.
  std::vector<double> f(size_t{3} * ATOMS * lmp->comm->nthreads);
  auto x_rows = rows_of<ATOMS>(x[0]);
  std::vector<double *> f_rows;
  for (size_t n = 0; n < f.size(); n += 3) f_rows.push_back(&f[n]);

  int first = 0, count = 1, second = PER_END ^ (probe.bonded ? LEVEL << SBBITS : 0);
  int *seconds = &second;
  LAMMPS_NS::NeighList list(lmp);
  const Lend lend_inum(list.inum, 1);
  const Lend lend_ilist(list.ilist, &first), lend_numneigh(list.numneigh, &count);
  const Lend lend_firstneigh(list.firstneigh, &seconds);
  const Lend lend_list(pair.list, &list);

  LAMMPS_NS::Atom &atom = *lmp->atom;
  const Lend lend_x(atom.x, x_rows.data()), lend_f(atom.f, f_rows.data());
  const Lend lend_q(atom.q, +q);
  const Lend lend_torque(atom.torque, static_cast<double **>(nullptr));
  const Lend lend_type(atom.type, +type), lend_sametag(atom.sametag, +next_image),
      lend_map(atom.*AtomMap::member(), +by_id);
  const Lend lend_id(atom.tag, +id);
  const Lend lend_local(atom.nlocal, ATOMS), lend_ghosts(atom.nghost, 0),
      lend_room(atom.nmax, std::max(atom.nmax, ATOMS)),
      lend_map_style(atom.map_style, int{LAMMPS_NS::Atom::MAP_ARRAY}),
      lend_age(lmp->neighbor->ago, 0), lend_no_table(pair.ncoultablebits, 0);
  const Lend lend_lj(lmp->force->special_lj[LEVEL], ProbePair::SPECIAL_LJ),
      lend_coul(lmp->force->special_coul[LEVEL], ProbePair::SPECIAL_COUL);
  tagint *no_partners = nullptr;
  DrudeFix *drude = DrudeFix::find(lmp);
  const Lend lend_partners(drude ? drude->partner : no_partners, +partner);

  // This points the threads at the forces. It is called again before any real ones.
  if (LAMMPS_NS::Fix *omp = lmp->modify->get_fix_by_id("package_omp"); omp && is_threaded(pair))
    omp->pre_force(0);
  PairHooks::on(pair).compute(LAMMPS_NS::ENERGY_GLOBAL, 0);

  ProbeResult result = {pair.eng_vdwl, pair.eng_coul, 0};
  for (size_t n = 0; n < f_rows.size(); n++)
    if (n % ATOMS >= PER_END) result.repulsion += f_rows[n][0];
  return result;
}

} // namespace lammps_electrode
