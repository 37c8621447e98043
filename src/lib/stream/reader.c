#include "stream/reader.h"

#include "backend/checksum.h"
#include "base/bytes.h"
#include "base/clock.h"

static struct stream_reader *reader_of(const struct chunk *chunk)
{
    return (struct stream_reader *)chunk->job;
}

static bool read_copy(struct chunk *chunk, struct batch *batch)
{
    struct stream_reader *reader = reader_of(chunk);
    if (!reader_copy(reader->container, batch->plain, batch->limits.ntiles * TILE_NBYTES,
                     &chunk->ncopied, &chunk->error))
        return false;
    reader->ncopied += chunk->ncopied;
    chunk->totals.compressed_nbytes = chunk->totals.plain_nbytes = reader->ncopied;
    chunk->is_last = chunk->ncopied == 0;
    return true;
}

static bool read_tiles(struct chunk *chunk, struct batch *batch)
{
    struct stream_reader *reader = reader_of(chunk);
    if (reader->is_copy)
        return read_copy(chunk, batch);
    bool ok = reader->salvage
                  ? salvage_append(reader->salvage, batch, &chunk->plain_offset, &chunk->error)
                  : reader_append(reader->container, batch, &chunk->plain_offset, &chunk->error);
    chunk->is_last = reader_is_done(reader->container);
    chunk->totals = reader_get_totals(reader->container);
    const struct salvage_loss *loss =
        ok && reader->salvage ? salvage_get_loss(reader->salvage) : NULL;
    chunk->has_loss = loss;
    if (loss)
        chunk->loss = *loss;
    return ok;
}

static bool load_tiles(struct chunk *chunk, struct batch *batch)
{
    const struct stream_reader *reader = reader_of(chunk);
    if (!reader->plain)
        return reader_load(&reader->input, batch, chunk->first_tile, chunk->ntiles, &chunk->error);

    batch->plain = reader->plain + (chunk->plain_offset - reader->range.start);
    for (size_t i = 1; i < batch->ntiles; i++)
        batch->regions[i].dst_offset =
            batch->regions[i - 1].dst_offset + batch->regions[i - 1].decompressed_size;
    reader_load_in_place(&reader->input, batch);
    return true;
}

/* The part of a span of the plain bytes that is in the range. */
static struct range clip(const struct stream_reader *reader, uint64_t offset, uint64_t nbytes)
{
    uint64_t start = max_u64(offset, reader->range.start);
    return (struct range){start, max_u64(start, min_u64(offset + nbytes, reader->range.end))};
}

static bool write_span(const struct stream_reader *reader, uint64_t offset, const uint8_t *from,
                       uint64_t nbytes, struct error *error)
{
    const struct output *output = &reader->output;
    struct range part = clip(reader, offset, nbytes);
    if (part.start == part.end)
        return true;
    from += part.start - offset;
    nbytes = part.end - part.start;
    return output->write_at ? output->write_at(output->context, part.start - reader->range.start,
                                               from, nbytes, error)
                            : output->write(output->context, from, nbytes, error);
}

/* In as few calls as the gaps after short tiles allow. */
static bool write_plain(const struct chunk *chunk, const struct batch *tiles, struct error *error)
{
    uint64_t offset = chunk->plain_offset;
    for (size_t i = 0; i < tiles->ntiles;) {
        uint64_t start = tiles->regions[i].dst_offset, nbytes = 0;
        for (; i < tiles->ntiles && tiles->regions[i].dst_offset == start + nbytes; i++)
            nbytes += tiles->regions[i].decompressed_size;
        if (!write_span(reader_of(chunk), offset, tiles->plain + start, nbytes, error))
            return false;
        offset += nbytes;
    }
    return true;
}

/* Here the bytes are still in the worker's cache. */
static bool store_plain(struct chunk *chunk, struct batch *tiles)
{
    struct stream_reader *reader = reader_of(chunk);
    size_t bad = batch_first_fault(tiles);
    if (bad < tiles->ntiles && !reader->salvage) {
        chunk->has_failed = !batch_blame(tiles, bad, &chunk->error);
        chunk->ntiles = tiles->ntiles = bad;
    }
    for (size_t i = bad; tiles->plain && i < tiles->ntiles; i++)
        if (tiles->faults[i])
            memset(tiles->plain + tiles->regions[i].dst_offset, 0,
                   tiles->regions[i].decompressed_size);
    if (!reader->output.write_at)
        return true;

    double started = reader->is_timed ? clock_thread_seconds() : 0;
    bool ok = write_plain(chunk, tiles, &chunk->error);
    if (reader->is_timed)
        reader->storing_nanoseconds += (uint64_t)(1e9 * (clock_thread_seconds() - started));
    return ok;
}

