#include "core/pair/listed.h"
