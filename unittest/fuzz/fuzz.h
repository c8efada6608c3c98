/* What the libFuzzer targets share. `make fuzz` builds and runs them. */
#ifndef ELEC_TEST_FUZZ_H
#define ELEC_TEST_FUZZ_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition) require((condition), #condition)

static inline void require(bool holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "This does not hold: %s\n", what);
  abort();
}

/* Writing over a file would wait for the disk. */
static inline FILE *new_file(const char *path) {
  remove(path);
  FILE *file = fopen(path, "wb");
  REQUIRE(file);
  return file;
}

#endif
