/* Goes through the streams of an input, one tile at a time. This is what the formats' files share;
 * format.h has the contract of their functions. */
#ifndef GDTOOL_CONTAINER_PARSER_H
#define GDTOOL_CONTAINER_PARSER_H

#include "base/bytes.h"
#include "codec/decoder.h"
#include "container/seek_table.h"

enum {
    TILE_LIST_MAX_NTILES = 1 << 22,
    TILE_LIST_NFIXED = 16, /* so that a small stream costs no allocation */
    PARSER_STATE_NWORDS = 640,
};

#define LISTED_SIZE_UNKNOWN (UINT64_C(1) << 62) /* a last tile's, which decoding must find */

struct listed_tile {
    uint64_t offset; /* in the file */
    uint64_t compressed_nbytes;
};

/* The tiles of a stream whose table comes first. */
struct tile_list {
    struct listed_tile *tiles; /* in `fixed` or in `grown` */
    size_t ntiles;
    size_t next_tile;
    uint32_t tile_plain_nbytes; /* of each but the last */
    uint64_t plain_nbytes, plain_nbytes_left;
    uint64_t end_offset; /* of the stream, in the file */

    /* From begin_unchecked. */
    bool is_count_recovered; /* it is not the header's */
    bool is_count_doubtful;  /* it is, but the table does not bear it out */
    bool overruns_wrapper;   /* whose header states a smaller size */

    struct buffer grown;
    struct listed_tile fixed[TILE_LIST_NFIXED];
};

struct parser {
    bool check;               /* verify checksums */
    bool is_embedded;         /* the file's end is not the stream's */
    bool reads_part;          /* so a stream's end may never be seen */
    bool is_probing;          /* nobody will ask why a short magic number was false */
    struct seek_table *seeks; /* NULL if the input is a pipe, or is read from front to back */
    enum simd simd;

    uint64_t ntiles;       /* before the next one */
    uint64_t plain_nbytes; /* in those tiles */

    /* The present stream. */
    const struct container *container; /* NULL between streams */
    struct place start;
    size_t wrapper_nbytes;      /* of a header before another stream that is whole in itself */
    bool has_unknown_checksums; /* of a kind that we cannot compute */
    bool allows_filters;
    struct tile_list list;
    uint64_t state[PARSER_STATE_NWORDS]; /* the format's own */

    struct source source;

    /* Made when a tile first has to be decoded. */
    struct decoder *decoder;
    uint8_t *plain; /* a tile, and room to undo its filter */
};

void parser_init(struct parser *parser, bool check, enum simd simd);
void parser_release(struct parser *parser);

void parser_start(struct parser *parser, struct input input);

/* Notes that a stream starts at the source's offset. parser_begin also takes its header. */
void parser_enter(struct parser *parser, const struct container *container);
bool parser_begin(struct parser *parser, const struct container *container, struct error *error);

/* At the stream's end, entry->plain_nbytes is 0. */
static inline bool parser_next(struct parser *parser, struct tile_entry *entry, struct error *error)
{
    *entry = (struct tile_entry){0};
    return parser->container->next(parser, entry, error);
}

/* Has a format that can walk a file fill the seek table, unless that has been tried. */
bool parser_walk_once(struct parser *parser, const struct container *container,
                      struct error *error);

/* Describes the stream that has just ended. */
struct stream_info parser_stream_info(const struct parser *parser);

/* Yields false, and marks the failure as no fault of the input's. */
bool parser_no_memory(struct parser *parser, struct error *error);

/* Yields false, for a stream that has_unknown_checksums. */
bool parser_refuse_checksums(uint64_t offset, struct error *error);

static inline bool is_tile_size(uint64_t compressed_nbytes)
{
    return compressed_nbytes >= 4 * TILE_NLANES && compressed_nbytes <= TILE_MAX_COMPRESSED_NBYTES;
}

/* The place of a tile that starts at the source's offset. */
struct tile_origin parser_origin(const struct parser *parser);

/* Describes and counts a tile that starts at the source's offset, or refuses its size. */
bool parser_tile(struct parser *parser, uint64_t compressed_nbytes, uint32_t plain_nbytes,
                 struct tile_entry *entry, struct error *error);

/* Decodes up to `nbytes` at the source's offset into `plain`, and stays there. Fails only for a
 * read error or lack of memory. */
bool parser_decode(struct parser *parser, size_t nbytes, size_t max_plain_nbytes,
                   struct decode_result *result, struct error *error);

/* Finds the sizes of the tile at the source's offset by decoding it, where no table has them. */
bool parser_measure(struct parser *parser, struct decode_result *sizes, struct error *error);

/* Decodes the tile at the source's offset, and stays there. If it has the entry's plain size and
 * checksums, its decoded bytes are in parser->plain, and *used_nbytes is how many bytes it needed;
 * otherwise that is 0. */
bool parser_try_tile(struct parser *parser, const struct tile_entry *entry, size_t *used_nbytes,
                     struct error *error);

/* Of what has been decoded, once a valid filter is undone. */
uint32_t parser_plain_crc(struct parser *parser, uint32_t filter, size_t nbytes);

/* Empties the list, or refuses the stream's size. */
bool tile_list_start(struct parser *parser, uint64_t plain_nbytes, uint32_t tile_plain_nbytes,
                     struct error *error);
bool tile_list_add(struct parser *parser, struct listed_tile tile, struct error *error);

static inline uint32_t tile_list_next_plain_nbytes(const struct tile_list *list)
{
    return (uint32_t)min_u64(list->plain_nbytes_left, list->tile_plain_nbytes);
}

/* Moves on by a tile, of which one must be left, and returns its plain size. */
uint32_t tile_list_step(struct tile_list *list);

void tile_list_go_to(struct tile_list *list, size_t index);

/* The `next` and `seek` of a format whose `begin` fills the list. */
bool tile_list_next(struct parser *parser, struct tile_entry *entry, struct error *error);
bool tile_list_seek(struct parser *parser, uint64_t plain_offset, struct error *error);

#endif
