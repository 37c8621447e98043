/* Takes a reader past damage to a container. A bad tile is not its business: that is found by
 * decoding. docs/formats.md says what can be saved.
 *
 * It stands between the reader and the stream parser. Between streams, the parser's kind is
 * STREAM_UNKNOWN. */
#ifndef GDTOOL_RECOVER_SALVAGE_H
#define GDTOOL_RECOVER_SALVAGE_H

#include "container/reader.h"
#include "container/stream_parser.h"
#include "recover/mended_segment.h"

/* How far the file had been read, to go back to if the next step fails. */
struct salvage_mark {
    uint64_t ntiles, plain_nbytes;
    uint64_t stream_plain_nbytes; /* of a .gdt stream */
};

/* What is known of the present stream. */
struct salvage_stream {
    bool is_damaged;
    uint64_t end_offset; /* or 0, unless it is known to have no more tiles than were described */

    /* For .gdt. */
    bool is_at_segment;          /* or at the index: at no tile */
    uint64_t segment_offset;     /* of that, in the file */
    uint64_t table_plain_nbytes; /* in the stream, to the end of the latest sound table */
    size_t next_mended;

    /* For a list of tiles. */
    uint64_t listed_nbytes; /* plain */
    bool is_listed;         /* its tiles are searched for */
    bool is_count_doubtful;
    bool is_table_wrong;
    bool follows_good_tile;
    uint64_t tiles_end; /* of the latest good one */
};

struct salvage {
    struct stream_parser *parser;
    struct parsing *parsing;
    bool is_light; /* see reader_options */

    bool has_loss; /* the reader clears it */
    struct reader_loss loss;
    bool has_stopped; /* at that loss, and the rest of the file is not read */

    uint64_t lost_nbytes;   /* in the file so far */
    uint64_t search_offset; /* everything before it is accounted for */
    struct salvage_mark mark;
    struct salvage_stream stream;
    struct mended_segment mended;
};

/* For each file, before its first stream. */
void salvage_start(struct salvage *salvage, struct stream_parser *parser, struct parsing *parsing,
                   bool is_light);

/* As stream_parser_begin and stream_parser_next, but `next` may note a loss in place of a tile. */
bool salvage_begin(struct salvage *salvage, enum stream_kind kind, struct error *error);
bool salvage_next(struct salvage *salvage, struct tile_entry *entry, struct error *error);

/* Call with the error from those two, from taking the tile, or from finding no stream. Moves to
 * where reading can go on, and notes any loss. If it cannot, the error stands. */
bool salvage_recover(struct salvage *salvage, struct error *error);

#endif
