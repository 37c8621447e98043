/* The layout of the .gdt container, versions 1 and 2. docs/container.md is the specification. */
#ifndef GDTOOL_CONTAINER_GDT_H
#define GDTOOL_CONTAINER_GDT_H

#include <libdeflate.h>

#include "base/compiler.h"
#include "container/parser.h"

#define GDT_MAGIC "\x89GDT\r\n\x1A\n"
#define PACK_MAGIC "\x89GDP\r\n\x1A\n"

#define CAUSE_NEWER "made by a newer gdtool"

/* The tags, read as little-endian integers. */
#define GDT_SEGMENT_TAG 0x4D474553U /* SEGM */
#define GDT_INDEX_TAG 0x58444E49U   /* INDX */
#define GDT_FOOTER_TAG 0x24544447U  /* GDT$ */

enum {
    GDT_VERSION = 1,
    GDT_FILTERS_VERSION = 2,
    GDT_SEGMENT_HAS_FILTERS = 1,
    GDT_SEGMENT_NTILES = 64,
    GDT_SEGMENT_PLAIN_NBYTES = GDT_SEGMENT_NTILES * TILE_NBYTES,
    GDT_TAG_NBYTES = 4,
    GDT_NENTRIES_KEPT = 256, /* of an index: those for 1 GiB */
};

/* No structure has padding, and the CPU is little-endian, so these are the bytes in the file. */

struct gdt_header {
    uint8_t magic[8];
    uint16_t version;
    uint16_t flags; /* 0 */
    uint32_t crc;
};

struct gdt_region {
    uint32_t src_offset; /* from the end of the table */
    uint32_t dst_offset; /* from the segment's plain_offset */
    uint32_t compressed_nbytes;
    uint32_t plain_nbytes;
    uint32_t compressed_crc;
    uint32_t plain_crc; /* once its filter is undone */
};

struct gdt_segment {
    uint32_t tag;
    uint32_t crc; /* of the rest, up to the end of the table */
    uint64_t plain_offset;
    uint32_t compressed_nbytes;
    uint16_t ntiles;
    uint16_t filter; /* 0 or GDT_SEGMENT_HAS_FILTERS */
    struct gdt_region regions[GDT_SEGMENT_NTILES];
    uint32_t room_for_filters[GDT_SEGMENT_NTILES]; /* they follow the last region in use */
};

struct __attribute__((packed)) gdt_index_entry {
    uint64_t segment_offset; /* from the header's first byte */
    uint32_t segment_crc;
};

struct gdt_footer {
    uint64_t plain_nbytes;
    uint64_t stream_nbytes; /* from the header to the footer, both included */
    uint32_t index_crc;     /* of the entries */
    uint32_t flags;         /* 0 */
    uint32_t crc;
    uint32_t tag; /* last, so that zeros after a stream can be told from it */
};

_Static_assert(sizeof(struct gdt_header) == 16 && sizeof(struct gdt_region) == 24 &&
                   offsetof(struct gdt_segment, regions) == 24 &&
                   sizeof(struct gdt_index_entry) == 12 && sizeof(struct gdt_footer) == 32,
               "the structures must match the file");

static inline bool gdt_header_is_known(const struct gdt_header *header)
{
    return header->version >= GDT_VERSION && header->version <= GDT_FILTERS_VERSION &&
           !header->flags;
}

/* A segment's bytes up to the end of its regions. */
static inline size_t gdt_segment_head_nbytes(size_t ntiles)
{
    return offsetof(struct gdt_segment, regions) + ntiles * sizeof(struct gdt_region);
}

/* A segment's bytes before its first tile. */
static inline size_t gdt_segment_tiles_offset(const struct gdt_segment *segment)
{
    size_t nfilters = segment->filter == GDT_SEGMENT_HAS_FILTERS ? segment->ntiles : 0;
    return gdt_segment_head_nbytes(segment->ntiles) + nfilters * sizeof(uint32_t);
}

static inline uint32_t gdt_segment_filter(const struct gdt_segment *segment, size_t i)
{
    const uint8_t *filters = (const uint8_t *)segment + gdt_segment_head_nbytes(segment->ntiles);
    return segment->filter == GDT_SEGMENT_HAS_FILTERS ? load_le32(filters + i * sizeof(uint32_t))
                                                      : 0;
}

static inline uint32_t gdt_header_crc(const struct gdt_header *header)
{
    return libdeflate_crc32(0, header, offsetof(struct gdt_header, crc));
}

static inline uint32_t gdt_segment_crc(const struct gdt_segment *segment)
{
    size_t start = offsetof(struct gdt_segment, plain_offset);
    return libdeflate_crc32(0, (const uint8_t *)segment + start,
                            gdt_segment_tiles_offset(segment) - start);
}

static inline uint32_t gdt_footer_crc(const struct gdt_footer *footer)
{
    return libdeflate_crc32(0, footer, offsetof(struct gdt_footer, crc));
}

/* A parser's place in a stream. */
struct gdt_state {
    uint64_t plain_nbytes; /* in the segments so far */
    uint32_t index_crc;    /* of the index that those segments call for */
    bool may_seek;         /* the index is still to be looked for */
    bool is_resumed;       /* in the middle, so its index can tell nothing */
    bool has_jumped;       /* over segments, so index_crc is not whole */
    uint64_t index_offset; /* of the first entry, in the file; 0 if not known */
    uint64_t nsegments;    /* in that index */
    uint64_t first_kept;   /* the number of kept[0] */
    size_t nkept;
    size_t next_region;
    struct gdt_segment segment;
    struct gdt_index_entry kept[GDT_NENTRIES_KEPT];
};

static inline struct gdt_state *gdt_state(struct parser *parser)
{
    _Static_assert(sizeof(struct gdt_state) <= sizeof parser->state, "it must fit");
    return (struct gdt_state *)(void *)parser->state;
}

/* Whether this is a stream whose header is damaged; or one that a text-mode transfer has changed.
 */
bool gdt_has_damaged_header(struct view start);
bool gdt_is_mangled(struct view start);

/* Adds what the segment says of its tile `i`: the checksums and the filter, valid or not. */
void gdt_describe_tile(const struct gdt_segment *segment, size_t i, struct tile_origin *origin);

/* In gdt_index.c. gdt_walk and gdt_seek are the row's. */
bool gdt_walk(struct parser *parser, struct index_totals *totals, struct error *error);
bool gdt_seek(struct parser *parser, uint64_t plain_offset, struct error *error);

/* Between segments: looks for the stream's index, once. */
bool gdt_find_index(struct parser *parser, struct error *error);

/* Of an index that has been found. *entry is NULL if the file is cut short before it. */
bool gdt_read_entry(struct parser *parser, uint64_t number, const struct gdt_index_entry **entry,
                    struct error *error);

#endif
