/* The public headers, as the library itself includes them. All else in it is hidden. */
#ifndef GDTOOL_API_EXPORTED_H
#define GDTOOL_API_EXPORTED_H

#pragma GCC visibility push(default)
#include "gdtool.h"
#include "gdtool/libdeflate.h"
#pragma GCC visibility pop

#endif
