#include "container/zarr_parser.h"

#include "base/bytes.h"
#include "container/zarr.h"

bool zarr_is_at(struct view start, size_t nentries)
{
    struct zarr_header header;
    if (start.nbytes < sizeof header)
        return false;
    memcpy(&header, start.bytes, sizeof header);
    if (header.ntiles != divide_up(header.plain_nbytes, TILE_NBYTES))
        return false;
    /* An empty chunk is all zeros, so only its length tells it from padding. */
    if (!header.ntiles)
        return start.nbytes == sizeof header;

    nentries = min_u64(min_u64(nentries, header.ntiles), (start.nbytes - sizeof header) / 8);
    for (size_t i = 0; i < nentries; i++)
        if (!parsing_is_tile_size(load_le64(start.bytes + sizeof header + 8 * i)))
            return false;
    return true;
}

bool zarr_parser_begin(struct tile_list *list, struct parsing *parsing, struct error *error)
{
    struct source *source = &parsing->source;
    uint64_t offset = source->offset;
    struct zarr_header header;
    if (!source_take(source, "header", (uint8_t *)&header, sizeof header, error) ||
        !tile_list_start(list, header.plain_nbytes, TILE_NBYTES, offset, error))
        return false;

    list->end_offset = source->offset + header.ntiles * sizeof(uint64_t);
    for (uint64_t i = 0; i < header.ntiles; i++) {
        uint64_t nbytes;
        if (!source_take(source, "tile table", (uint8_t *)&nbytes, sizeof nbytes, error) ||
            !tile_list_add(list, parsing, (struct listed_tile){list->end_offset, nbytes}, error))
            return false;
        /* A size past the limit is refused with its tile; here it must only not wrap round. */
        list->end_offset += min_u64(nbytes, TILE_MAX_COMPRESSED_NBYTES);
    }
    return true;
}
