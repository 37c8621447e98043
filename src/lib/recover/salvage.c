#include <stdlib.h>

#include "recover/salvage_state.h"

enum {
    /* A claim of more lost bytes than this is not believed, so that a few crafted bytes cannot ask
     * for endless zeros. No tile gives more than this many for each of its own. */
    MAX_LOST_RATIO = TILE_NBYTES / (4 * TILE_NLANES),
    SPARE_LOST_NBYTES = 1 << 30, /* for a part that is cut out */
};

static bool is_in_gdt(const struct salvage *salvage)
{
    return salvage->parser->container && salvage->parser->container->format == FORMAT_GDT;
}

static void set_mark(struct salvage *salvage)
{
    salvage->mark = (struct salvage_mark){
        .ntiles = salvage->parser->ntiles,
        .plain_nbytes = salvage->parser->plain_nbytes,
        .stream_plain_nbytes = is_in_gdt(salvage) ? gdt_state(salvage->parser)->plain_nbytes : 0,
    };
}

void salvage_note_loss(struct salvage *salvage, uint64_t nbytes, bool may_be_more)
{
    struct parser *parser = salvage->parser;
    uint64_t offset = max_u64(parser->source.offset, salvage->search_offset);
    uint64_t limit = SPARE_LOST_NBYTES + MAX_LOST_RATIO * offset;
    bool is_believed = nbytes <= limit - min_u64(limit, salvage->lost_nbytes);
    salvage->loss.plain_offset = parser->plain_nbytes;
    salvage->loss.plain_nbytes = is_believed ? nbytes : 0;
    salvage->loss.may_be_more = may_be_more || !is_believed;
    salvage->has_loss = salvage->stream.is_damaged = true;

    salvage->lost_nbytes += salvage->loss.plain_nbytes;
    parser->plain_nbytes += salvage->loss.plain_nbytes;
    parser->ntiles += divide_up(salvage->loss.plain_nbytes, TILE_NBYTES);
}

bool salvage_account_for_all(struct salvage *salvage, struct error *error)
{
    struct source *source = &salvage->parser->source;
    salvage->search_offset = max_u64(salvage->search_offset, source->offset);
    if (!salvage->is_light)
        return source_hold(source, error);
    source_end_hold(source);
    return true;
}

static void forget_stream(struct salvage *salvage)
{
    salvage->stream = (struct salvage_stream){0};
    salvage->recovered.ntiles = 0;
}

static bool begin_stream(void *context, const struct container *container, struct error *error)
{
    struct salvage *salvage = context;
    struct parser *parser = salvage->parser;
    struct view start;
    if (!source_peek(&parser->source, FORMAT_START_NBYTES, &start, error))
        return false;
    salvage->is_header_damaged = gdt_has_damaged_header(start);
    salvage->has_begun = true;
    forget_stream(salvage);
    salvage->mark = (struct salvage_mark){parser->ntiles, .plain_nbytes = parser->plain_nbytes};
    if (!salvage_account_for_all(salvage, error))
        return false;
    salvage->search_offset = max_u64(salvage->search_offset, parser->source.offset + 1);

    bool is_listed = container->begin_unchecked && !salvage->is_light;
    parser_enter(parser, container);
    if (is_listed ? !container->begin_unchecked(parser, error)
                  : !parser_begin(parser, container, error))
        return false;
    salvage->stream = (struct salvage_stream){
        .has_list = container->begin_unchecked && parser->list.plain_nbytes,
        .is_listed = is_listed,
        .follows_good_tile = true,
        .tiles_end = parser->source.offset,
    };
    if (!is_listed || !parser->list.is_count_doubtful) /* or a stream may lie in the false table */
        salvage->search_offset = max_u64(salvage->search_offset, parser->source.offset);
    if (is_listed && parser->list.is_count_recovered) {
        source_format_error(&salvage->loss.cause, "header", parser->start.offset,
                            "its number of tiles is wrong");
        salvage_note_loss(salvage, 0, false);
    }
    return true;
}

static bool next_or_loss(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    *entry = (struct tile_entry){0};
    set_mark(salvage);
    if (salvage->stream.is_listed)
        return salvage_list_next(salvage, entry, error);
    if (is_in_gdt(salvage))
        return salvage_gdt_next(salvage, entry, error);
    return parser_next(salvage->parser, entry, error) &&
           (salvage->is_light || !entry->plain_nbytes || salvage_account_for_all(salvage, error));
}

/* A loss interrupts the reader as a failure does. */
static bool next_tile(void *context, struct tile_entry *entry, struct error *error)
{
    struct salvage *salvage = context;
    return !salvage->has_loss && next_or_loss(salvage, entry, error) && !salvage->has_loss;
}

