#include "recover/salvage.h"

#include <stdlib.h>

#include "recover/landmark.h"
#include "recover/mended_segment.h"
#include "recover/probe.h"

enum {
    /* A claim of more lost bytes than this is not believed, so that a few crafted bytes cannot ask
     * for endless zeros. No tile gives more than this many for each of its own. */
    MAX_LOST_RATIO = TILE_NBYTES / (4 * TILE_NLANES),
    SPARE_LOST_NBYTES = 1 << 30, /* for a part that is cut out */
};

/* How far the file had been read, to go back to if the next step fails. */
struct salvage_mark {
    uint64_t ntiles, plain_nbytes;
    uint64_t stream_plain_nbytes; /* of a .gdt stream */
};

/* What is known of the present stream. */
struct salvage_stream {
    bool is_damaged;
    uint64_t end_offset; /* or 0, unless it is known to have no more tiles than were described */

    /* For .gdt. */
    bool is_at_segment;          /* or at the index: at no tile */
    uint64_t segment_offset;     /* of that, in the file */
    uint64_t table_plain_nbytes; /* in the stream, to the end of the latest sound table */
    size_t next_mended;

    /* For a list of tiles. */
    uint64_t listed_nbytes; /* plain */
    bool is_listed;         /* its tiles are searched for */
    bool is_count_doubtful;
    bool is_table_wrong;
    bool follows_good_tile;
    uint64_t tiles_end; /* of the latest good one */
};

struct salvage {
    struct reader *reader;
    struct stream_parser *parser;
    struct parsing *parsing;
    bool is_light;

    bool has_loss, has_told_loss;
    bool has_begun, is_header_damaged; /* a stream of this file; and it is such a .gdt */
    struct salvage_loss loss;
    bool has_stopped; /* at that loss, and the rest of the file is not read */

    uint64_t lost_nbytes;   /* in the file so far */
    uint64_t search_offset; /* everything before it is accounted for */
    struct salvage_mark mark;
    struct salvage_stream stream;
    struct mended_segment mended;
};

static void set_mark(struct salvage *salvage)
{
    const struct stream_parser *parser = salvage->parser;
    salvage->mark = (struct salvage_mark){
        .ntiles = salvage->parsing->ntiles,
        .plain_nbytes = salvage->parsing->plain_nbytes,
        .stream_plain_nbytes = parser->kind == STREAM_GDT ? parser->gdt.plain_nbytes : 0,
    };
}

/* The cause must be in salvage->loss already. */
static void note_loss(struct salvage *salvage, uint64_t nbytes, bool may_be_more)
{
    struct parsing *parsing = salvage->parsing;
    uint64_t offset = max_u64(parsing->source.offset, salvage->search_offset);
    uint64_t limit = SPARE_LOST_NBYTES + MAX_LOST_RATIO * offset;
    bool is_believed = nbytes <= limit - min_u64(limit, salvage->lost_nbytes);
    salvage->loss.plain_offset = parsing->plain_nbytes;
    salvage->loss.plain_nbytes = is_believed ? nbytes : 0;
    salvage->loss.may_be_more = may_be_more || !is_believed;
    salvage->has_loss = salvage->stream.is_damaged = true;

    salvage->lost_nbytes += salvage->loss.plain_nbytes;
    parsing->plain_nbytes += salvage->loss.plain_nbytes;
    parsing->ntiles += divide_up(salvage->loss.plain_nbytes, TILE_NBYTES);
}

/* After damage, the search will start here, since what comes next may be cut out. */
static bool account_for_all(struct salvage *salvage, struct error *error)
{
    struct source *source = &salvage->parsing->source;
    salvage->search_offset = max_u64(salvage->search_offset, source->offset);
    if (!salvage->is_light)
        return source_hold(source, error);
    source_end_hold(source);
    return true;
}

static void forget_stream(struct salvage *salvage)
{
    salvage->stream = (struct salvage_stream){0};
    salvage->mended.ntiles = 0;
}

