/* Compiles the system's volk from its source, since a cross build has no library of it. */
#define VOLK_IMPLEMENTATION
#include <volk.h>
