/* The tiles of a stream whose table comes first and may be of any length. A zeroed list is ready.
 * format/parsing.h has the contract of `next`. */
#ifndef GDTOOL_CONTAINER_TILE_LIST_H
#define GDTOOL_CONTAINER_TILE_LIST_H

#include "base/buffer.h"
#include "base/bytes.h"
#include "container/parsing.h"

enum {
    TILE_LIST_MAX_NTILES = 1 << 22
};

#define LISTED_SIZE_UNKNOWN (UINT64_C(1) << 62) /* for dstorage_parser_list */

struct listed_tile {
    uint64_t offset; /* in the file */
    uint64_t compressed_nbytes;
};

struct tile_list {
    struct buffer tiles;
    size_t next_tile;
    uint32_t tile_plain_nbytes; /* of each but the last */
    uint64_t plain_nbytes_left;
    uint64_t end_offset; /* of the stream, in the file */
};

/* Empties the list, for a stream whose header is at `offset`, or refuses the stream's size. */
bool tile_list_start(struct tile_list *list, uint64_t plain_nbytes, uint32_t tile_plain_nbytes,
                     uint64_t offset, struct error *error);

bool tile_list_add(struct tile_list *list, struct parsing *parsing, struct listed_tile tile,
                   struct error *error);

static inline struct listed_tile *tile_list_at(const struct tile_list *list, size_t index)
{
    return (struct listed_tile *)(void *)list->tiles.bytes + index;
}

static inline uint32_t tile_list_next_plain_nbytes(const struct tile_list *list)
{
    return (uint32_t)min_u64(list->plain_nbytes_left, list->tile_plain_nbytes);
}

/* Moves on by a tile, of which one must be left, and returns its plain size. */
uint32_t tile_list_step(struct tile_list *list);

/* Makes `index` the next tile, in a list that started with `plain_nbytes`. */
void tile_list_go_to(struct tile_list *list, size_t index, uint64_t plain_nbytes);

/* Whether the next tile, of which one must be left, reaches past end_offset. */
bool tile_list_next_overruns(const struct tile_list *list);

bool tile_list_next(struct tile_list *list, struct parsing *parsing, struct tile_entry *entry,
                    struct error *error);

void tile_list_release(struct tile_list *list);

#endif
