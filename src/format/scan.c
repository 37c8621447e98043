#include "format/scan.h"

#define CAUSE_TOO_LARGE "the compressed tile is over the limit of 256 KiB"

struct tile_origin scan_origin(const struct scan *scan)
{
    return (struct tile_origin){.index = scan->ntiles, .file_offset = scan->source.offset};
}

bool scan_tile(struct scan *scan, uint64_t compressed_nbytes, uint32_t plain_nbytes,
               struct tile_entry *entry, struct error *error)
{
    struct tile_origin origin = scan_origin(scan);
    if (compressed_nbytes > TILE_MAX_COMPRESSED_NBYTES)
        return tile_origin_blame(&origin, CAUSE_TOO_LARGE, error);
    if (compressed_nbytes < 4 * TILE_NLANES)
        return tile_origin_blame(&origin, tile_status_text(TILE_TRUNCATED), error);
    if (plain_nbytes == 0)
        return tile_origin_blame(&origin, "the tile holds no bytes", error);
    if (plain_nbytes > TILE_NBYTES)
        return tile_origin_blame(&origin, "its plain size is over 65536 bytes", error);

    *entry = (struct tile_entry){
        .origin = origin,
        .plain_offset = scan->plain_nbytes,
        .compressed_nbytes = (uint32_t)compressed_nbytes,
        .plain_nbytes = plain_nbytes,
    };
    scan->ntiles++;
    scan->plain_nbytes += plain_nbytes;
    return true;
}

bool scan_measure(struct scan *scan, struct decode_result *sizes, struct error *error)
{
    if (!scan->decoder)
        scan->decoder = decoder_new(scan->simd);
    if (!scan->decoder)
        return error_no_memory(error);

    /* Looking ahead in growing steps keeps a file of many tiny streams from moving the whole
     * window for each. */
    struct tile_origin origin = scan_origin(scan);
    for (size_t nbytes = 1024; nbytes <= TILE_MAX_COMPRESSED_NBYTES; nbytes *= 4) {
        struct view view;
        if (!source_peek(&scan->source, nbytes, &view, error))
            return false;
        *sizes = decoder_decode(scan->decoder, view.bytes, view.nbytes, scan->discarded,
                                sizeof scan->discarded);
        if (sizes->status == TILE_OK)
            return true;
        if (view.nbytes < nbytes)
            break;
        if (sizes->status == TILE_TRUNCATED && nbytes == TILE_MAX_COMPRESSED_NBYTES)
            return tile_origin_blame(&origin, CAUSE_TOO_LARGE, error);
    }
    return tile_origin_blame(&origin, tile_status_text(sizes->status), error);
}
