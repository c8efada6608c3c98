/* Preloaded into each rank by tracing.py. It follows the steps of the run that starts after the
   script has written the file `ready`. For every call of MPI that can make a rank wait, it writes
   four doubles to the file trace.RANK: the time spent outside MPI since the last one, the kind of
   call, the other rank, and the bytes if the plugin has made the call. The last record has the peak
   memory. */
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): dladdr needs it
#include "tape.h"

#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { SUM, ALL_TO_ALL, END, SEND, RECEIVE };
enum { MOST_PENDING = 4096 };

static FILE *file;
static bool finished;
static double worked, resumed;

typedef struct {
  const MPI_Request *request;
  int source;
  void *data;
  size_t place, bytes;
} receipt;
static receipt pending[MOST_PENDING];
static int pending_count;

/* Ranks that share the cores can only count their processor time. */
static double now(void) {
  struct timespec time;
  clock_gettime(tape_replays() ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void record(int kind, int other, double bytes) {
  const double fields[] = {worked, kind, other, bytes};
  if (file) fwrite(fields, sizeof fields, 1, file);
  worked = 0;
}

static size_t bytes_of(size_t count, MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  return count * size;
}

/* dladdr is slow, so its answers are kept. */
static bool is_in_plugin(const void *caller) {
  static const void *callers[251];
  static bool answers[251];
  const size_t slot = (size_t)caller % 251;
  if (callers[slot] != caller) {
    Dl_info place;
    callers[slot] = caller;
    answers[slot] = dladdr(caller, &place) && strstr(place.dli_fname, "electrodeplugin");
  }
  return answers[slot];
}

static size_t size_of(MPI_Comm comm) {
  int size = 0;
  PMPI_Comm_size(comm, &size);
  return size;
}

static size_t sum_of(const int *counts, MPI_Comm comm) {
  size_t sum = 0;
  for (size_t rank = 0; rank < size_of(comm); rank++) sum += counts[rank];
  return sum;
}

static void collective(int kind, MPI_Comm comm, double sent) {
  if (size_of(comm) == size_of(MPI_COMM_WORLD)) record(kind, 0, sent);
}

static void arrive(void *data, size_t count, MPI_Datatype type) {
  const size_t bytes = bytes_of(count, type);
  tape_deliver(tape_advance(bytes), data, bytes);
}

static void arrive_from_all(void *data, const int counts[], const int starts[], MPI_Datatype type,
                            MPI_Comm comm) {
  for (size_t rank = 0; rank < size_of(comm); rank++)
    arrive((char *)data + bytes_of(starts[rank], type), counts[rank], type);
}

static void expect(const MPI_Request *request, int source, void *data, size_t bytes) {
  if (file && pending_count < MOST_PENDING)
    pending[pending_count++] = (receipt){request, source, data, tape_advance(bytes), bytes};
}

static void complete(const MPI_Request *request) {
  for (receipt *one = pending; one < pending + pending_count; one++) {
    if (one->request != request) continue;
    record(RECEIVE, one->source, 0);
    tape_deliver(one->place, one->data, one->bytes);
    *one = pending[--pending_count];
    return;
  }
}

/* In a replay, collective calls are left out, and messages go to nobody. */
#define TOGETHER(call) (tape_replays() ? MPI_SUCCESS : PMPI_##call)
#define PEER(rank) (tape_replays() ? MPI_PROC_NULL : (rank))
#define SENT(count, type)                                                                          \
  (double)(is_in_plugin(__builtin_return_address(0)) * bytes_of(count, type))
#define TRACED(call, ...)                                                                          \
  worked += now() - resumed;                                                                       \
  const int result = call;                                                                         \
  __VA_ARGS__;                                                                                     \
  resumed = now();                                                                                 \
  return result

/* The barriers of LAMMPS's timer mark a run. The built-in package has others in its steps. */
static void pass_barrier(const void *caller, MPI_Comm comm) {
  Dl_info place;
  if (dladdr(caller, &place) && place.dli_sname && strstr(place.dli_sname, "Electrode")) {
    collective(SUM, comm, 0);
  } else if (file) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    record(END, 0, 1024.0 * (double)usage.ru_maxrss);
    fclose(file);
    file = NULL;
    finished = true;
    tape_stop();
  } else if (!finished && access("ready", F_OK) == 0) {
    char name[32];
    int rank = 0;
    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    snprintf(name, sizeof name, "trace.%d", rank);
    file = fopen(name, "wb");
    worked = 0;
    tape_start();
  }
}

int MPI_Barrier(MPI_Comm comm) {
  TRACED(TOGETHER(Barrier(comm)), pass_barrier(__builtin_return_address(0), comm));
}

int MPI_Bcast(void *data, int n, MPI_Datatype type, int root, MPI_Comm comm) {
  TRACED(TOGETHER(Bcast(data, n, type, root, comm)), collective(SUM, comm, SENT(n, type)),
         arrive(data, n, type));
}

int MPI_Allreduce(const void *out, void *in, int n, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  TRACED(TOGETHER(Allreduce(out, in, n, type, op, comm)), collective(SUM, comm, SENT(n, type)),
         arrive(in, n, type));
}

int MPI_Allgather(const void *out, int m, MPI_Datatype sent, void *in, int n, MPI_Datatype type,
                  MPI_Comm comm) {
  TRACED(TOGETHER(Allgather(out, m, sent, in, n, type, comm)),
         collective(SUM, comm, SENT(n * size_of(comm), type)), arrive(in, n * size_of(comm), type));
}

int MPI_Allgatherv(const void *out, int m, MPI_Datatype sent, void *in, const int counts[],
                   const int starts[], MPI_Datatype type, MPI_Comm comm) {
  TRACED(TOGETHER(Allgatherv(out, m, sent, in, counts, starts, type, comm)),
         collective(SUM, comm, SENT(sum_of(counts, comm), type)),
         arrive_from_all(in, counts, starts, type, comm));
}

int MPI_Alltoall(const void *out, int m, MPI_Datatype sent, void *in, int n, MPI_Datatype type,
                 MPI_Comm comm) {
  TRACED(TOGETHER(Alltoall(out, m, sent, in, n, type, comm)),
         collective(ALL_TO_ALL, comm, SENT(n * size_of(comm), type)),
         arrive(in, n * size_of(comm), type));
}

int MPI_Alltoallv(const void *out, const int out_counts[], const int out_starts[],
                  MPI_Datatype sent, void *in, const int counts[], const int starts[],
                  MPI_Datatype type, MPI_Comm comm) {
  TRACED(TOGETHER(Alltoallv(out, out_counts, out_starts, sent, in, counts, starts, type, comm)),
         collective(ALL_TO_ALL, comm, SENT(sum_of(out_counts, comm), sent)),
         arrive_from_all(in, counts, starts, type, comm));
}

int MPI_Send(const void *out, int n, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
  TRACED(PMPI_Send(out, n, type, PEER(to), tag, comm), record(SEND, to, SENT(n, type)));
}

int MPI_Isend(const void *out, int n, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request *request) {
  TRACED(PMPI_Isend(out, n, type, PEER(to), tag, comm, request), record(SEND, to, SENT(n, type)));
}

int MPI_Recv(void *in, int n, MPI_Datatype type, int from, int tag, MPI_Comm comm,
             MPI_Status *status) {
  TRACED(PMPI_Recv(in, n, type, PEER(from), tag, comm, status), record(RECEIVE, from, 0),
         arrive(in, n, type));
}

int MPI_Irecv(void *in, int n, MPI_Datatype type, int from, int tag, MPI_Comm comm,
              MPI_Request *request) {
  TRACED(PMPI_Irecv(in, n, type, PEER(from), tag, comm, request),
         expect(request, from, in, bytes_of(n, type)));
}

int MPI_Sendrecv(const void *out, int m, MPI_Datatype sent, int to, int out_tag, void *in, int n,
                 MPI_Datatype type, int from, int tag, MPI_Comm comm, MPI_Status *status) {
  TRACED(PMPI_Sendrecv(out, m, sent, PEER(to), out_tag, in, n, type, PEER(from), tag, comm, status),
         record(SEND, to, SENT(m, sent)), record(RECEIVE, from, 0), arrive(in, n, type));
}

int MPI_Wait(MPI_Request *request, MPI_Status *status) {
  TRACED(PMPI_Wait(request, status), complete(request));
}

int MPI_Waitall(int count, MPI_Request requests[], MPI_Status *statuses) {
  TRACED(PMPI_Waitall(count, requests, statuses),
         for (int n = 0; n < count; n++) complete(requests + n));
}

/* Always the first that is open, so that a replay has the order of its recording. */
int MPI_Waitany(int count, MPI_Request requests[], int *index, MPI_Status *status) {
  for (*index = 0; *index < count; ++*index)
    if (requests[*index] != MPI_REQUEST_NULL) return MPI_Wait(requests + *index, status);
  *index = MPI_UNDEFINED;
  return MPI_SUCCESS;
}
