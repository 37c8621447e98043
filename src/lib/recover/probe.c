#include "recover/probe.h"

#include "base/bytes.h"

/* Two bytes of magic are met by chance all the time, and the parser would first copy a table of
 * up to 256 KiB. This stops at the first entry that no sound stream could have. */
static bool check_dstorage(struct source *source, size_t at, bool *is_plausible,
                           struct error *error)
{
    *is_plausible = false;
    struct dstorage_header header;
    struct view view;
    if (!source_peek(source, at + sizeof header, &view, error))
        return false;
    if (view.nbytes < at + sizeof header)
        return true;
    memcpy(&header, view.bytes + at, sizeof header);
    if (!header.ntiles || dstorage_size_index(header) != DSTORAGE_64K_SIZE_INDEX ||
        dstorage_last_size_field(header) > TILE_NBYTES)
        return true;

    size_t nbytes = at + sizeof header + header.ntiles * sizeof(uint32_t);
    if (!source_peek(source, nbytes, &view, error))
        return false;
    if (view.nbytes < nbytes)
        return true;
    const uint8_t *table = view.bytes + at + sizeof header;
    uint64_t previous = 0;
    for (size_t i = 1; i < header.ntiles; i++) {
        uint64_t offset = load_le32(table + i * sizeof(uint32_t));
        if (!parsing_is_tile_size(offset - previous))
            return true;
        previous = offset;
    }
    *is_plausible = true;
    return true;
}

bool probe_begin(struct stream_parser *parser, struct parsing *parsing, bool *has_begun,
                 struct error *error)
{
    struct source *source = &parsing->source;
    struct view start;
    if (!source_peek(source, DETECT_NBYTES, &start, error))
        return false;
    enum stream_kind kind = detect_magic(start);
    *has_begun = kind != STREAM_UNKNOWN;
    if (*has_begun && stream_format(kind) == FORMAT_DSTORAGE &&
        !check_dstorage(source, stream_wrapper_nbytes(kind), has_begun, error))
        return false;
    *has_begun = *has_begun && stream_parser_begin(parser, kind, parsing, error);
    return !source->has_failed;
}

bool probe_tile(struct parsing *parsing, const struct tile_entry *entry, size_t *used_nbytes,
                struct error *error)
{
    *used_nbytes = 0;
    const struct tile_origin *origin = &entry->origin;
    bool has_crcs = origin->has_crcs && parsing->check;
    struct view view;
    if (!source_peek(&parsing->source, entry->compressed_nbytes, &view, error))
        return false;
    if (has_crcs && origin->compressed_crc != libdeflate_crc32(0, view.bytes, view.nbytes))
        return true;

    struct decode_result result;
    if (!parsing_decode(parsing, view.nbytes, entry->plain_nbytes, &result, error))
        return false;
    if (result.status != TILE_OK || result.out_nbytes != entry->plain_nbytes)
        return true;
    if (!has_crcs ||
        origin->plain_crc == probe_plain_crc(parsing, origin->filter, result.out_nbytes))
        *used_nbytes = result.in_nbytes;
    return true;
}

uint32_t probe_plain_crc(struct parsing *parsing, uint32_t filter, size_t nbytes)
{
    if (filter == FILTER_NONE)
        return libdeflate_crc32(0, parsing->plain, nbytes);
    filter_undo(parsing->simd, filter, parsing->plain, nbytes, parsing->unfiltered);
    return libdeflate_crc32(0, parsing->unfiltered, nbytes);
}
