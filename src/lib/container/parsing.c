#include "container/parsing.h"

#define CAUSE_TOO_LARGE "the compressed tile is over the limit of 256 KiB"

void parsing_init(struct parsing *parsing, bool check, enum simd simd)
{
    parsing->check = check;
    parsing->is_lenient = parsing->is_embedded = parsing->reads_part = false;
    parsing->seeks = NULL;
    parsing->simd = simd;
    parsing->decoder = NULL;
    source_init(&parsing->source);
}

void parsing_release(struct parsing *parsing)
{
    decoder_free(parsing->decoder);
    source_release(&parsing->source);
}

void parsing_start(struct parsing *parsing, struct input input)
{
    parsing->ntiles = parsing->plain_nbytes = 0;
    source_start(&parsing->source, input);
}

bool parsing_no_memory(struct parsing *parsing, struct error *error)
{
    parsing->source.has_failed = true;
    return error_no_memory(error);
}

bool parsing_refuse_checksums(uint64_t offset, struct error *error)
{
    source_format_error(error, "header", offset,
                        "it has nvCOMP checksums, by a method that NVIDIA has not published, so it "
                        "can be read only with checks off");
    error->kind = ERROR_UNSUPPORTED;
    return error_advise(error, ADVICE_NO_CHECK);
}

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

bool parsing_decode(struct parsing *parsing, size_t nbytes, size_t max_plain_nbytes,
                    struct decode_result *result, struct error *error)
{
    if (!parsing->decoder)
        parsing->decoder = decoder_new(parsing->simd);
    if (!parsing->decoder)
        return parsing_no_memory(parsing, error);
    struct view view;
    if (!source_peek(&parsing->source, nbytes, &view, error))
        return false;
    *result =
        decoder_decode(parsing->decoder, view.bytes, view.nbytes, parsing->plain, max_plain_nbytes);
    return true;
}

bool parsing_measure(struct parsing *parsing, struct decode_result *sizes, struct error *error)
{
    struct view view;
    if (!parsing_decode(parsing, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, sizes, error) ||
        !source_peek(&parsing->source, TILE_MAX_COMPRESSED_NBYTES, &view, error))
        return false;
    struct tile_origin origin = parsing_origin(parsing);
    bool is_too_large =
        sizes->status == TILE_TRUNCATED && view.nbytes == TILE_MAX_COMPRESSED_NBYTES;
    const char *cause = is_too_large ? CAUSE_TOO_LARGE : tile_status_text(sizes->status);
    if (sizes->status == TILE_TOO_LONG)
        cause = "it holds over 64 KiB, as a chunk of nvCOMP's may; the limit is 65536, one tile";
    return sizes->status == TILE_OK || tile_origin_blame(&origin, cause, error);
}
