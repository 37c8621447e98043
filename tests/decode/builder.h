/* Moved. */
#include "self_test/builder.h"
