/* The reader of gdtool.h: reading.c has its life and its plain bytes, and tables.c the rest. */
#ifndef GDTOOL_API_READING_H
#define GDTOOL_API_READING_H

#include "api/cursor.h"

struct gdtool_reader {
    struct settings settings;

    struct cursor data;
    struct backend_worker worker;
    struct batch batch;  /* of one tile, made when it is first needed */
    struct range cached; /* the plain bytes that the batch holds */

    struct cursor tables; /* apart, so that asking for sizes does not disturb a read in order */
    bool has_sizes;
    struct gdtool_sizes sizes;
};

bool reading_make_batch(struct gdtool_reader *reader, struct error *error);

#endif
