/* Tells what a stream is from its first bytes. */
#ifndef GDTOOL_CONTAINER_DETECT_H
#define GDTOOL_CONTAINER_DETECT_H

#include "io/source.h"

enum {
    DETECT_NBYTES = 72
};

enum stream_kind {
    STREAM_UNKNOWN,
    STREAM_GDT,
    STREAM_DSTORAGE,
    STREAM_DSTORAGE_DEMO,
    STREAM_DSTORAGE_GDF1,
    STREAM_GDEF,
    STREAM_NVCOMP,
    STREAM_ZARR,
    STREAM_RAW, /* has no magic number, so it is never detected */
};

/* `start` has DETECT_NBYTES, or all that there is. */
enum stream_kind detect_stream(struct view start);

/* The same, but only by a magic number. */
enum stream_kind detect_magic(struct view start);

/* Whether it is a .gdt stream whose header is damaged, which detect_stream counts as .gdt. */
bool detect_is_damaged_gdt(struct view start);

/* Whether more than the magic number says that it is a .gdt stream. */
bool detect_is_surely_gdt(struct view start);

bool detect_is_rtx_remix(struct view start);

/* Says what an unknown stream is, if it is something that people mistake for ours, or NULL. */
const char *detect_foreign(struct view start);

/* Whether it is no stream, nor a damaged or unreadable relative of one. `start` is not empty. */
bool detect_is_unrelated(struct view start);

#endif
