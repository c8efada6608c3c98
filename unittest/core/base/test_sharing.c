/* How data is shared between ranks: copies of other ranks' values, and the blocks of a matrix. */
#include "check.h"

#include "core/matrix/matrix.h"
#include "core/solve/directory.h"

enum { SLOTS = 40, COPIES = 90 };

static double value_at(elec_address address) {
  return 1000.0 * address.rank + address.slot;
}

/* With repeats and gaps. Rank 1 has no copies. */
static int draw_originals(int rank, int ranks, elec_address *originals) {
  uint64_t state = 7 + rank;
  const int count = rank == 1 ? 0 : COPIES;
  for (int i = 0; i < count; i++) {
    originals[i].rank = (int)(uniform(&state) * ranks);
    originals[i].slot = (int)(uniform(&state) * SLOTS);
  }
  return count;
}

static void test_halo(const elec_context *context) {
  elec_address originals[COPIES];
  const int count = draw_originals(context->rank, context->size, originals);
  elec_halo *halo = elec_halo_create(context, count, originals);
  if (!halo) abort();
  double owned[SLOTS], copies[COPIES], reversed[COPIES];
  int index[COPIES];
  for (int slot = 0; slot < SLOTS; slot++)
    owned[slot] = value_at((elec_address){context->rank, slot});
  for (int i = 0; i < count; i++) index[i] = count - 1 - i;
  elec_halo_fetch(halo, owned, NULL, copies);
  elec_halo_fetch(halo, owned, index, reversed);
  for (int i = 0; i < count; i++) {
    CHECK_NEAR(copies[i], value_at(originals[i]), 0);
    CHECK_NEAR(reversed[count - 1 - i], value_at(originals[i]), 0);
    copies[i] = i + 1;
  }

  elec_halo_add_back(halo, copies, NULL, owned);
  for (int rank = 0; rank < context->size; rank++)
    for (int i = draw_originals(rank, context->size, originals) - 1; i >= 0; i--)
      if (originals[i].rank == context->rank) owned[originals[i].slot] -= i + 1;
  for (int slot = 0; slot < SLOTS; slot++)
    CHECK_NEAR(owned[slot], value_at((elec_address){context->rank, slot}), 0);
  elec_halo_destroy(halo);
}

/* IDs are few enough to be on several ranks, and some are beyond 32 bits. Rank 1 has none. */
static int draw_listings(int rank, elec_listing *listings) {
  uint64_t state = 11 + rank;
  const int count = rank == 1 ? 0 : COPIES;
  for (int i = 0; i < count; i++) {
    const int64_t id = (int64_t)(uniform(&state) * 200) + ((int64_t)(i % 2) << 40);
    listings[i] = (elec_listing){id, {i % 3 ? rank : -1, i}};
  }
  return count;
}

static void test_directory(const elec_context *context) {
  elec_listing mine[COPIES], theirs[COPIES];
  const int count = draw_listings(context->rank, mine);
  REQUIRE_OK(elec_directory_resolve(context, count, mine));
  for (int i = 0; i < count; i++) {
    elec_address first = {-1, i};
    for (int rank = context->size - 1; rank >= 0; rank--)
      for (int n = draw_listings(rank, theirs) - 1; n >= 0; n--)
        if (theirs[n].id == mine[i].id && theirs[n].address.rank >= 0) first = theirs[n].address;
    CHECK_NEAR(value_at(mine[i].address), value_at(first), 0);
  }
}

/* Dealing back and forth by size leaves no two ranks further apart than the largest block. */
static void test_matrix_shares(elec_context context) {
  for (int size = 1; size < 5000; size += size < 400 ? 1 : 37) {
    for (context.size = 2; context.size <= 40; context.size += 1 + context.size / 5) {
      const int rows = elec_block_rows(&context, size), blocks = size / rows;
      const double whole =
          sizeof(double) * (0.5 * rows * rows * blocks * (blocks + 1) + size % rows * size);
      double sum = 0, least = whole, most = 0;
      for (context.rank = 0; context.rank < context.size; context.rank++) {
        const double bytes = elec_matrix_bytes(&context, size);
        sum += bytes;
        least = fmin(least, bytes);
        most = fmax(most, bytes);
      }
      CHECK_NEAR(sum, whole, 0);
      CHECK_NEAR(most, least, (double)sizeof(double) * rows * size);
      if (size > 900) CHECK_NEAR(most * context.size / whole, 1, 0.35);
    }
  }
}

static void run_tests(const elec_context *context) {
  test_halo(context);
  test_directory(context);
  test_matrix_shares(*context);
}
