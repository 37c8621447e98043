/* Salvages a stream whose table lists its tiles, with no checksums: a tile is where one of the
 * right size decodes. */
#include "recover/salvage_state.h"

static bool try_listed_at(struct salvage *salvage, uint64_t offset, struct tile_entry *tile,
                          size_t *used_nbytes, struct error *error)
{
    tile->origin.file_offset = offset;
    return source_go_to(&salvage->parser->source, offset, error) &&
           parser_try_tile(salvage->parser, tile, used_nbytes, error);
}

/* Leaves the source at the list's next tile, or sets *used_nbytes to 0. The end of the tile before
 * comes first, because a damaged offset may lead to some other tile. */
static bool find_listed(struct salvage *salvage, size_t *used_nbytes, struct error *error)
{
    const struct salvage_stream *stream = &salvage->stream;
    const struct tile_list *list = &salvage->parser->list;
    uint64_t stated = list->tiles[list->next_tile].offset;
    struct tile_entry tile = {.compressed_nbytes = TILE_MAX_COMPRESSED_NBYTES,
                              .plain_nbytes = tile_list_next_plain_nbytes(list)};
    bool ascends = !salvage->parser->container->is_scattered;
    *used_nbytes = 0;
    if (ascends && stream->follows_good_tile &&
        !try_listed_at(salvage, stream->tiles_end, &tile, used_nbytes, error))
        return false;
    return *used_nbytes || (ascends && stated <= stream->tiles_end) ||
           try_listed_at(salvage, stated, &tile, used_nbytes, error);
}

static void blame_listed(struct salvage *salvage, const char *cause)
{
    const struct tile_list *list = &salvage->parser->list;
    struct tile_origin origin = {.index = salvage->parser->ntiles,
                                 .file_offset = list->tiles[list->next_tile].offset};
    tile_origin_blame(&origin, cause, &salvage->loss.cause);
}

/* Only the header has the last tile's plain size. If that tile decodes to another, from just the
 * bytes that it should, either of the two may be the damaged one. */
static bool doubt_last_size(struct salvage *salvage, bool *is_doubtful, struct error *error)
{
    const struct tile_list *list = &salvage->parser->list;
    struct listed_tile tile = list->tiles[list->next_tile - 1];
    struct decode_result result;
    if (!source_go_to(&salvage->parser->source, tile.offset, error) ||
        !parser_decode(salvage->parser, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, &result, error))
        return false;
    *is_doubtful = result.status == TILE_OK && (result.in_nbytes == tile.compressed_nbytes ||
                                                tile.compressed_nbytes == LISTED_SIZE_UNKNOWN);
    return true;
}

/* Passes over the list's next tile, which was not found, and any like it that follow. */
static bool lose_listed(struct salvage *salvage, struct error *error)
{
    struct tile_list *list = &salvage->parser->list;
    struct source *source = &salvage->parser->source;
    struct listed_tile tile = list->tiles[list->next_tile];
    uint64_t end = tile.offset + min_u64(tile.compressed_nbytes, TILE_MAX_COMPRESSED_NBYTES);
    if (!source_go_to(source, end, error))
        return false;
    blame_listed(salvage, source->offset < end ? CAUSE_CUT_SHORT : "it does not decode");

    salvage->stream.follows_good_tile = false;
    uint64_t nbytes = 0, first = list->next_tile;
    for (size_t used_nbytes = 0; !used_nbytes && list->plain_nbytes_left;) {
        nbytes += tile_list_step(list);
        if (list->plain_nbytes_left && !find_listed(salvage, &used_nbytes, error))
            return false;
    }
    uint64_t ntiles = salvage->parser->ntiles + list->next_tile - first;
    if (!list->plain_nbytes_left && !first && list->is_count_doubtful)
        return source_blame(
            error, "header", salvage->parser->start.offset,
            "damaged: neither the table nor any tile bears out its number of tiles");
    bool is_doubtful = false;
    if (!list->plain_nbytes_left && !doubt_last_size(salvage, &is_doubtful, error))
        return false;
    salvage_note_loss(salvage, nbytes, is_doubtful);
    salvage->parser->ntiles = ntiles;
    return true;
}

