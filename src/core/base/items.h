/* Points as the k-d trees of the potential and of the pair forces sort them. */
#ifndef ELEC_ITEMS_H
#define ELEC_ITEMS_H

#include "core/base/base.h"

/* Single precision, in units and from an origin that the user picks: rounding can only make a
   cluster less compact. */
typedef struct {
  float x[3];
  int id;
} elec_item;

typedef struct {
  float low[3], high[3];
} elec_item_box;

elec_item_box elec_box_round(const elec_item *items, int count);

/* The axis of the longest side. */
int elec_longest_side(const elec_item_box *box);

/* Moves to the front the `wanted` items that are lowest along `axis`. Ties go by the axis `slant`.
 */
void elec_select_lowest(elec_item *items, int count, int wanted, int axis, int slant);

/* Cuts the items into `pieces` along the longest side of their box. Piece n ends before item
   ends[n], and the last with the last item. `spare` has room for as many items. */
void elec_cut_items(elec_item *items, elec_item *spare, const elec_item_box *box, int pieces,
                    const int *ends);

#endif
