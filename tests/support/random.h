#include "self_test/random.h"
