#include "core/mesh/stencil_loops.h"