static bool begin_stream(void *context, enum stream_kind kind, struct error *error)
{
    struct salvage *salvage = context;
    struct view start;
    if (!source_peek(&salvage->parsing->source, DETECT_NBYTES, &start, error))
        return false;
    salvage->is_header_damaged = kind == STREAM_GDT && detect_is_damaged_gdt(start);
    salvage->has_begun = true;
    struct stream_parser *parser = salvage->parser;
    struct parsing *parsing = salvage->parsing;
    forget_stream(salvage);
    set_mark(salvage);
    salvage->mark.stream_plain_nbytes = 0;
    if (!account_for_all(salvage, error))
        return false;
    salvage->search_offset = max_u64(salvage->search_offset, parsing->source.offset + 1);
    if (!stream_parser_begin(parser, kind, parsing, error))
        return false;

    enum format format = stream_format(kind);
    bool is_dstorage = format == FORMAT_DSTORAGE;
    salvage->stream.is_count_doubtful = is_dstorage && parser->dstorage.is_count_doubtful;
    if (!salvage->stream.is_count_doubtful) /* or the next stream may lie in the false table */
        salvage->search_offset = max_u64(salvage->search_offset, parsing->source.offset);
    salvage->stream.tiles_end = parsing->source.offset;
    salvage->stream.follows_good_tile = true;
    if (!is_dstorage && format != FORMAT_ZARR && format != FORMAT_NVCOMP)
        return true;
    if (is_dstorage && !dstorage_parser_list(&parser->dstorage, parsing, &parser->list, error))
        return false;
    salvage->stream.listed_nbytes = parser->list.plain_nbytes_left;
    salvage->stream.is_listed = !salvage->is_light;
    if (is_dstorage && parser->dstorage.is_count_mended) {
        source_format_error(&salvage->loss.cause, "header", parser->offset,
                            "its number of tiles is wrong");
        note_loss(salvage, 0, false);
    }
    return true;
}

/* A list of tiles, with no checksums: a tile is where one of the right size decodes. */

static bool try_listed_at(struct salvage *salvage, uint64_t offset, struct tile_entry *tile,
                          size_t *used_nbytes, struct error *error)
{
    tile->origin.file_offset = offset;
    return source_go_to(&salvage->parsing->source, offset, error) &&
           probe_tile(salvage->parsing, tile, used_nbytes, error);
}

/* Leaves the source at the list's next tile, or sets *used_nbytes to 0. The end of the tile before
 * comes first, because a damaged offset may lead to some other tile. */
static bool find_listed(struct salvage *salvage, size_t *used_nbytes, struct error *error)
{
    const struct salvage_stream *stream = &salvage->stream;
    const struct tile_list *list = &salvage->parser->list;
    uint64_t stated = tile_list_at(list, list->next_tile)->offset;
    struct tile_entry tile = {.compressed_nbytes = TILE_MAX_COMPRESSED_NBYTES,
                              .plain_nbytes = tile_list_next_plain_nbytes(list)};
    bool ascends = salvage->parser->kind != STREAM_NVCOMP;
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
    struct tile_origin origin = {.index = salvage->parsing->ntiles,
                                 .file_offset = tile_list_at(list, list->next_tile)->offset};
    tile_origin_blame(&origin, cause, &salvage->loss.cause);
}

/* Only the header has the last tile's plain size. If that tile decodes to another, from just the
 * bytes that it should, either of the two may be the damaged one. */
static bool doubt_last_size(struct salvage *salvage, bool *is_doubtful, struct error *error)
{
    const struct tile_list *list = &salvage->parser->list;
    struct listed_tile tile = *tile_list_at(list, list->next_tile - 1);
    struct decode_result result;
    if (!source_go_to(&salvage->parsing->source, tile.offset, error) ||
        !parsing_decode(salvage->parsing, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, &result, error))
        return false;
    *is_doubtful = result.status == TILE_OK && (result.in_nbytes == tile.compressed_nbytes ||
                                                tile.compressed_nbytes == LISTED_SIZE_UNKNOWN);
    return true;
}

