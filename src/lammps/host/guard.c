/* A second plugin, without styles, that lies beside the real one. LAMMPS only notes that a plugin
   did not load, and then runs the built-in styles of the same names. This one needs nothing but the
   C library, so it loads where the real one does not, and stops the run. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dladdr */
#include "lammps/host/host_check.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

static const char PLUGIN[] = "electrodeplugin.so";

__attribute__((visibility("default"))) void lammpsplugin_init(void *lmp, void *handle,
                                                              void *registrar) {
  (void)handle;
  (void)registrar;
  refuse_other_host(lmp);

  Dl_info guard = {0};
  const char *slash = dladdr(PLUGIN, &guard) ? strrchr(guard.dli_fname, '/') : NULL;
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%.*s%s", slash ? (int)(slash + 1 - guard.dli_fname) : 0,
           slash ? guard.dli_fname : "", PLUGIN);
  void *plugin = dlopen(path, RTLD_NOW);
  if (plugin && dlsym(plugin, "lammpsplugin_init")) {
    dlclose(plugin);
    return;
  }

  char message[2 * PATH_MAX];
  snprintf(message, sizeof message,
           "lammps-electrode cannot load its plugin: %s. Install the package again, or rebuild it "
           "with the compiler and libraries of this LAMMPS. To run without it, uninstall it or "
           "take it out of LAMMPS_PLUGIN_PATH",
           dlerror());
  refuse_to_run(lmp, message);
}
