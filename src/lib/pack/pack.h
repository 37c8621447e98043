/* A pack's header and directory. docs/pack.md is the specification. Its streams are read and
 * written as any .gdt file is. */
#ifndef GDTOOL_PACK_PACK_H
#define GDTOOL_PACK_PACK_H

#include "container/gdt.h"
#include "container/reader.h"

#define PACK_SUFFIX ".gdp"

enum {
    PACK_ENCODER_NBYTES = 52
};

struct pack_entry {
    const char *name;
    uint64_t nbytes;
    uint32_t stream;
    uint16_t offset; /* in that stream's plain bytes */
};

struct pack_stream {
    uint64_t offset; /* in the pack */
    struct gdt_footer footer;
};

/* A directory that has passed every check. Nothing changes it, so threads may share it. */
struct pack {
    size_t nentries, nstreams;
    uint64_t plain_nbytes; /* of all entries */
    char encoder[PACK_ENCODER_NBYTES + 1];
    struct buffer directory;
    uint32_t *name_offsets; /* in the directory */
    struct pack_stream *streams;
};

/* Whether it succeeds or not, pack_release must follow. That is safe on a zeroed pack too. */
bool pack_open(struct pack *pack, const struct input *input, bool check, struct error *error);
void pack_release(struct pack *pack);

struct pack_entry pack_entry(const struct pack *pack, size_t index);

/* The index of the entry with exactly this name, or nentries. */
size_t pack_find(const struct pack *pack, const char *name);

/* Before a stream is read: whether its footer is the one that the directory has a copy of. */
bool pack_check_footer(const struct pack_stream *stream, const struct input *input,
                       struct error *error);

/* After it has been read to its end: whether it was all that its footer said, and no more. */
bool pack_check_totals(const struct pack_stream *stream, const struct reader_totals *totals,
                       struct error *error);

/* Writing. */

struct gdt_header pack_header(void);

/* Refuses what is over the limits. `names_nbytes` counts a zero after each name. */
bool pack_accepts(uint64_t nentries, uint64_t names_nbytes, uint64_t nstreams, struct error *error);

/* Fills an empty buffer with the directory's plain bytes. The entries are in its order. */
bool pack_build_directory(struct buffer *directory, const char *encoder,
                          const struct pack_entry *entries, size_t nentries,
                          const struct gdt_footer *footers, size_t nstreams, struct error *error);

#endif