/* Whether a segment or a footer goes on from the .gdt stream that broke off. */
static bool continues_stream(const struct salvage *salvage, struct resync_point point,
                             uint64_t known_nbytes)
{
    if (point.kind == RESYNC_SEGMENT)
        return !salvage->stream.end_offset && point.plain_nbytes >= known_nbytes;
    bool is_size_known = salvage->stream.end_offset && known_nbytes % GDT_SEGMENT_PLAIN_NBYTES;
    return point.kind == RESYNC_FOOTER && point.plain_nbytes >= known_nbytes &&
           (!is_size_known || point.plain_nbytes == known_nbytes);
}

/* A segment whose place has gone by is repeated or swapped, and is passed over. But if the stream
 * is complete, and there was room for its end, that segment is of a stream with no header. */
static bool find_resync_point(struct salvage *salvage, bool is_gdt, uint64_t known_nbytes,
                              struct resync_point *point, struct error *error)
{
    struct source *source = &salvage->parser->source;
    uint64_t end_offset = salvage->stream.end_offset;
    for (bool may_be_new = end_offset != 0;; may_be_new = false) {
        uint64_t offset = max_u64(salvage->search_offset, source_earliest(source));
        if (!source_go_to(source, offset, error) ||
            !resync_find(salvage->parser, !salvage->is_light, point, error))
            return false;
        salvage->search_offset = point->offset + (point->kind == RESYNC_SEGMENT);
        if (!is_gdt || point->kind != RESYNC_SEGMENT ||
            continues_stream(salvage, *point, known_nbytes) ||
            (may_be_new && point->offset != salvage->stream.segment_offset))
            return true;
    }
}

static bool go_to_resync_point(struct salvage *salvage, struct error *error)
{
    const struct salvage_stream *stream = &salvage->stream;
    bool is_gdt = is_in_gdt(salvage), is_in_stream = salvage->parser->container;
    uint64_t read_nbytes = salvage->mark.stream_plain_nbytes;
    uint64_t known_nbytes = max_u64(read_nbytes, stream->table_plain_nbytes);
    struct resync_point point;
    if (!find_resync_point(salvage, is_gdt, known_nbytes, &point, error))
        return false;

    /* The rest of the stream's latest table is lost, and what the resync point says comes before
     * it. */
    uint64_t lost_nbytes = known_nbytes - read_nbytes;
    bool may_be_more = point.offset > stream->end_offset;
    if (is_gdt && continues_stream(salvage, point, known_nbytes)) {
        lost_nbytes = point.plain_nbytes - read_nbytes;
        may_be_more = false;
    } else if (point.kind == RESYNC_SEGMENT || point.kind == RESYNC_FOOTER) {
        lost_nbytes += min_u64(point.plain_nbytes, UINT64_MAX - lost_nbytes);
        may_be_more = is_in_stream && !stream->end_offset;
    }
    if (point.kind == RESYNC_END && !salvage->mark.plain_nbytes && !lost_nbytes) {
        *error = salvage->loss.cause;
        return false;
    }
    /* An index cannot match a stream that is damaged, and that is no news. */
    if (lost_nbytes || may_be_more || !stream->is_damaged)
        salvage_note_loss(salvage, lost_nbytes, may_be_more);

    forget_stream(salvage);

    if (point.kind == RESYNC_SEGMENT)
        salvage_gdt_resume(salvage, point.plain_nbytes);
    size_t nbytes = point.kind == RESYNC_FOOTER ? sizeof(struct gdt_footer) : 0;
    return source_skip(&salvage->parser->source, nbytes, error) &&
           salvage_account_for_all(salvage, error);
}

/* Moves to where reading can go on, and notes any loss. If it cannot, the error stands. */
static bool recover(struct salvage *salvage, struct error *error)
{
    struct parser *parser = salvage->parser;
    if (!salvage->parser->container) {
        forget_stream(salvage);
        set_mark(salvage);
        if (!salvage->is_light && salvage->has_begun)
            error->advice = ADVICE_NONE; /* on trailing data, which is now being searched */
    }
    parser->ntiles = salvage->mark.ntiles;
    parser->plain_nbytes = salvage->mark.plain_nbytes;
    salvage->loss.cause = *error;
    if (salvage->is_light && !is_in_gdt(salvage))
        return salvage_list_lose(salvage, error);
    return salvage_gdt_recover_segment(salvage, error) &&
           (salvage->recovered.ntiles || go_to_resync_point(salvage, error));
}

static bool resume(struct salvage *salvage, struct error *error)
{
    if (reader_is_done(salvage->reader) || salvage->parser->source.has_failed ||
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
    salvage->parser =
        reader_interpose(reader, (struct reader_steps){salvage, begin_stream, next_tile});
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
    uint64_t offset = salvage->parser->source.offset;
    if ((!salvage->is_header_damaged && (salvage->is_light || salvage->parser->is_embedded)) ||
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
