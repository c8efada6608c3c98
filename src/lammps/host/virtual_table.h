// A private copy of an object's table of virtual functions, in which some can be replaced. This
// rests on the Itanium C++ ABI, which GCC and Clang follow on Linux.
#ifndef ELECTRODE_VIRTUAL_TABLE_H
#define ELECTRODE_VIRTUAL_TABLE_H

#include <cstdint>
#include <cstring>
#include <vector>

namespace lammps_electrode {

class VirtualTable {
public:
  // The first virtual function of every style is its destructor, which takes two entries.
  static constexpr size_t DELETING_DESTRUCTOR = 1;

  // A pointer to a virtual function starts with its offset, plus one on some processors.
  template <typename Member> static size_t entry_of(Member member) {
    uintptr_t offset = 0;
    std::memcpy(&offset, &member, sizeof offset);
    return offset / sizeof(void *);
  }

  // How many functions the object's own table has, or zero if the loader does not know.
  static size_t count_entries(const void *object);

  static void *function_of(const void *object, size_t entry) { return table_of(object)[entry]; }

  // The `owner` that the object's installed copy was made with.
  static void *owner_of(const void *object);

  VirtualTable(void *object, void *owner);

  template <typename Function> void replace(size_t entry, Function *function) {
    copy[1 + HEADER + entry] = reinterpret_cast<void *>(function);
  }

  void install() { set_table(copy.data() + 1 + HEADER); }
  void remove() { set_table(original); }
  bool is_for(const void *other) const { return other == object; }
  bool is_installed_in(const void *other) const {
    return table_of(other) == copy.data() + 1 + HEADER;
  }

  // Calls the function that the object had.
  template <typename Result, typename... Arguments>
  Result call(size_t entry, Arguments... arguments) const {
    return reinterpret_cast<Result (*)(void *, Arguments...)>(original[entry])(object,
                                                                               arguments...);
  }

private:
  // An object points at its first function. Before that come an offset and the type's information.
  static constexpr size_t HEADER = 2;

  static void *const *table_of(const void *object);
  void set_table(void *const *table) const { std::memcpy(object, &table, sizeof table); }

  void *object;
  void *const *original;
  std::vector<void *> copy; // after the owner
};

} // namespace lammps_electrode
#endif
