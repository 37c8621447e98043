/* Decides which files' bytes go in which stream of a new pack, as docs/pack.md describes. That
 * depends only on their names and contents. */
#ifndef GDTOOL_CLI_PACK_LAYOUT_H
#define GDTOOL_CLI_PACK_LAYOUT_H

#include "cli/files/items.h"
#include "pack/pack.h"

/* A file that goes in the pack. */
struct member {
    struct pack_entry entry;
    const struct item *item;
    const struct member *original; /* an equal one that is stored in its place, or NULL */
    uint32_t hash;                 /* of whatever the present step sorts by */
};

struct planned_stream {
    struct member **members; /* whose bytes it has, back to back */
    size_t nmembers;
    uint64_t nbytes;
    const struct pack_stream *reused; /* of an old pack, that has those bytes; or NULL */
};

struct layout {
    struct member *members; /* in the directory's order */
    size_t nmembers;
    struct planned_stream *streams;
    size_t nstreams;
    struct member **order; /* what the streams point into */
};

/* Gives a zeroed layout a member for each item, and tells of each name that a pack cannot have.
 * Whether it succeeds or not, layout_release must follow. */
bool layout_name(struct layout *layout, const struct items *items, const struct listener *listener,
                 struct error *error);

/* Then places the members in streams. It reads those that may be equal. */
bool layout_place(struct layout *layout, struct error *error);

void layout_release(struct layout *layout);

/* Reads a stream's plain bytes, on any thread. Fails if a file has changed since it was found. */
bool layout_read(const struct planned_stream *stream, uint64_t offset, uint8_t *to, size_t nbytes,
                 struct error *error);

#endif
