/* Moved. */
#include "self_test/cases.h"
