#include "tape.h"

#include <fcntl.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

/* A call of MPI that trace.c does not know would wait for ever in a replay. */
enum { LONGEST_TURN_IN_SECONDS = 60 };

enum { NAP_IN_MICROSECONDS = 20000 };

static enum { OFF, RECORD, REPLAY } mode;
static int file, turn;
static char *played;
static size_t length, position;

static void require(bool fact, const char *failure) {
  if (fact) return;
  fprintf(stderr, "The tape %s\n", failure);
  abort();
}

/* An ordinary barrier would keep a core busy. */
static void sleep_until_all_are_here(void) {
  MPI_Request request;
  PMPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; !done; usleep(NAP_IN_MICROSECONDS))
    for (int n = 0; n < 16 && !done; n++) PMPI_Test(&request, &done, MPI_STATUS_IGNORE);
}

void tape_start(void) {
  const char *wanted = getenv("TRACE_TAPE");
  if (!wanted) return;
  mode = strcmp(wanted, "replay") == 0 ? REPLAY : RECORD;
  char name[32];
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  snprintf(name, sizeof name, "tape.%d", rank);
  file = open(name, mode == REPLAY ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC, 0600);
  require(file >= 0, "cannot be opened");
  if (mode == RECORD) return;
  length = lseek(file, 0, SEEK_END);
  played = mmap(NULL, length + 1, PROT_READ, MAP_PRIVATE | MAP_POPULATE, file, 0);
  turn = open("tape.0", O_RDONLY);
  sleep_until_all_are_here();
  require(played != MAP_FAILED && flock(turn, LOCK_EX) == 0, "cannot be played");
  alarm(LONGEST_TURN_IN_SECONDS);
}

void tape_stop(void) {
  if (mode == REPLAY) {
    require(position == length, "is longer than this run");
    alarm(0);
    close(turn);
    sleep_until_all_are_here();
  }
  mode = OFF;
}

bool tape_replays(void) {
  return mode == REPLAY;
}

size_t tape_advance(size_t bytes) {
  position += mode == OFF ? 0 : bytes;
  require(mode != REPLAY || position <= length, "is shorter than this run");
  return position - bytes;
}

void tape_deliver(size_t place, void *data, size_t bytes) {
  if (mode == REPLAY && bytes) memcpy(data, played + place, bytes);
  if (mode == RECORD)
    require(pwrite(file, data, bytes, (off_t)place) == (ssize_t)bytes, "cannot be written");
}
