/* What salvage.c shares with salvage_gdt.c and salvage_list.c, which know the two kinds of stream
 * whose tiles can be found again after damage. */
#ifndef GDTOOL_RECOVER_SALVAGE_STATE_H
#define GDTOOL_RECOVER_SALVAGE_STATE_H

#include "recover/resync.h"
#include "recover/salvage.h"

/* The tiles of a .gdt segment whose head or table is damaged. */
struct recovered_segment {
    uint64_t tiles_offset;                       /* in the file */
    size_t ntiles;                               /* up to the last that was found; may be 0 */
    bool is_whole;                               /* that is the last of the table */
    struct tile_entry tiles[GDT_SEGMENT_NTILES]; /* with no index or plain offset; or no tile */
};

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
    size_t next_recovered;

    /* For a list of tiles. */
    bool has_list;  /* with any tiles */
    bool is_listed; /* they are searched for */
    bool is_table_wrong;
    bool follows_good_tile;
    uint64_t tiles_end; /* of the latest good one */
};

struct salvage {
    struct reader *reader;
    struct parser *parser;
    bool is_light;

    bool has_loss, has_told_loss;
    bool has_begun;         /* a stream of this file */
    bool is_header_damaged; /* the latest is such a .gdt stream */
    struct salvage_loss loss;
    bool has_stopped; /* at that loss, and the rest of the file is not read */

    uint64_t lost_nbytes;   /* in the file so far */
    uint64_t search_offset; /* everything before it is accounted for */
    struct salvage_mark mark;
    struct salvage_stream stream;
    struct recovered_segment recovered;
};

/* Its cause must be in salvage->loss already. */
void salvage_note_loss(struct salvage *salvage, uint64_t nbytes, bool may_be_more);

/* After damage, the search will start here, since what comes next may be cut out. */
bool salvage_account_for_all(struct salvage *salvage, struct error *error);

/* These two are as parser_next, but may note a loss in place of a tile. */
bool salvage_list_next(struct salvage *salvage, struct tile_entry *entry, struct error *error);
bool salvage_gdt_next(struct salvage *salvage, struct tile_entry *entry, struct error *error);

/* Light salvage outside .gdt, after a failure. */
bool salvage_list_lose(struct salvage *salvage, struct error *error);

/* After a failure: if it was at a segment with tiles that can be found, goes on with those. */
bool salvage_gdt_recover_segment(struct salvage *salvage, struct error *error);

/* Goes on at a segment, which has these plain bytes before it in its stream. */
void salvage_gdt_resume(struct salvage *salvage, uint64_t stream_plain_nbytes);

#endif
