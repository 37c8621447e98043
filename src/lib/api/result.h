/* Turns our errors into the results and texts of gdtool.h. */
#ifndef GDTOOL_API_RESULT_H
#define GDTOOL_API_RESULT_H

#include "api/exported.h"
#include "base/error.h"

/* GDTOOL_OK if `ok`. If not, the result for the error's kind, with its text in `to` or nowhere. */
enum gdtool_result result_of(bool ok, const struct error *error, struct gdtool_error *to);

/* Returns `result`, with its own phrase as the text. */
enum gdtool_result result_plain(enum gdtool_result result, struct gdtool_error *to);

#endif
