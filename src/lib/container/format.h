/* The table of containers. A new one takes a name here, a file that defines its row, and a line in
 * format.c. docs/container.md and docs/formats.md describe them. */
#ifndef GDTOOL_CONTAINER_FORMAT_H
#define GDTOOL_CONTAINER_FORMAT_H

#include "base/batch.h"
#include "io/source.h"

enum format {
    FORMAT_GDT,
    FORMAT_DSTORAGE,
    FORMAT_RAW,
    FORMAT_ZARR,
    FORMAT_NWRITABLE,
    FORMAT_GDEF = FORMAT_NWRITABLE,
    FORMAT_NVCOMP,
    FORMAT_MIXED, /* streams of several formats, joined */
};

/* A stream's place in its file, and among the file's plain bytes. */
struct stream_info {
    enum format format;
    uint64_t offset, compressed_nbytes;
    uint64_t plain_offset, plain_nbytes;
    uint64_t ntiles;
};

struct tile_entry {
    struct tile_origin origin;
    uint64_t plain_offset;      /* among the plain bytes of the whole file */
    uint32_t compressed_nbytes; /* as its container states, padding included */
    uint32_t plain_nbytes;      /* 0 for no tile */
};

/* What indexes tell of a whole file. */
struct index_totals {
    bool is_known;
    uint64_t ntiles, plain_nbytes;
    uint64_t nstreams, first_stream_plain_nbytes;
    bool allows_filters;
};

/* How well some bytes pass for the start of a stream, from worst to best. */
enum match {
    MATCH_NONE,
    MATCH_DAMAGED,     /* its magic number is damaged or cut */
    MATCH_SOME_FIELDS, /* it has no magic number, and its first fields agree */
    MATCH_MAGIC,
    MATCH_ALL_FIELDS, /* likewise, all those in sight */
    MATCH_CERTAIN,
};

enum {
    FORMAT_START_NBYTES = 72, /* enough to match, where the input has as many */
    FORMAT_MAX_NMAGICS = 4,
};

struct parser;
struct writer;
struct writer_options;

/* A row of the table. */
struct container {
    enum format format;
    const char *name, *suffix;
    const char *magics[FORMAT_MAX_NMAGICS];

    bool has_checksums;      /* of some kind that we verify */
    bool has_tile_checksums; /* so its writer needs them in each tile's origin */
    bool has_index;          /* for each stream, so it does not matter where streams are cut */
    bool holds_filters;
    bool is_unmarked;          /* it has no magic number, so plain data can pass for it */
    bool is_bare;              /* it is never detected, and we write only one tile of it */
    bool is_one_stream;        /* as we write it: a short tile cannot begin another */
    bool is_scattered;         /* its tiles may lie in any order */
    bool can_resume;           /* between any two tiles, with no `begin` */
    uint64_t max_chunk_nbytes; /* for writer_options; 0 if it is not written in chunks */

    /* Reading. `begin` is called at a stream's first byte. `next` describes a tile in a zeroed
     * entry and leaves the source at its first byte, for the caller to read or skip it; after the
     * last, it takes the rest of the stream. All but `next` may be NULL. */
    bool (*begin)(struct parser *parser, struct error *error);
    bool (*next)(struct parser *parser, struct tile_entry *entry, struct error *error);
    /* What there is to go by besides the magic numbers. */
    enum match (*match)(struct view start);
    /* For a format that is never detected: whether decoding suggests it. Stays where it is. */
    bool (*is_likely)(struct parser *parser, bool *is_likely, struct error *error);
    /* As `begin`, but fills the parser's list with what the table says, possible or not. */
    bool (*begin_unchecked)(struct parser *parser, struct error *error);
    /* Between tiles, on a file: may move within the stream, to or towards a plain offset. */
    bool (*seek)(struct parser *parser, uint64_t plain_offset, struct error *error);
    /* On a pipe, after a range's last tile: checks what only the stream's end can confirm. */
    bool (*confirm)(struct parser *parser, struct error *error);
    /* Adds up a file by its indexes alone, if it can, and fills the parser's seek table if any. */
    bool (*walk)(struct parser *parser, struct index_totals *totals, struct error *error);

    /* Writing, or NULL. `accepts` refuses a plain size, and may be NULL alone. */
    bool (*accepts)(const struct writer_options *options, uint64_t plain_nbytes,
                    struct error *error);
    bool (*add)(struct writer *writer, const struct batch *batch, size_t i, struct error *error);
    bool (*end_stream)(struct writer *writer, struct error *error);
};

/* FORMAT_MIXED has only a name. */
const struct container *format_info(enum format format);

static inline const char *format_name(enum format format)
{
    return format_info(format)->name;
}

/* The format that a file's name ends in, in any case of letters, or FORMAT_MIXED for none. It may
 * be one that we cannot write. */
enum format format_of_path(const char *path);

/* The format of a file's first bytes, or FORMAT_MIXED for none. */
enum format format_of_bytes(const uint8_t *bytes, size_t nbytes);

/* The row that matches best, or NULL. */
const struct container *format_detect(struct view start, enum match *match);

/* The same, but only by a magic number. */
const struct container *format_by_magic(struct view start);

/* What people mistake for a stream that we read. */
struct foreign {
    const char *cause; /* NULL if it is nothing that we know */
    bool is_related;   /* it has GDeflate in it, or had */
};

struct foreign format_foreign(struct view start);

enum reader_hint {
    READER_DETECT,
    READER_RAW,          /* it is bare tiles */
    READER_MAY_BE_PLAIN, /* so a format with no magic number counts only if a tile decodes */
};

/* What has been found of one file's streams. It starts zeroed. */
struct detected {
    const struct container *first;
    bool has_unmarked; /* a stream with no magic number */
    bool is_unrelated; /* the file is empty, or has nothing to do with GDeflate */
};

/* These leave the source at a stream's first byte. At the end of the file there is no `next`. */
bool format_find_first(struct parser *parser, uint64_t nskipped, enum reader_hint hint,
                       struct detected *detected, struct error *error);
bool format_find_next(struct parser *parser, struct detected *detected,
                      const struct container **next, struct error *error);

#endif
