#include "api/result.h"

#include <stdio.h>

#include "base/bytes.h"

const char *gdtool_version(void)
{
    return PACKAGE_VERSION;
}

const char *gdtool_result_text(enum gdtool_result result)
{
    static const char *const texts[] = {
        [GDTOOL_OK] = "success",
        [GDTOOL_BAD_DATA] = "bad data",
        [GDTOOL_NO_ROOM] = "the output buffer is too small",
        [GDTOOL_NO_MEMORY] = "out of memory",
        [GDTOOL_BAD_ARGUMENT] = "bad argument",
        [GDTOOL_IO_FAILED] = "reading or writing failed",
        [GDTOOL_OVER_LIMIT] = "the plain data is over the limit",
        [GDTOOL_FILTERED] = "a tile has a filter, which this loader does not undo",
        [GDTOOL_UNALIGNED] = "a tile is not at a multiple of 4 bytes, as Vulkan needs",
        [GDTOOL_UNFIT_DEVICE] = "the device cannot decode",
        [GDTOOL_DEVICE_FAILED] = "the device failed",
        [GDTOOL_DEVICE_LOST] = "the device was lost",
        [GDTOOL_DECLINED] = "a tile is too much work for the device",
        [GDTOOL_CANCELLED] = "the request was cancelled",
        [GDTOOL_NOT_FOUND] = "the pack has no such entry",
        [GDTOOL_SHARED_TILE] = "the entry shares its tile with others",
    };
    return (size_t)result < ARRAY_LENGTH(texts) ? texts[result] : "unknown result";
}

static enum gdtool_result result_for(enum error_kind kind)
{
    switch (kind) {
    case ERROR_MEMORY:
    case ERROR_DEVICE_MEMORY:
        return GDTOOL_NO_MEMORY;
    case ERROR_IO:
        return GDTOOL_IO_FAILED;
    case ERROR_NO_ROOM:
        return GDTOOL_NO_ROOM;
    case ERROR_LIMIT:
        return GDTOOL_OVER_LIMIT;
    case ERROR_ARGUMENT:
        return GDTOOL_BAD_ARGUMENT;
    case ERROR_DEVICE:
        return GDTOOL_DEVICE_FAILED;
    case ERROR_DEVICE_LOST:
        return GDTOOL_DEVICE_LOST;
    default:
        return GDTOOL_BAD_DATA;
    }
}

/* The structure cannot grow, so its last byte, after the text's end, holds the kind. */
static void describe(struct gdtool_error *to, const char *text, enum error_kind kind)
{
    if (!to)
        return;
    snprintf(to->text, sizeof to->text - 1, "%.*s", (int)sizeof to->text - 2, text);
    to->text[sizeof to->text - 1] = (char)kind;
}

bool result_is_cut_short(const struct gdtool_error *error)
{
    return error->text[sizeof error->text - 1] == ERROR_CUT_SHORT;
}

enum gdtool_result result_of(bool ok, const struct error *error, struct gdtool_error *to)
{
    if (ok)
        return GDTOOL_OK;
    describe(to, error->text, error->kind);
    return result_for(error->kind);
}

enum gdtool_result result_plain(enum gdtool_result result, struct gdtool_error *to)
{
    describe(to, gdtool_result_text(result), ERROR_DATA);
    return result;
}

bool sized_copy(void *to, size_t nbytes, const void *from, size_t first_nbytes, const char *start,
                struct error *error)
{
    const uint64_t max_nbytes = 4096;
    uint64_t given_nbytes = load_le64(from);
    if (given_nbytes < first_nbytes || given_nbytes > max_nbytes)
        return error_set_kind(error, ERROR_ARGUMENT, "the structure did not start as %s", start);
    memset(to, 0, nbytes);
    memcpy(to, from, min_u64(given_nbytes, nbytes));
    for (size_t i = nbytes; i < given_nbytes; i++)
        if (((const uint8_t *)from)[i] != 0)
            return error_set_kind(error, ERROR_ARGUMENT, CAUSE_UNKNOWN_OPTION);
    return true;
}