static bool note_loss(struct stream_reader *reader, const struct salvage_loss *loss)
{
    struct losses *losses = &reader->losses;
    reader->is_stream_spoilt = true;
    losses->plain_nbytes += loss->plain_nbytes;
    losses->may_be_more |= loss->may_be_more;
    return ++losses->count > MAX_NLOSSES_LISTED ||
           buffer_append(&losses->first, loss, sizeof *loss, &reader->job.error);
}

static bool note_losses(const struct chunk *chunk, const struct batch *tiles)
{
    struct stream_reader *reader = reader_of(chunk);
    struct salvage_loss loss;
    loss.plain_offset = chunk->plain_offset;
    loss.may_be_more = false;
    for (size_t i = 0; i < tiles->ntiles; i++) {
        loss.plain_nbytes = tiles->regions[i].decompressed_size;
        if (tiles->faults[i] && !batch_blame(tiles, i, &loss.cause) && !note_loss(reader, &loss))
            return false;
        loss.plain_offset += loss.plain_nbytes;

        /* A stream's checksum cannot tell which bytes are wrong, so none count as lost. */
        struct batch tile = batch_slice(tiles, i, 1);
        loss.plain_nbytes = 0;
        if (!checksum_verify_streams(&tile, &reader->running_crc, &loss.cause) &&
            !reader->is_stream_spoilt && !note_loss(reader, &loss))
            return false;
        if (tiles->origins[i].stream_part != STREAM_CONTINUES) {
            reader->running_crc = 0;
            reader->is_stream_spoilt = false;
        }
    }
    return !chunk->has_loss || note_loss(reader, &chunk->loss);
}

static bool write_zeros(struct stream_reader *reader, const struct salvage_loss *loss)
{
    static uint8_t zeros[TILE_NBYTES]; /* not const, which would put them in the program's file */
    struct range part = clip(reader, loss->plain_offset, loss->plain_nbytes);
    for (uint64_t offset = part.start; offset < part.end; offset += sizeof zeros)
        if (!write_span(reader, offset, zeros, min_u64(sizeof zeros, part.end - offset),
                        &reader->job.error))
            return false;
    reader->out_nbytes += part.end - part.start;
    return true;
}

static bool finish_plain(const struct chunk *chunk, const struct batch *tiles, struct error *error)
{
    struct stream_reader *reader = reader_of(chunk);
    uint64_t nbytes = 0;
    for (size_t i = 0; i < tiles->ntiles; i++)
        nbytes += tiles->regions[i].decompressed_size;
    struct range part = clip(reader, chunk->plain_offset, nbytes);
    reader->out_nbytes += part.end - part.start + chunk->ncopied;
    return (reader->output.write_at || write_plain(chunk, tiles, error)) &&
           output_write(&reader->output, tiles->plain, chunk->ncopied, error) &&
           (!chunk->has_loss || write_zeros(reader, &chunk->loss));
}

static bool write_in_order(struct chunk *chunk, const struct batch *tiles)
{
    struct stream_reader *reader = reader_of(chunk);
    struct error *error = &reader->job.error;
    for (size_t i = 0; i < tiles->ntiles; i++)
        reader->max_spare_nbytes =
            max_u64(reader->max_spare_nbytes, tiles->origins[i].spare_nbytes);
    if (!(reader->salvage ? note_losses(chunk, tiles)
                          : checksum_verify_streams(tiles, &reader->running_crc, error)))
        return false;
    if (!reader->converter)
        return !reader->output.write || finish_plain(chunk, tiles, error);
    return writer_add(reader->converter, tiles, error) &&
           (!chunk->is_last || chunk->has_failed || writer_finish(reader->converter, error));
}

bool stream_reader_start(struct stream_reader *reader, const struct pool *pool, struct input input,
                         enum reader_hint hint, struct error *error)
{
    if (!pool_should_load(pool, input.nbytes))
        input.read_at = NULL;
    reader->input = input;
    reader->job.is_loaded = input.read_at;
    if (reader->salvage ? salvage_start(reader->salvage, input, hint, error)
                        : reader_start(reader->container, input, hint, error))
        return true;
    reader->is_copy = reader->passes_through && reader_found_nothing(reader->container);
    return reader->is_copy;
}

struct job *stream_reader_decode(struct stream_reader *reader, struct range range,
                                 struct output output)
{
    static const struct job_stages stages = {read_tiles, load_tiles, store_plain, write_in_order};
    reader->job.stages = &stages;
    reader->job.has_failed = false;
    reader->range = range;
    reader->output = output;
    reader->out_nbytes = 0;
    return &reader->job;
}

void stream_reader_release(struct stream_reader *reader)
{
    buffer_release(&reader->losses.first);
}