/* Passes over the list's next tile, which was not found, and any like it that follow. */
static bool lose_listed(struct salvage *salvage, struct error *error)
{
    struct tile_list *list = &salvage->parser->list;
    struct source *source = &salvage->parsing->source;
    struct listed_tile tile = *tile_list_at(list, list->next_tile);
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
    uint64_t ntiles = salvage->parsing->ntiles + list->next_tile - first;
    if (!list->plain_nbytes_left && !first && salvage->stream.is_count_doubtful)
        return source_blame(
            error, "header", salvage->parser->offset,
            "damaged: neither the table nor any tile bears out its number of tiles");
    bool is_doubtful = false;
    if (!list->plain_nbytes_left && !doubt_last_size(salvage, &is_doubtful, error))
        return false;
    note_loss(salvage, nbytes, is_doubtful);
    salvage->parsing->ntiles = ntiles;
    return true;
}

static bool end_listed(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    struct salvage_stream *stream = &salvage->stream;
    struct tile_list *list = &salvage->parser->list;
    enum stream_kind kind = salvage->parser->kind;
    if (kind != STREAM_NVCOMP && (stream->is_table_wrong || list->end_offset < stream->tiles_end))
        list->end_offset = stream->tiles_end;
    stream->end_offset = list->end_offset;
    /* The end may be cut out, so the next stream is searched for, unless it has no magic number. */
    if (kind == STREAM_NVCOMP ? stream->is_damaged
                              : kind != STREAM_ZARR && !stream->follows_good_tile)
        return source_blame(error, "data", list->end_offset, "no stream starts here");
    return tile_list_next(list, salvage->parsing, entry, error);
}

static bool next_listed(struct salvage *salvage, struct tile_entry *entry, struct error *error)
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

    uint64_t offset = salvage->parsing->source.offset;
    struct listed_tile stated = *tile_list_at(list, list->next_tile);
    bool is_size_right = stated.compressed_nbytes == LISTED_SIZE_UNKNOWN ||
                         (stated.compressed_nbytes >= used_nbytes &&
                          stated.compressed_nbytes <= TILE_MAX_COMPRESSED_NBYTES);
    if (!stream->is_table_wrong && (stated.offset != offset || !is_size_right)) {
        stream->is_table_wrong = true;
        blame_listed(salvage, "the table has its place or its size wrong");
        note_loss(salvage, 0, false);
        return true;
    }
    stream->follows_good_tile = true;
    stream->tiles_end = offset + used_nbytes;
    /* A tile that is cut may still decode, by taking in the start of the next stream. */
    salvage->search_offset = max_u64(salvage->search_offset, offset);
    return parsing_tile(salvage->parsing, used_nbytes, tile_list_step(list), entry, error);
}

/* A .gdt stream. */

static uint64_t index_and_footer_nbytes(uint64_t plain_nbytes)
{
    return GDT_TAG_NBYTES + sizeof(struct gdt_footer) +
           divide_up(plain_nbytes, GDT_SEGMENT_PLAIN_NBYTES) * sizeof(struct gdt_index_entry);
}

/* For the tile that should be at the source's offset. */
static bool blame_unmended(const struct salvage *salvage, struct error *error)
{
    struct tile_origin origin = parsing_origin(salvage->parsing);
    return tile_origin_blame(&origin, "damaged, or lost with its entry in the table", error);
}

static bool next_mended(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    struct gdt_parser *gdt = &salvage->parser->gdt;
    const struct tile_entry *tiles = salvage->mended.tiles;
    size_t *next = &salvage->stream.next_mended, first = *next;
    while (!tiles[*next].plain_nbytes)
        ++*next;
    if (*next > first) {
        blame_unmended(salvage, &salvage->loss.cause);
        gdt->plain_nbytes += (*next - first) * TILE_NBYTES;
        note_loss(salvage, (*next - first) * TILE_NBYTES, false);
        return true;
    }

    const struct tile_entry *tile = &tiles[(*next)++];
    if (!source_go_to(&salvage->parsing->source, tile->origin.file_offset, error) ||
        !parsing_tile(salvage->parsing, tile->compressed_nbytes, tile->plain_nbytes, entry, error))
        return false;
    uint64_t index = entry->origin.index;
    entry->origin = tile->origin;
    entry->origin.index = index;
    gdt->plain_nbytes += tile->plain_nbytes;
    return account_for_all(salvage, error);
}

