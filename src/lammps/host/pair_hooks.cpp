#include "lammps/host/pair_hooks.h"

namespace lammps_electrode {

using LAMMPS_NS::Pair;

bool PairHooks::are_possible(const Pair &pair) {
  return are_installed(pair) ||
         VirtualTable::count_entries(&pair) > VirtualTable::entry_of(&Pair::memory_usage);
}

bool PairHooks::are_installed(const Pair &pair) {
  return VirtualTable::function_of(&pair, VirtualTable::DELETING_DESTRUCTOR) ==
         reinterpret_cast<void *>(&destroy);
}

PairHooks &PairHooks::on(Pair &pair) {
  if (!are_installed(pair)) new PairHooks(pair); // which the object's table owns
  return of(&pair);                              // NOLINT(clang-analyzer-cplusplus.NewDeleteLeaks)
}

PairHooks::PairHooks(Pair &pair) : table(&pair, this) {
  static const size_t INIT_ONE = VirtualTable::entry_of(&Pair::init_one),
                      MEMORY_USAGE = VirtualTable::entry_of(&Pair::memory_usage);
  table.replace(VirtualTable::DELETING_DESTRUCTOR, &destroy);
  // fix adapt and its like end a change of coefficients with this.
  table.replace(
      INIT_ONE, +[](Pair *self, int i, int j) {
        of(self).updates++;
        return of(self).table.call<double>(INIT_ONE, i, j);
      });
  table.replace(
      VirtualTable::entry_of(&Pair::compute), +[](Pair *self, int eflag, int vflag) {
        if (const auto listener = of(self).listener.lock())
          listener->on_compute(*self, eflag, vflag);
        else
          of(self).compute(eflag, vflag);
      });
  table.replace(
      MEMORY_USAGE, +[](Pair *self) {
        const auto listener = of(self).listener.lock();
        return of(self).table.call<double>(MEMORY_USAGE) +
               (listener ? listener->bytes_for(*self) : 0);
      });
  table.install();
}

PairHooks &PairHooks::of(Pair *pair) {
  return *static_cast<PairHooks *>(VirtualTable::owner_of(pair));
}

void PairHooks::destroy(Pair *pair) {
  const std::unique_ptr<PairHooks> hooks(&of(pair));
  hooks->table.remove();
  hooks->table.call<void>(VirtualTable::DELETING_DESTRUCTOR);
}

void PairHooks::compute(int eflag, int vflag) const {
  table.call<void>(VirtualTable::entry_of(&Pair::compute), eflag, vflag);
}

} // namespace lammps_electrode
