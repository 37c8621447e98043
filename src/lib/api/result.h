/* Turns our errors into the results and texts of gdtool.h, and takes its structures that can grow.
 */
#ifndef GDTOOL_API_RESULT_H
#define GDTOOL_API_RESULT_H

#include "base/error.h"

/* All else in the library is hidden. */
#pragma GCC visibility push(default)
#include "gdtool.h"
#include "gdtool/libdeflate.h"
#pragma GCC visibility pop

/* GDTOOL_OK if `ok`. If not, the result for the error's kind, with its text in `to` or nowhere. */
enum gdtool_result result_of(bool ok, const struct error *error, struct gdtool_error *to);

/* Returns `result`, with its own phrase as the text. */
enum gdtool_result result_plain(enum gdtool_result result, struct gdtool_error *to);

/* After GDTOOL_BAD_DATA: whether the input only ends too soon, for Python's EOFError. */
bool result_is_cut_short(const struct gdtool_error *error);

#define CAUSE_UNKNOWN_OPTION "an option is unknown to libgdtool " PACKAGE_VERSION

/* Copies a caller's structure that starts with its own size, and may be from an older or a newer
 * header. Fields that it lacks become 0. `start` names the macro that it should have come from. */
bool sized_copy(void *to, size_t nbytes, const void *from, size_t first_nbytes, const char *start,
                struct error *error);

#endif
