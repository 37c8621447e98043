#include "format/fuzz_input.h"

#include "codec/decoder.h"
#include "codec/filter.h"
#include "container/gdt.h"
#include "support/check.h"

static void mend_region(struct gdt_region *region, uint32_t filter, const uint8_t *tile,
                        bool decodes)
{
    static struct decoder *decoder;
    static uint8_t decoded[TILE_NBYTES], plain[TILE_NBYTES];
    region->compressed_crc = libdeflate_crc32(0, tile, region->compressed_nbytes);
    if (!decodes || !filter_is_valid(filter))
        return;
    if (!decoder)
        decoder = decoder_new(SIMD_AUTO);
    struct decode_result result =
        decoder_decode(decoder, tile, region->compressed_nbytes, decoded, TILE_NBYTES);
    if (result.status != TILE_OK)
        return;
    filter_undo(SIMD_AUTO, filter, decoded, result.out_nbytes, plain);
    region->plain_crc = libdeflate_crc32(0, plain, result.out_nbytes);
}

/* Returns the segment's checksum. Only its last tile is decoded, since that is the short one. */
static uint32_t mend_segment(uint8_t *bytes, size_t nbytes)
{
    struct gdt_segment segment = {0};
    memcpy(&segment, bytes, min_u64(nbytes, sizeof segment));
    size_t start = gdt_segment_tiles_offset(&segment);
    if (segment.ntiles > GDT_SEGMENT_NTILES || start > nbytes)
        return 0;
    for (size_t i = 0; i < segment.ntiles; i++) {
        struct gdt_region *region = &segment.regions[i];
        if ((uint64_t)region->src_offset + region->compressed_nbytes <= nbytes - start)
            mend_region(region, gdt_segment_filter(&segment, i), bytes + start + region->src_offset,
                        i + 1 == segment.ntiles);
    }
    segment.crc = gdt_segment_crc(&segment);
    memcpy(bytes, &segment, start);
    return segment.crc;
}

static void mend_crcs(uint8_t *bytes, size_t nbytes)
{
    enum {
        ENTRY_NBYTES = sizeof(struct gdt_index_entry)
    };
    uint32_t segment_crcs[8], index_crc = 0;
    size_t nsegments = 0;
    for (size_t at = 0; at + GDT_TAG_NBYTES <= nbytes; at++) {
        uint32_t tag = load_le32(bytes + at);
        size_t left = nbytes - at;
        if (tag == load_le32(GDT_MAGIC) && left >= sizeof(struct gdt_header)) {
            store_le32(bytes + at + 12, libdeflate_crc32(0, bytes + at, 12));
            nsegments = 0;
        } else if (tag == GDT_SEGMENT_TAG && nsegments < ARRAY_LENGTH(segment_crcs)) {
            segment_crcs[nsegments++] = mend_segment(bytes + at, left);
        } else if (tag == GDT_INDEX_TAG && left >= GDT_TAG_NBYTES + nsegments * ENTRY_NBYTES) {
            uint8_t *entries = bytes + at + GDT_TAG_NBYTES;
            for (size_t i = 0; i < nsegments; i++)
                store_le32(entries + i * ENTRY_NBYTES + 8, segment_crcs[i]);
            index_crc = libdeflate_crc32(0, entries, nsegments * ENTRY_NBYTES);
        } else if (tag == GDT_FOOTER_TAG && at >= offsetof(struct gdt_footer, tag)) {
            struct gdt_footer footer;
            uint8_t *place = bytes + at - offsetof(struct gdt_footer, tag);
            memcpy(&footer, place, sizeof footer);
            footer.index_crc = index_crc;
            footer.crc = gdt_footer_crc(&footer);
            memcpy(place, &footer, sizeof footer);
        }
    }
}

struct fuzz_input fuzz_input_new(const uint8_t *data, size_t nbytes)
{
    uint8_t *file = malloc(max_u64(--nbytes, 1));
    CHECK(file);
    memcpy(file, data + 1, nbytes);
    if (data[0] & FUZZ_MENDS_CRCS)
        mend_crcs(file, nbytes);
    return (struct fuzz_input){
        .action = data[0] & FUZZ_ACTION_MASK,
        .variant = data[0] >> FUZZ_VARIANT_SHIFT,
        .is_raw = data[0] & FUZZ_IS_RAW,
        .file = {file, nbytes},
    };
}

void fuzz_input_free(struct fuzz_input input)
{
    free((void *)input.file.bytes);
}