static bool next_segment(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    struct salvage_stream *stream = &salvage->stream;
    struct source *source = &salvage->parsing->source;
    const struct gdt_segment *segment = &salvage->parser->gdt.segment;
    uint64_t plain_nbytes = salvage->mark.stream_plain_nbytes;

    /* With all of a table in the window, even a pipe can come back to it. */
    struct view view;
    if (!source_peek(source, sizeof *segment, &view, error))
        return false;
    stream->is_at_segment = true;
    stream->segment_offset = source->offset;
    bool is_index = view.nbytes >= GDT_TAG_NBYTES && load_le32(view.bytes) == GDT_INDEX_TAG;
    if (is_index || plain_nbytes % GDT_SEGMENT_PLAIN_NBYTES)
        stream->end_offset = source->offset + index_and_footer_nbytes(plain_nbytes);
    if (!stream_parser_next(salvage->parser, salvage->parsing, entry, error))
        return false;

    stream->is_at_segment = false;
    if (entry->plain_nbytes) {
        const struct gdt_region *last = &segment->regions[segment->ntiles - 1];
        plain_nbytes += last->dst_offset + min_u64(last->plain_nbytes, TILE_NBYTES);
        stream->table_plain_nbytes = plain_nbytes;
        stream->end_offset = 0;
        if (plain_nbytes % GDT_SEGMENT_PLAIN_NBYTES)
            stream->end_offset =
                source->offset + segment->compressed_nbytes + index_and_footer_nbytes(plain_nbytes);
    }
    return account_for_all(salvage, error);
}

static bool next_gdt(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    struct mended_segment *mended = &salvage->mended;
    if (salvage->stream.next_mended < mended->ntiles)
        return next_mended(salvage, entry, error);
    bool lacks_tiles = mended->ntiles && !mended->is_whole;
    mended->ntiles = 0;
    if (lacks_tiles) /* what follows will tell their size */
        return blame_unmended(salvage, error);
    const struct gdt_parser *gdt = &salvage->parser->gdt;
    return gdt->next_region < gdt->segment.ntiles
               ? stream_parser_next(salvage->parser, salvage->parsing, entry, error)
               : next_segment(salvage, entry, error);
}

static bool next_or_loss(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    *entry = (struct tile_entry){0};
    set_mark(salvage);
    if (salvage->stream.is_listed)
        return next_listed(salvage, entry, error);
    if (salvage->parser->kind == STREAM_GDT)
        return next_gdt(salvage, entry, error);
    return stream_parser_next(salvage->parser, salvage->parsing, entry, error) &&
           (salvage->is_light || !entry->plain_nbytes || account_for_all(salvage, error));
}

/* A loss interrupts the reader as a failure does. */
static bool next_tile(void *context, struct tile_entry *entry, struct error *error)
{
    struct salvage *salvage = context;
    return !salvage->has_loss && next_or_loss(salvage, entry, error) && !salvage->has_loss;
}

/* Recovery. */

static void resume_gdt(struct salvage *salvage, uint64_t stream_plain_nbytes)
{
    salvage->parser->kind = STREAM_GDT;
    salvage->parser->gdt =
        (struct gdt_parser){.plain_nbytes = stream_plain_nbytes, .is_resumed = true};
    salvage->stream = (struct salvage_stream){.is_damaged = true};
}

static bool mend_segment(struct salvage *salvage, struct error *error)
{
    const struct salvage_stream *stream = &salvage->stream;
    struct source *source = &salvage->parsing->source;
    uint64_t plain_nbytes = salvage->mark.stream_plain_nbytes;
    salvage->mended.ntiles = 0;
    if (!stream->is_at_segment || stream->end_offset ||
        stream->segment_offset < source_earliest(source))
        return true;
    source_seek(source, stream->segment_offset);
    if ((!source->is_holding && !source_hold(source, error)) ||
        !mended_segment_find(&salvage->mended, salvage->parsing, plain_nbytes, error))
        return false;
    if (salvage->mended.ntiles) {
        source_seek(source, salvage->mended.tiles_offset);
        resume_gdt(salvage, plain_nbytes);
        note_loss(salvage, 0, false);
    }
    return true;
}

