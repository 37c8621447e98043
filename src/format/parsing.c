#include "format/parsing.h"

#define CAUSE_TOO_LARGE "the compressed tile is over the limit of 256 KiB"

struct tile_origin parsing_origin(const struct parsing *parsing)
{
    return (struct tile_origin){.index = parsing->ntiles, .file_offset = parsing->source.offset};
}

bool parsing_tile(struct parsing *parsing, uint64_t compressed_nbytes, uint32_t plain_nbytes,
                  struct tile_entry *entry, struct error *error)
{
    struct tile_origin origin = parsing_origin(parsing);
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
        .plain_offset = parsing->plain_nbytes,
        .compressed_nbytes = (uint32_t)compressed_nbytes,
        .plain_nbytes = plain_nbytes,
    };
    parsing->ntiles++;
    parsing->plain_nbytes += plain_nbytes;
    return true;
}

bool parsing_measure(struct parsing *parsing, struct decode_result *sizes, struct error *error)
{
    if (!parsing->decoder)
        parsing->decoder = decoder_new(parsing->simd);
    if (!parsing->decoder)
        return error_no_memory(error);

    /* Looking ahead in growing steps keeps a file of many tiny streams from moving the whole
     * window for each. */
    struct tile_origin origin = parsing_origin(parsing);
    for (size_t nbytes = 1024; nbytes <= TILE_MAX_COMPRESSED_NBYTES; nbytes *= 4) {
        struct view view;
        if (!source_peek(&parsing->source, nbytes, &view, error))
            return false;
        *sizes = decoder_decode(parsing->decoder, view.bytes, view.nbytes, parsing->discarded,
                                sizeof parsing->discarded);
        if (sizes->status == TILE_OK)
            return true;
        if (view.nbytes < nbytes)
            break;
        if (sizes->status == TILE_TRUNCATED && nbytes == TILE_MAX_COMPRESSED_NBYTES)
            return tile_origin_blame(&origin, CAUSE_TOO_LARGE, error);
    }
    return tile_origin_blame(&origin, tile_status_text(sizes->status), error);
}
