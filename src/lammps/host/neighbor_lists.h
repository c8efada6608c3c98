// Keeps LAMMPS from building neighbour lists that nobody reads: their requests become occasional,
// so that they are built only on demand.
#ifndef ELECTRODE_NEIGHBOR_LISTS_H
#define ELECTRODE_NEIGHBOR_LISTS_H

#include "core/near/neighbours.h"
#include "lammps/host/host.h"

#include "neigh_list.h"
#include "pair.h"

#include <optional>

namespace lammps_electrode {

// Whether a fix changes the pairs in LAMMPS's lists between their builds, as when BPM bonds break.
bool lists_are_edited(LAMMPS *lmp);

// Whether computes take their rows from the pair style's list, and so must all see the same one.
bool lists_give_rows(LAMMPS *lmp);

// These two come after the pair style's init, and before LAMMPS makes the lists. The first gives
// nothing unless the style has asked for just one list, and a plain one of its local atoms.
std::optional<elec_listing> plain_request(LAMMPS *lmp, const LAMMPS_NS::Pair &pair);
void make_occasional(LAMMPS *lmp, const LAMMPS_NS::Pair &pair);

// Has LAMMPS build an occasional list now, even if it did so on this timestep.
void build_now(LAMMPS *lmp, LAMMPS_NS::NeighList *list);

// After the first build of a run. Before 2024 LAMMPS forgets that this outdates the occasional
// lists of computes, unless they are copies of a pair style's.
void renew_lists_of_others(LAMMPS *lmp);

// Lets the pair styles' empty lists tell a number of pairs, for balance weight neigh.
void report_pair_count(LAMMPS *lmp, double pairs);

} // namespace lammps_electrode
#endif
