#define ELEC_SINGLE
#include "core/pair/listed.h"
