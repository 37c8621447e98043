/* The stages of a piece up to the work. */
#include "stream/piece.h"

#include "base/bytes.h"

void piece_source_release(struct piece_source *source)
{
    salvage_free(source->salvage);
    reader_free(source->reader);
}

static bool read_fully(const struct input *input, uint8_t *to, size_t nbytes, size_t *nread,
                       struct error *error)
{
    size_t more = 1;
    for (*nread = 0; *nread < nbytes && more; *nread += more)
        if (!input->read(input->context, to + *nread, nbytes - *nread, &more, error))
            return false;
    return true;
}

static bool read_plain(struct piece *piece, struct batch *batch,
                       const struct writer_options *options, struct reader_totals *totals)
{
    const struct task *task = piece->task;
    if (piece->is_first) {
        uint64_t start = task->open_writer ? task->open_writer->plain_nbytes : 0;
        *totals = (struct reader_totals){.format = options->format, .plain_nbytes = start};
        if (task->input.nbytes != SIZE_UNKNOWN &&
            !writer_accepts(options, start + task->input.nbytes, &piece->error))
            return false;
    }
    while (!piece->is_last && batch->ntiles < batch->limits.ntiles) {
        size_t nbytes = writer_tile_nbytes(options, totals->plain_nbytes), nread;
        if (!read_fully(&task->input, batch->plain + batch->plain_nbytes, nbytes, &nread,
                        &piece->error))
            return false;
        if (nread)
            batch_add(batch, TILE_MAX_ENCODED_NBYTES, nread,
                      (struct tile_origin){.index = totals->ntiles++});
        totals->plain_nbytes += nread;
        piece->is_last = nread < nbytes;
    }
    piece->totals = *totals;
    if (writer_accepts(options, totals->plain_nbytes, &piece->error))
        return true;
    batch_clear(batch);
    return false;
}

static bool read_copy(struct piece *piece, struct batch *batch, struct piece_source *source)
{
    size_t room = batch->limits.ntiles * TILE_NBYTES;
    if (piece->is_first)
        source->plain_totals = (struct reader_totals){0};
    if (!reader_copy(source->reader, batch->plain, room, &piece->ncopied, &piece->error))
        return false;
    source->plain_totals.compressed_nbytes = source->plain_totals.plain_nbytes += piece->ncopied;
    piece->totals = source->plain_totals;
    piece->is_last = piece->ncopied == 0;
    return true;
}

static bool start_reader(struct piece *piece, const struct transfer_options *options,
                         struct piece_source *source)
{
    struct task *task = piece->task;
    if (!source->reader)
        source->reader = reader_new(&options->reader, &piece->error);
    if (!source->reader)
        return false;
    if (options->salvage && !source->salvage)
        source->salvage = salvage_new(source->reader, options->salvage, &piece->error);
    if (options->salvage && !source->salvage)
        return false;
    task->is_deferred = reader_defers(&options->reader, &task->input);
    enum reader_hint hint =
        options->passes_through && !task->is_named ? READER_MAY_BE_PLAIN : READER_DETECT;
    if (task->is_raw)
        hint = READER_RAW;
    if (source->salvage ? salvage_start(source->salvage, task->input, hint, &piece->error)
                        : reader_start(source->reader, task->input, hint, &piece->error))
        return true;
    task->is_copy = options->passes_through && reader_found_nothing(source->reader);
    return task->is_copy;
}

static bool read_tiles(struct piece *piece, struct batch *batch,
                       const struct transfer_options *options, struct piece_source *source)
{
    struct task *task = piece->task;
    if (piece->is_first && !task->open_reader && !start_reader(piece, options, source))
        return false;
    if (task->is_copy)
        return read_copy(piece, batch, source);

    struct reader *reader = task->open_reader ? task->open_reader : source->reader;
    bool ok = source->salvage
                  ? salvage_append(source->salvage, batch, &piece->plain_offset, &piece->error)
                  : reader_append(reader, batch, &piece->plain_offset, &piece->error);
    piece->is_last = reader_is_done(reader);
    piece->totals = reader_get_totals(reader);
    const struct salvage_loss *loss =
        ok && source->salvage ? salvage_get_loss(source->salvage) : NULL;
    piece->has_loss = loss;
    if (loss)
        piece->loss = *loss;
    return ok;
}

void piece_read(struct piece *piece, struct batch *batch, const struct transfer_options *options,
                struct piece_source *source)
{
    piece->first_tile = batch->ntiles;
    piece->has_failed = options->mode == TRANSFER_COMPRESS
                            ? !read_plain(piece, batch, &options->writer, &source->plain_totals)
                            : !read_tiles(piece, batch, options, source);
    piece->ntiles = batch->ntiles - piece->first_tile;
    piece->is_last |= piece->has_failed;
}

void piece_load(struct piece *piece, struct batch *batch)
{
    const struct task *task = piece->task;
    if (!piece->ntiles)
        return;
    if (!task->is_abandoned) {
        if (!task->is_deferred ||
            reader_load(&task->input, batch, piece->first_tile, piece->ntiles, &piece->error))
            return;
        piece->has_failed = true;
    }
    for (; piece->ntiles; piece->ntiles--)
        batch->faults[piece->first_tile + piece->ntiles - 1] = TILE_NOT_READ;
}
