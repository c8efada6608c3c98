// The protected settings of LAMMPS's core classes that we need. A class derived from one may
// name such a member, and the pointer to it then serves any object.
#ifndef ELECTRODE_PROTECTED_MEMBERS_H
#define ELECTRODE_PROTECTED_MEMBERS_H

#include "comm.h"
#include "compute.h"
#include "pair.h"

namespace lammps_electrode {

// compute_modify extra/dof
inline double removed_degrees_of_freedom(const LAMMPS_NS::Compute &compute) {
  struct Reader : LAMMPS_NS::Compute {
    static auto member() { return &Reader::extra_dof; }
  };
  return compute.*Reader::member();
}

// pair_modify shift
inline bool shifts_energy(const LAMMPS_NS::Pair &pair) {
  struct Reader : LAMMPS_NS::Pair {
    static auto member() { return &Reader::offset_flag; }
  };
  return pair.*Reader::member() != 0;
}

// comm_modify reduce/multi
inline int &reduces_ghosts(LAMMPS_NS::Comm &comm) {
  struct Reader : LAMMPS_NS::Comm {
    static auto member() { return &Reader::multi_reduce; }
  };
  return comm.*Reader::member();
}

} // namespace lammps_electrode
#endif
