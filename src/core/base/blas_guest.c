/* The state here is that of the process, which all its simulations share, like the library. */
#include "core/base/blas_guest.h"

#include "core/base/blas.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#ifdef ELEC_HAVE_OPENBLAS

int openblas_get_parallel(void);
int openblas_get_num_threads(void);
void openblas_set_num_threads(int);
void *blas_memory_alloc(int);
void blas_memory_free(void *);

enum { WITH_OWN_THREADS = 1 };

/* OpenBLAS maps 128 MB at most for each thread that is in a call, and keeps them. */
static const size_t WORK_SPACE_BYTES = (size_t)130 << 20;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int callers, hosts_threads, prepared_threads;

/* A build with OpenMP is serial within our teams by itself. Its setting is OpenMP's own, on which
   LAMMPS's threaded styles rely, so it is never touched. */
void elec_blas_enter(void) {
  if (openblas_get_parallel() != WITH_OWN_THREADS) return;
  pthread_mutex_lock(&lock);
  if (callers++ == 0) hosts_threads = openblas_get_num_threads();
  if (callers == 1 && hosts_threads > 1) openblas_set_num_threads(1);
  pthread_mutex_unlock(&lock);
}

void elec_blas_leave(void) {
  if (openblas_get_parallel() != WITH_OWN_THREADS) return;
  pthread_mutex_lock(&lock);
  if (--callers == 0 && hosts_threads > 1) openblas_set_num_threads(hosts_threads);
  pthread_mutex_unlock(&lock);
}

static bool can_map(size_t bytes) {
  void *room = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return room != MAP_FAILED && munmap(room, bytes) == 0;
}

elec_status elec_blas_prepare(int threads) {
  /* The library has a table for this many at least, and later ones may never overlap. */
  enum { MOST_HELD = 48 };
  void *held[MOST_HELD];
  const int wanted = threads < MOST_HELD ? threads : MOST_HELD;
  int count = 0;
  pthread_mutex_lock(&lock);
  while (prepared_threads < wanted && (count < prepared_threads || can_map(WORK_SPACE_BYTES))) {
    held[count++] = blas_memory_alloc(0);
    if (count > prepared_threads) prepared_threads = count;
  }
  while (count > 0) blas_memory_free(held[--count]);
  const bool enough = prepared_threads >= wanted;
  pthread_mutex_unlock(&lock);
  return enough ? ELEC_OK : ELEC_NO_MEMORY;
}

#else

void elec_blas_enter(void) {}
void elec_blas_leave(void) {}

elec_status elec_blas_prepare(int threads) {
  (void)threads;
  return ELEC_OK;
}

#endif

#ifdef ELEC_OWN_OPENBLAS
/* A copy that is linked into the plugin would start a thread for every core as it is loaded, and
   each would wait for its work space. The linker sends its question about their number here. */
// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
char *__real_getenv(const char *name);

char *__wrap_getenv(const char *name) {
  static char one[] = "1";
  return strcmp(name, "OPENBLAS_NUM_THREADS") == 0 ? one : __real_getenv(name);
}
// NOLINTEND(bugprone-reserved-identifier)
#endif
