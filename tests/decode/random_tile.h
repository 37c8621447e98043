/* Moved. */
#include "self_test/random_tile.h"
