#include "lammps/host/virtual_table.h"

#include <dlfcn.h>
#include <link.h>

namespace lammps_electrode {

void *const *VirtualTable::table_of(const void *object) {
  void *const *table = nullptr;
  std::memcpy(&table, object, sizeof table);
  return table;
}

size_t VirtualTable::count_entries(const void *object) {
  void *const *start = table_of(object) - HEADER;
  Dl_info info{};
  void *symbol = nullptr;
  if (!dladdr1(start, &info, &symbol, RTLD_DL_SYMENT) || !symbol || info.dli_saddr != start)
    return 0;
  return static_cast<const ElfW(Sym) *>(symbol)->st_size / sizeof(void *) - HEADER;
}

void *VirtualTable::owner_of(const void *object) {
  return *(table_of(object) - HEADER - 1);
}

VirtualTable::VirtualTable(void *object, void *owner)
    : object(object), original(table_of(object)), copy{owner} {
  copy.insert(copy.end(), original - HEADER, original + count_entries(object));
}

} // namespace lammps_electrode
