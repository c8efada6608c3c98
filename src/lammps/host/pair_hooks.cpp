#include "lammps/host/pair_hooks.h"

#include <cstdint>
#include <cstring>
#include <dlfcn.h>
#include <link.h>

namespace lammps_electrode {

namespace {

using LAMMPS_NS::Pair;

// An object points at the first function of its table. Before that come an offset and the type's
// information. The first virtual function of every style is its destructor, which takes two slots.
constexpr size_t HEADER_SLOTS = 2, DELETING_DESTRUCTOR = 1;

void *const *table_of(const Pair &pair) {
  void *const *table = nullptr;
  std::memcpy(&table, static_cast<const void *>(&pair), sizeof table);
  return table;
}

void set_table(Pair &pair, void *const *table) {
  std::memcpy(static_cast<void *>(&pair), &table, sizeof table);
}

// A pointer to a virtual function starts with its offset in the table, plus one on some processors.
template <typename Member> size_t slot_of(Member member) {
  uintptr_t offset = 0;
  std::memcpy(&offset, &member, sizeof offset);
  return offset / sizeof(void *);
}

// The size of the object's own table with its header, or zero if the loader does not know it.
size_t count_slots(const Pair &pair) {
  void *const *start = table_of(pair) - HEADER_SLOTS;
  Dl_info info{};
  void *symbol = nullptr;
  if (!dladdr1(start, &info, &symbol, RTLD_DL_SYMENT) || !symbol || info.dli_saddr != start)
    return 0;
  return static_cast<const ElfW(Sym) *>(symbol)->st_size / sizeof(void *);
}

template <typename Result, typename... Arguments>
Result call(void *const *table, Result (Pair::*member)(Arguments...), Pair &pair,
            Arguments... arguments) {
  return reinterpret_cast<Result (*)(Pair *, Arguments...)>(table[slot_of(member)])(&pair,
                                                                                    arguments...);
}

} // namespace

bool PairHooks::are_possible(const Pair &pair) {
  return are_installed(pair) || count_slots(pair) > HEADER_SLOTS + slot_of(&Pair::memory_usage);
}

bool PairHooks::are_installed(const Pair &pair) {
  return table_of(pair)[DELETING_DESTRUCTOR] == reinterpret_cast<void *>(&destroy);
}

PairHooks &PairHooks::on(Pair &pair) {
  if (are_installed(pair)) return of(&pair);
  auto *hooks = new PairHooks(pair);
  set_table(pair, hooks->table.data() + 1 + HEADER_SLOTS);
  return *hooks;
}

PairHooks::PairHooks(Pair &pair) : pair(pair), original(table_of(pair)), table{this} {
  table.insert(table.end(), original - HEADER_SLOTS, original - HEADER_SLOTS + count_slots(pair));
  const auto divert = [this](size_t slot, auto *function) {
    table[1 + HEADER_SLOTS + slot] = reinterpret_cast<void *>(function);
  };
  divert(DELETING_DESTRUCTOR, &destroy);
  // fix adapt and its like end a change of coefficients with this.
  divert(
      slot_of(&Pair::init_one), +[](Pair *self, int i, int j) {
        of(self).updates++;
        return call(of(self).original, &Pair::init_one, *self, i, j);
      });
  divert(
      slot_of(&Pair::compute), +[](Pair *self, int eflag, int vflag) {
        if (const auto listener = of(self).listener.lock())
          listener->on_compute(*self, eflag, vflag);
        else
          of(self).compute(eflag, vflag);
      });
  divert(
      slot_of(&Pair::memory_usage), +[](Pair *self) {
        const auto listener = of(self).listener.lock();
        return call(of(self).original, &Pair::memory_usage, *self) +
               (listener ? listener->bytes_for(*self) : 0);
      });
}

PairHooks &PairHooks::of(Pair *pair) {
  return *static_cast<PairHooks *>(*(table_of(*pair) - HEADER_SLOTS - 1));
}

void PairHooks::destroy(Pair *pair) {
  const std::unique_ptr<PairHooks> hooks(&of(pair));
  set_table(*pair, hooks->original);
  reinterpret_cast<void (*)(Pair *)>(hooks->original[DELETING_DESTRUCTOR])(pair);
}

void PairHooks::compute(int eflag, int vflag) const {
  call(original, &Pair::compute, pair, eflag, vflag);
}

} // namespace lammps_electrode