/* Whether a segment or a footer goes on from the .gdt stream that broke off. */
static bool continues_stream(const struct salvage *salvage, struct landmark landmark,
                             uint64_t known_nbytes)
{
    if (landmark.kind == LANDMARK_SEGMENT)
        return !salvage->stream.end_offset && landmark.plain_nbytes >= known_nbytes;
    bool is_size_known = salvage->stream.end_offset && known_nbytes % GDT_SEGMENT_PLAIN_NBYTES;
    return landmark.kind == LANDMARK_FOOTER && landmark.plain_nbytes >= known_nbytes &&
           (!is_size_known || landmark.plain_nbytes == known_nbytes);
}

/* A segment whose place has gone by is repeated or swapped, and is passed over. But if the stream
 * is complete, and there was room for its end, that segment is of a stream with no header. */
static bool find_landmark(struct salvage *salvage, bool is_gdt, uint64_t known_nbytes,
                          struct landmark *landmark, struct error *error)
{
    struct source *source = &salvage->parsing->source;
    uint64_t end_offset = salvage->stream.end_offset;
    for (bool may_be_new = end_offset != 0;; may_be_new = false) {
        uint64_t offset = max_u64(salvage->search_offset, source_earliest(source));
        if (!source_go_to(source, offset, error) ||
            !landmark_find(salvage->parser, salvage->parsing, !salvage->is_light, landmark, error))
            return false;
        salvage->search_offset = landmark->offset + (landmark->kind == LANDMARK_SEGMENT);
        if (!is_gdt || landmark->kind != LANDMARK_SEGMENT ||
            continues_stream(salvage, *landmark, known_nbytes) ||
            (may_be_new && landmark->offset != salvage->stream.segment_offset))
            return true;
    }
}

static bool go_to_landmark(struct salvage *salvage, struct error *error)
{
    const struct salvage_stream *stream = &salvage->stream;
    enum stream_kind kind = salvage->parser->kind;
    uint64_t read_nbytes = salvage->mark.stream_plain_nbytes;
    uint64_t known_nbytes = max_u64(read_nbytes, stream->table_plain_nbytes);
    struct landmark landmark;
    if (!find_landmark(salvage, kind == STREAM_GDT, known_nbytes, &landmark, error))
        return false;

    /* The rest of the stream's latest table is lost, and what the landmark says comes before it. */
    uint64_t lost_nbytes = known_nbytes - read_nbytes;
    bool may_be_more = landmark.offset > stream->end_offset;
    if (kind == STREAM_GDT && continues_stream(salvage, landmark, known_nbytes)) {
        lost_nbytes = landmark.plain_nbytes - read_nbytes;
        may_be_more = false;
    } else if (landmark.kind == LANDMARK_SEGMENT || landmark.kind == LANDMARK_FOOTER) {
        lost_nbytes += min_u64(landmark.plain_nbytes, UINT64_MAX - lost_nbytes);
        may_be_more = kind != STREAM_UNKNOWN && !stream->end_offset;
    }
    if (landmark.kind == LANDMARK_END && !salvage->mark.plain_nbytes && !lost_nbytes) {
        *error = salvage->loss.cause;
        return false;
    }
    /* An index cannot match a stream that is damaged, and that is no news. */
    if (lost_nbytes || may_be_more || !stream->is_damaged)
        note_loss(salvage, lost_nbytes, may_be_more);

    forget_stream(salvage);
    salvage->parser->kind = STREAM_UNKNOWN;
    if (landmark.kind == LANDMARK_SEGMENT)
        resume_gdt(salvage, landmark.plain_nbytes);
    size_t nbytes = landmark.kind == LANDMARK_FOOTER ? sizeof(struct gdt_footer) : 0;
    return source_skip(&salvage->parsing->source, nbytes, error) && account_for_all(salvage, error);
}

/* Light salvage outside .gdt. The loss is the tile that failed, if a table has its size, and at a
 * cut end those after it that are gone too. Only nvCOMP can have more before that end. */
