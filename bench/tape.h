/* Lets a rank do the steps of a run with the machine to itself. With TRACE_TAPE=record, all that
   the rank receives goes to the file tape.RANK. With TRACE_TAPE=replay, the same run takes it from
   there, so the ranks need not wait for each other and can take turns. */
#ifndef BENCH_TAPE_H
#define BENCH_TAPE_H

#include <stdbool.h>
#include <stddef.h>

/* Both are collective. A replaying rank has its turn between them. */
void tape_start(void);
void tape_stop(void);

bool tape_replays(void);

/* Takes the next place on the tape. */
size_t tape_advance(size_t bytes);

/* Stores a message that has arrived, or stands in for it. */
void tape_deliver(size_t place, void *data, size_t bytes);

#endif
