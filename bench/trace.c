/* Preloaded into each rank by tracing.py. For every call of MPI that can make a rank wait, it
   writes four doubles to the file trace.RANK: the processor time spent outside MPI since the last
   one, the kind of call, the other rank, and the bytes if the plugin has made the call. The last
   record has the peak memory. */
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): dladdr needs it
#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

enum { SUM, ALL_TO_ALL, BARRIER, SEND, RECEIVE, END };
enum { MOST_PENDING = 4096 };

static FILE *file;
static double worked, resumed;
static struct {
  MPI_Request request;
  int source;
} pending[MOST_PENDING];
static int pending_count;

/* Of all threads. */
static double processor_time(void) {
  struct timespec time;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void record(int kind, int other, double bytes) {
  if (!file) {
    char name[32];
    int rank = 0;
    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    snprintf(name, sizeof name, "trace.%d", rank);
    file = fopen(name, "wb");
  }
  const double fields[] = {worked, kind, other, bytes};
  if (file) fwrite(fields, sizeof fields, 1, file);
  worked = 0;
}

/* dladdr is slow, so its answers are kept. */
static double bytes_of(const void *caller, double count, MPI_Datatype type) {
  static const void *callers[251];
  static int in_plugin[251];
  const size_t slot = (size_t)caller % 251;
  if (callers[slot] != caller) {
    Dl_info place;
    callers[slot] = caller;
    in_plugin[slot] = dladdr(caller, &place) && strstr(place.dli_fname, "electrodeplugin");
  }
  int size = 0;
  PMPI_Type_size(type, &size);
  return in_plugin[slot] * count * size;
}

static int size_of(MPI_Comm comm) {
  int size = 0;
  PMPI_Comm_size(comm, &size);
  return size;
}

static void collective(int kind, MPI_Comm comm, double bytes) {
  if (size_of(comm) == size_of(MPI_COMM_WORLD)) record(kind, 0, bytes);
}

static double sum_of(const int *counts, MPI_Comm comm) {
  double sum = 0;
  for (int rank = 0; rank < size_of(comm); rank++) sum += counts[rank];
  return sum;
}

static void expect(const MPI_Request *request, int source) {
  if (pending_count == MOST_PENDING) return;
  pending[pending_count].request = *request;
  pending[pending_count++].source = source;
}

static void complete(int count, const MPI_Request *requests) {
  for (int k = 0; k < count; k++) {
    for (int n = 0; n < pending_count; n++) {
      if (pending[n].request != requests[k]) continue;
      record(RECEIVE, pending[n].source, 0);
      pending[n] = pending[--pending_count];
      break;
    }
  }
}

#define BYTES(count, type) bytes_of(__builtin_return_address(0), count, type)
#define TRACED(call, before, after)                                                                \
  worked += processor_time() - resumed;                                                            \
  before;                                                                                          \
  const int result = PMPI_##call;                                                                  \
  after;                                                                                           \
  resumed = processor_time();                                                                      \
  return result

/* Only the barriers of LAMMPS's timer mark a run. The built-in package has others in its steps. */
static int kind_of_barrier(const void *caller) {
  Dl_info place;
  const int named = dladdr(caller, &place) && place.dli_sname;
  return named && strstr(place.dli_sname, "Electrode") ? SUM : BARRIER;
}

int MPI_Barrier(MPI_Comm comm) {
  TRACED(Barrier(comm), collective(kind_of_barrier(__builtin_return_address(0)), comm, 0), );
}

int MPI_Bcast(void *data, int n, MPI_Datatype type, int root, MPI_Comm comm) {
  TRACED(Bcast(data, n, type, root, comm), collective(SUM, comm, BYTES(n, type)), );
}

int MPI_Allreduce(const void *out, void *in, int n, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  TRACED(Allreduce(out, in, n, type, op, comm), collective(SUM, comm, BYTES(n, type)), );
}

int MPI_Allgather(const void *out, int m, MPI_Datatype sent, void *in, int n, MPI_Datatype type,
                  MPI_Comm comm) {
  TRACED(Allgather(out, m, sent, in, n, type, comm),
         collective(SUM, comm, BYTES(n, type) * size_of(comm)), );
}

int MPI_Allgatherv(const void *out, int m, MPI_Datatype sent, void *in, const int counts[],
                   const int starts[], MPI_Datatype type, MPI_Comm comm) {
  TRACED(Allgatherv(out, m, sent, in, counts, starts, type, comm),
         collective(SUM, comm, BYTES(sum_of(counts, comm), type)), );
}

int MPI_Alltoall(const void *out, int m, MPI_Datatype sent, void *in, int n, MPI_Datatype type,
                 MPI_Comm comm) {
  TRACED(Alltoall(out, m, sent, in, n, type, comm),
         collective(ALL_TO_ALL, comm, BYTES(n, type) * size_of(comm)), );
}

int MPI_Alltoallv(const void *out, const int out_counts[], const int out_starts[],
                  MPI_Datatype sent, void *in, const int counts[], const int starts[],
                  MPI_Datatype type, MPI_Comm comm) {
  TRACED(Alltoallv(out, out_counts, out_starts, sent, in, counts, starts, type, comm),
         collective(ALL_TO_ALL, comm, BYTES(sum_of(out_counts, comm), sent)), );
}

int MPI_Send(const void *out, int n, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
  TRACED(Send(out, n, type, to, tag, comm), record(SEND, to, BYTES(n, type)), );
}

int MPI_Isend(const void *out, int n, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request *request) {
  TRACED(Isend(out, n, type, to, tag, comm, request), record(SEND, to, BYTES(n, type)), );
}

int MPI_Recv(void *in, int n, MPI_Datatype type, int from, int tag, MPI_Comm comm,
             MPI_Status *status) {
  TRACED(Recv(in, n, type, from, tag, comm, status), record(RECEIVE, from, 0), );
}

int MPI_Irecv(void *in, int n, MPI_Datatype type, int from, int tag, MPI_Comm comm,
              MPI_Request *request) {
  TRACED(Irecv(in, n, type, from, tag, comm, request), , expect(request, from));
}

int MPI_Sendrecv(const void *out, int m, MPI_Datatype sent, int to, int out_tag, void *in, int n,
                 MPI_Datatype type, int from, int tag, MPI_Comm comm, MPI_Status *status) {
  TRACED(Sendrecv(out, m, sent, to, out_tag, in, n, type, from, tag, comm, status),
         record(SEND, to, BYTES(m, sent)), record(RECEIVE, from, 0));
}

int MPI_Wait(MPI_Request *request, MPI_Status *status) {
  TRACED(Wait(request, status), complete(1, request), );
}

int MPI_Waitall(int count, MPI_Request requests[], MPI_Status *statuses) {
  TRACED(Waitall(count, requests, statuses), complete(count, requests), );
}

/* Whichever comes first, the caller goes on to wait for them all. */
int MPI_Waitany(int count, MPI_Request requests[], int *index, MPI_Status *status) {
  TRACED(Waitany(count, requests, index, status), complete(count, requests), );
}

int MPI_Finalize(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  record(END, 0, 1024.0 * (double)usage.ru_maxrss);
  if (file) fclose(file);
  return PMPI_Finalize();
}