static bool end_listed(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    struct salvage_stream *stream = &salvage->stream;
    struct tile_list *list = &salvage->parser->list;
    const struct container *container = salvage->parser->container;
    if (list->overruns_wrapper && !stream->is_damaged) { /* or a bad table may be the cause */
        source_format_error(&salvage->loss.cause, "header", salvage->parser->start.offset,
                            "its compressed size is wrong");
        salvage_note_loss(salvage, 0, false);
        return true;
    }
    if (!container->is_scattered &&
        (stream->is_table_wrong || list->end_offset < stream->tiles_end))
        list->end_offset = stream->tiles_end;
    stream->end_offset = list->end_offset;
    /* The end may be cut out, so the next stream is searched for, unless it has no magic number. */
    if (container->is_scattered ? stream->is_damaged
                                : !container->is_unmarked && !stream->follows_good_tile)
        return source_blame(error, "data", list->end_offset, "no stream starts here");
    return tile_list_next(salvage->parser, entry, error);
}

bool salvage_list_next(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    struct salvage_stream *stream = &salvage->stream;
    struct tile_list *list = &salvage->parser->list;
    size_t used_nbytes;
    if (!list->plain_nbytes_left)
        return end_listed(salvage, entry, error);
    if (!find_listed(salvage, &used_nbytes, error))
        return false;
    if (!used_nbytes)
        return lose_listed(salvage, error);

    uint64_t offset = salvage->parser->source.offset;
    struct listed_tile stated = list->tiles[list->next_tile];
    bool is_size_right = stated.compressed_nbytes == LISTED_SIZE_UNKNOWN ||
                         (stated.compressed_nbytes >= used_nbytes &&
                          stated.compressed_nbytes <= TILE_MAX_COMPRESSED_NBYTES);
    if (!stream->is_table_wrong && (stated.offset != offset || !is_size_right)) {
        stream->is_table_wrong = true;
        blame_listed(salvage, "the table has its place or its size wrong");
        salvage_note_loss(salvage, 0, false);
        return true;
    }
    stream->follows_good_tile = true;
    stream->tiles_end = offset + used_nbytes;
    /* A tile that is cut may still decode, by taking in the start of the next stream. */
    salvage->search_offset = max_u64(salvage->search_offset, offset);
    return parser_tile(salvage->parser, used_nbytes, tile_list_step(list), entry, error);
}

static bool next_overruns(const struct tile_list *list)
{
    const struct listed_tile *tile = &list->tiles[list->next_tile];
    return tile->offset > list->end_offset ||
           tile->compressed_nbytes > list->end_offset - tile->offset;
}

/* The loss is the tile that failed, if a table has its size, and at a cut end those after it that
 * are gone too. Only nvCOMP can have more before that end. */
bool salvage_list_lose(struct salvage *salvage, struct error *error)
{
    struct parser *parser = salvage->parser;
    struct tile_list *list = &salvage->parser->list;
    uint64_t nbytes = 0;
    if (!salvage->stream.has_list) {
        salvage_note_loss(salvage, 0, true);
        salvage->has_stopped = true;
        return true;
    }
    struct view rest;
    if (!source_peek(&parser->source, 1, &rest, error))
        return false;
    bool is_cut = !rest.nbytes;
    list->end_offset = parser->source.offset;
    tile_list_go_to(list, parser->ntiles - parser->start.ntiles);
    while (list->plain_nbytes_left && (!nbytes || (is_cut && next_overruns(list))))
        nbytes += tile_list_step(list);
    salvage_note_loss(salvage, nbytes, !is_cut);
    parser->ntiles = parser->start.ntiles + list->next_tile;
    salvage->has_stopped = !is_cut || !list->plain_nbytes_left;
    return true;
}
