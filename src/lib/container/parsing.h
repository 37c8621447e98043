/* What the parsers of all formats share.
 *
 * A parser has a `begin`, called at its stream's first byte, and a `next`. That describes the next
 * tile and leaves the source at the tile's first byte; the caller then reads or skips the tile.
 * After the last tile, `next` takes the rest of the stream and reports no tile. */
#ifndef GDTOOL_CONTAINER_PARSING_H
#define GDTOOL_CONTAINER_PARSING_H

#include "base/batch.h"
#include "codec/decoder.h"
#include "container/seek_table.h"
#include "io/source.h"

struct tile_entry {
    struct tile_origin origin;
    uint64_t plain_offset;      /* among the plain bytes of the whole file */
    uint32_t compressed_nbytes; /* as its container states, padding included */
    uint32_t plain_nbytes;      /* 0 for no tile */
};

struct parsing {
    bool check;                 /* verify checksums */
    bool is_lenient;            /* mend a table's count, and leave its entries to salvage */
    bool has_unknown_checksums; /* the stream's, of a kind that we cannot compute */
    bool is_embedded;           /* the file's end is not the stream's */
    bool reads_part;            /* so a stream's end may never be seen */
    struct seek_table *seeks;   /* NULL if the input is a pipe, or is read from front to back */
    uint64_t ntiles;            /* before the next one */
    uint64_t plain_nbytes;      /* in those tiles */
    enum simd simd;
    struct decoder *decoder; /* made when a tile first has to be decoded */
    uint8_t plain[TILE_NBYTES], unfiltered[TILE_NBYTES];
    struct source source;
};

/* Clears only what it must: it is mostly buffers, which a small file never touches. */
void parsing_init(struct parsing *parsing, bool check, enum simd simd);
void parsing_release(struct parsing *parsing);

void parsing_start(struct parsing *parsing, struct input input);

/* Yields false, and marks the failure as no fault of the input's. */
bool parsing_no_memory(struct parsing *parsing, struct error *error);

/* Yields false, for a stream that has_unknown_checksums. */
bool parsing_refuse_checksums(uint64_t offset, struct error *error);

static inline bool parsing_is_tile_size(uint64_t compressed_nbytes)
{
    return compressed_nbytes >= 4 * TILE_NLANES && compressed_nbytes <= TILE_MAX_COMPRESSED_NBYTES;
}

/* The place of a tile that starts at the source's offset. */
struct tile_origin parsing_origin(const struct parsing *parsing);

/* Describes and counts a tile that starts at the source's offset, or refuses its size. */
bool parsing_tile(struct parsing *parsing, uint64_t compressed_nbytes, uint32_t plain_nbytes,
                  struct tile_entry *entry, struct error *error);

/* Decodes up to `nbytes` at the source's offset into `plain`, and stays there. Fails only for a
 * read error or lack of memory. */
bool parsing_decode(struct parsing *parsing, size_t nbytes, size_t max_plain_nbytes,
                    struct decode_result *result, struct error *error);

/* Finds the sizes of the tile at the source's offset by decoding it, where no table has them. */
bool parsing_measure(struct parsing *parsing, struct decode_result *sizes, struct error *error);

#endif
