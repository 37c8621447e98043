/* The stages of a piece after the work. */
#include "stream/piece.h"

#include "backend/checksum.h"
#include "base/bytes.h"

static struct batch tiles_of(const struct piece *piece, const struct batch *batch)
{
    return batch_slice(batch, piece->first_tile, piece->ntiles);
}

/* The part of a span of the plain bytes that is in the range. */
static struct range clip(uint64_t offset, uint64_t nbytes, struct range range)
{
    uint64_t start = max_u64(offset, range.start);
    return (struct range){start, max_u64(start, min_u64(offset + nbytes, range.end))};
}

static bool write_span(const struct output *output, uint64_t offset, const uint8_t *from,
                       uint64_t nbytes, struct range range, struct error *error)
{
    struct range part = clip(offset, nbytes, range);
    if (part.start == part.end)
        return true;
    from += part.start - offset;
    nbytes = part.end - part.start;
    return output->write_at
               ? output->write_at(output->context, part.start - range.start, from, nbytes, error)
               : output->write(output->context, from, nbytes, error);
}

/* In as few calls as the gaps after short tiles allow. */
static bool write_plain(const struct piece *piece, const struct batch *tiles, struct range range,
                        struct error *error)
{
    uint64_t offset = piece->plain_offset;
    for (size_t i = 0; i < tiles->ntiles;) {
        uint64_t start = tiles->regions[i].dst_offset, nbytes = 0;
        for (; i < tiles->ntiles && tiles->regions[i].dst_offset == start + nbytes; i++)
            nbytes += tiles->regions[i].decompressed_size;
        if (!write_span(&piece->task->output, offset, tiles->plain + start, nbytes, range, error))
            return false;
        offset += nbytes;
    }
    return true;
}

void piece_settle(struct piece *piece, struct batch *batch, const struct transfer_options *options)
{
    struct batch tiles = tiles_of(piece, batch);
    size_t bad = batch_first_fault(&tiles);
    if (bad < tiles.ntiles && !options->salvage) {
        piece->has_failed = !batch_blame(&tiles, bad, &piece->error);
        piece->ntiles = tiles.ntiles = bad;
    }
    for (size_t i = bad; i < tiles.ntiles; i++)
        if (tiles.faults[i])
            memset(tiles.plain + tiles.regions[i].dst_offset, 0,
                   tiles.regions[i].decompressed_size);
}

void piece_store(struct piece *piece, const struct batch *batch, struct range range)
{
    struct batch tiles = tiles_of(piece, batch);
    piece->is_stored = true;
    if (!write_plain(piece, &tiles, range, &piece->error))
        piece->has_failed = true;
}

static bool note_loss(struct task *task, const struct salvage_loss *loss)
{
    struct losses *losses = &task->losses;
    task->is_stream_spoilt = true;
    losses->plain_nbytes += loss->plain_nbytes;
    losses->may_be_more |= loss->may_be_more;
    return ++losses->count > TASK_MAX_NLOSSES ||
           buffer_append(&losses->first, loss, sizeof *loss, &task->error);
}

static bool note_bad_tiles(const struct piece *piece, const struct batch *tiles)
{
    struct task *task = piece->task;
    struct salvage_loss loss;
    loss.plain_offset = piece->plain_offset;
    loss.may_be_more = false;
    for (size_t i = 0; i < tiles->ntiles; i++) {
        loss.plain_nbytes = tiles->regions[i].decompressed_size;
        if (tiles->faults[i] && !batch_blame(tiles, i, &loss.cause) && !note_loss(task, &loss))
            return false;
        loss.plain_offset += loss.plain_nbytes;

        /* A stream's checksum cannot tell which bytes are wrong, so none count as lost. */
        struct batch tile = batch_slice(tiles, i, 1);
        loss.plain_nbytes = 0;
        if (!checksum_verify_streams(&tile, &task->running_crc, &loss.cause) &&
            !task->is_stream_spoilt && !note_loss(task, &loss))
            return false;
        if (tiles->origins[i].stream_part != STREAM_CONTINUES) {
            task->running_crc = 0;
            task->is_stream_spoilt = false;
        }
    }
    return true;
}

static bool write_zeros(struct task *task, const struct salvage_loss *loss, struct range range)
{
    static uint8_t zeros[TILE_NBYTES]; /* not const, which would put them in the program's file */
    struct range part = clip(loss->plain_offset, loss->plain_nbytes, range);
    for (uint64_t offset = part.start; offset < part.end; offset += sizeof zeros)
        if (!write_span(&task->output, offset, zeros, min_u64(sizeof zeros, part.end - offset),
                        range, &task->error))
            return false;
    task->out_nbytes += part.end - part.start;
    return true;
}

static bool finish_plain(const struct piece *piece, const struct batch *tiles, struct range range)
{
    struct task *task = piece->task;
    uint64_t nbytes = 0;
    for (size_t i = 0; i < tiles->ntiles; i++)
        nbytes += tiles->regions[i].decompressed_size;
    struct range part = clip(piece->plain_offset, nbytes, range);
    task->out_nbytes += part.end - part.start + piece->ncopied;
    return (piece->is_stored || write_plain(piece, tiles, range, &task->error)) &&
           output_write(&task->output, tiles->plain, piece->ncopied, &task->error) &&
           (!piece->has_loss || write_zeros(task, &piece->loss, range));
}

static bool write_tiles(const struct piece *piece, const struct batch *tiles,
                        const struct transfer_options *options)
{
    struct task *task = piece->task;
    if (task->open_writer)
        return writer_add(task->open_writer, tiles, &task->error);
    if (piece->is_first)
        writer_init(&task->writer, &options->writer, task->output,
                    options->mode == TRANSFER_COMPRESS ? task->input.nbytes : SIZE_UNKNOWN);
    task->writer.is_appended = task->is_appended;
    if (!writer_add(&task->writer, tiles, &task->error) ||
        (piece->is_last && !piece->has_failed && !writer_finish(&task->writer, &task->error)))
        return false;
    task->out_nbytes = task->writer.out_nbytes;
    return true;
}

static bool check_in_order(const struct piece *piece, const struct batch *tiles, bool is_salvage)
{
    struct task *task = piece->task;
    if (!is_salvage)
        return checksum_verify_streams(tiles, &task->running_crc, &task->error);
    return note_bad_tiles(piece, tiles) && (!piece->has_loss || note_loss(task, &piece->loss));
}

bool piece_write(const struct piece *piece, const struct batch *batch,
                 const struct transfer_options *options)
{
    struct task *task = piece->task;
    struct batch tiles = tiles_of(piece, batch);
    if (!check_in_order(piece, &tiles, options->salvage) ||
        (transfer_writes_tiles(options) && !write_tiles(piece, &tiles, options)) ||
        (options->mode == TRANSFER_DECOMPRESS &&
         !finish_plain(piece, &tiles, options->reader.range)))
        return false;
    if (piece->has_failed) {
        task->error = piece->error;
        return false;
    }
    task->totals = piece->totals;
    if (options->mode == TRANSFER_COMPRESS)
        task->totals.compressed_nbytes = max_u64(task->out_nbytes, task->writer.tiles_nbytes);
    return true;
}
