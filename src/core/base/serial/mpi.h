/* The part of MPI that we use, for a single rank. It takes the place of <mpi.h> for a LAMMPS
   without MPI, whose own stubs are not installed and cannot be called from C. */
#ifndef ELEC_SERIAL_MPI_H
#define ELEC_SERIAL_MPI_H

#include <stddef.h>
#include <string.h>
#include <time.h>

#define MPI_STUBS

/* A communicator is an int in LAMMPS's classes too. A datatype is its size. */
typedef int MPI_Comm, MPI_Op, MPI_Info, MPI_Request;
typedef size_t MPI_Datatype;

enum { MPI_COMM_NULL = -1, MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, MPI_INFO_NULL };
enum { MPI_SUM, MPI_MAX, MPI_MIN, MPI_LOR };
#define MPI_IN_PLACE NULL
#define MPI_STATUSES_IGNORE NULL
#define MPI_BYTE sizeof(char)
#define MPI_CHAR sizeof(char)
#define MPI_INT sizeof(int)
#define MPI_INT64_T sizeof(long long)
#define MPI_DOUBLE sizeof(double)

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"

static inline void MPI_Init(int *count, char ***words) {}
static inline void MPI_Finalize(void) {}
static inline void MPI_Comm_free(MPI_Comm *comm) {}
static inline void MPI_Bcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm comm) {}

/* A lone rank has nobody to talk to. */
static inline void MPI_Isend(const void *data, int count, MPI_Datatype type, int rank, int tag,
                             MPI_Comm comm, MPI_Request *request) {}
static inline void MPI_Irecv(void *data, int count, MPI_Datatype type, int rank, int tag,
                             MPI_Comm comm, MPI_Request *request) {}
static inline void MPI_Waitall(int count, MPI_Request *requests, void *statuses) {}

static inline void MPI_Comm_rank(MPI_Comm comm, int *rank) {
  *rank = 0;
}

static inline void MPI_Comm_size(MPI_Comm comm, int *size) {
  *size = 1;
}

static inline void MPI_Comm_split_type(MPI_Comm comm, int kind, int key, MPI_Info info,
                                       MPI_Comm *part) {
  *part = comm;
}

static inline double MPI_Wtime(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline void elec_send_to_self(const void *from, int from_at, void *to, int to_at, int count,
                                     MPI_Datatype type) {
  if (from && count > 0)
    memcpy((char *)to + to_at * type, (const char *)from + from_at * type, count * type);
}

static inline void MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type,
                                 MPI_Op operation, MPI_Comm comm) {
  elec_send_to_self(from, 0, to, 0, count, type);
}

static inline void MPI_Allgather(const void *from, int count, MPI_Datatype type, void *to,
                                 int to_count, MPI_Datatype to_type, MPI_Comm comm) {
  elec_send_to_self(from, 0, to, 0, count, type);
}

static inline void MPI_Allgatherv(const void *from, int count, MPI_Datatype type, void *to,
                                  const int *to_counts, const int *to_at, MPI_Datatype to_type,
                                  MPI_Comm comm) {
  elec_send_to_self(from, 0, to, *to_at, count, type);
}

static inline void MPI_Alltoall(const void *from, int count, MPI_Datatype type, void *to,
                                int to_count, MPI_Datatype to_type, MPI_Comm comm) {
  elec_send_to_self(from, 0, to, 0, count, type);
}

#pragma GCC diagnostic pop
#endif
