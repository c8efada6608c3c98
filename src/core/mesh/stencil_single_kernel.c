#define ELEC_SINGLE
#include "core/mesh/stencil_loops.h"