static bool lose_lightly(struct salvage *salvage, struct error *error)
{
    struct parsing *parsing = salvage->parsing;
    struct tile_list *list = &salvage->parser->list;
    uint64_t listed_nbytes = salvage->stream.listed_nbytes, nbytes = 0;
    if (!listed_nbytes) {
        note_loss(salvage, 0, true);
        salvage->has_stopped = true;
        return true;
    }
    struct view rest;
    if (!source_peek(&parsing->source, 1, &rest, error))
        return false;
    bool is_cut = !rest.nbytes;
    list->end_offset = parsing->source.offset;
    tile_list_go_to(list, parsing->ntiles - salvage->parser->first_tile, listed_nbytes);
    while (list->plain_nbytes_left && (!nbytes || (is_cut && tile_list_next_overruns(list))))
        nbytes += tile_list_step(list);
    note_loss(salvage, nbytes, !is_cut);
    parsing->ntiles = salvage->parser->first_tile + list->next_tile;
    salvage->has_stopped = !is_cut || !list->plain_nbytes_left;
    return true;
}

/* Moves to where reading can go on, and notes any loss. If it cannot, the error stands. */
static bool recover(struct salvage *salvage, struct error *error)
{
    struct parsing *parsing = salvage->parsing;
    if (salvage->parser->kind == STREAM_UNKNOWN) {
        forget_stream(salvage);
        set_mark(salvage);
        if (!salvage->is_light && salvage->has_begun)
            error->advice = ADVICE_NONE; /* on trailing data, which is now being searched */
    }
    parsing->ntiles = salvage->mark.ntiles;
    parsing->plain_nbytes = salvage->mark.plain_nbytes;
    salvage->loss.cause = *error;
    if (salvage->is_light && salvage->parser->kind != STREAM_GDT)
        return lose_lightly(salvage, error);
    return mend_segment(salvage, error) &&
           (salvage->mended.ntiles || go_to_landmark(salvage, error));
}

static bool resume(struct salvage *salvage, struct error *error)
{
    if (reader_is_done(salvage->reader) || salvage->parsing->source.has_failed ||
        (!salvage->has_loss && !recover(salvage, error)))
        return false;
    reader_resume(salvage->reader, salvage->has_stopped);
    return true;
}

struct salvage *salvage_new(struct reader *reader, enum salvage_mode mode, struct error *error)
{
    struct salvage *salvage = malloc(sizeof *salvage);
    if (!salvage) {
        (void)error_no_memory(error);
        return NULL;
    }
    salvage->reader = reader;
    salvage->is_light = mode == SALVAGE_LIGHT;
    reader_interpose(reader, (struct reader_steps){salvage, begin_stream, next_tile},
                     &salvage->parser, &salvage->parsing);
    salvage->parsing->is_lenient = !salvage->is_light;
    return salvage;
}

void salvage_free(struct salvage *salvage)
{
    free(salvage);
}

bool salvage_start(struct salvage *salvage, struct input input, enum reader_hint hint,
                   struct error *error)
{
    salvage->has_loss = salvage->has_told_loss = salvage->has_stopped = false;
    salvage->has_begun = salvage->is_header_damaged = false;
    salvage->lost_nbytes = salvage->search_offset = 0;
    salvage->mark = (struct salvage_mark){0};
    forget_stream(salvage);
    if (reader_start(salvage->reader, input, hint, error))
        return true;
    uint64_t offset = salvage->parsing->source.offset;
    if ((!salvage->is_header_damaged && (salvage->is_light || salvage->parsing->is_embedded)) ||
        !resume(salvage, error))
        return false;
    /* Advice on an unknown file is out of place once a part of it has been found. */
    if (!salvage->has_begun)
        source_format_error(&salvage->loss.cause, "header", offset, "damaged or missing");
    return true;
}

bool salvage_append(struct salvage *salvage, struct batch *batch, uint64_t *plain_offset,
                    struct error *error)
{
    *plain_offset = 0;
    salvage->has_loss &= !salvage->has_told_loss;
    bool ok = salvage->has_loss || reader_append(salvage->reader, batch, plain_offset, error) ||
              resume(salvage, error);
    salvage->has_told_loss = salvage->has_loss;
    return ok;
}

const struct salvage_loss *salvage_get_loss(const struct salvage *salvage)
{
    return salvage->has_loss ? &salvage->loss : NULL;
}
