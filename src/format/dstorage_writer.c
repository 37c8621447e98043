#include "format/dstorage_writer.h"

#include "base/bytes.h"

enum {
    /* A smaller stream is quicker to hold in memory and write at once. */
    MIN_RESERVED_NTILES = 16
};

static size_t head_nbytes(size_t ntiles)
{
    return sizeof(struct dstorage_header) + ntiles * sizeof(uint32_t);
}

static bool make_head_room(struct dstorage_writer *writer, size_t ntiles, struct error *error)
{
    return buffer_reserve(&writer->head, head_nbytes(ntiles), error);
}

bool dstorage_writer_expect(struct dstorage_writer *writer, const struct output *output,
                            uint64_t plain_nbytes, struct error *error)
{
    size_t ntiles = divide_up(plain_nbytes, TILE_NBYTES);
    if (!output->rewrite || ntiles < MIN_RESERVED_NTILES)
        return true;
    if (!make_head_room(writer, ntiles, error))
        return false;
    writer->nreserved = ntiles;
    memset(writer->head.bytes, 0, head_nbytes(ntiles));
    return output_write(output, writer->head.bytes, head_nbytes(ntiles), error);
}

bool dstorage_writer_add(struct dstorage_writer *writer, const struct output *output,
                         const uint8_t *tile, const struct region *region, struct error *error)
{
    if (writer->ntiles == DSTORAGE_MAX_NTILES ||
        writer->tiles_nbytes + region->compressed_size > UINT32_MAX)
        return error_set(error, DSTORAGE_CAUSE_TOO_LARGE);
    if (!make_head_room(writer, writer->ntiles + 1, error))
        return false;

    store_le32(writer->head.bytes + head_nbytes(writer->ntiles++), (uint32_t)writer->tiles_nbytes);
    store_le32(writer->head.bytes + head_nbytes(0), (uint32_t)region->compressed_size);
    writer->tiles_nbytes += region->compressed_size;
    writer->last_plain_nbytes = (uint32_t)region->decompressed_size;
    if (writer->nreserved)
        return output_write(output, tile, region->compressed_size, error);
    return spool_append(&writer->spool, tile, region->compressed_size, error);
}

bool dstorage_writer_end_stream(struct dstorage_writer *writer, const struct output *output,
                                struct error *error)
{
    if (writer->nreserved && writer->nreserved != writer->ntiles)
        return error_set(error, "the file changed size while it was read");
    if (!make_head_room(writer, 0, error))
        return false;
    struct dstorage_header header = {
        .ntiles = (uint16_t)writer->ntiles,
        .sizes = DSTORAGE_64K_SIZE_INDEX | writer->last_plain_nbytes % TILE_NBYTES << 2,
    };
    memcpy(header.magic, DSTORAGE_MAGIC, sizeof header.magic);
    memcpy(writer->head.bytes, &header, sizeof header);

    size_t nbytes = head_nbytes(writer->ntiles);
    bool ok = writer->nreserved ? output->rewrite(output->context, writer->stream_offset,
                                                  writer->head.bytes, nbytes, error)
                                : output_write(output, writer->head.bytes, nbytes, error) &&
                                      spool_drain(&writer->spool, output, error);
    writer->stream_offset += nbytes + writer->tiles_nbytes;
    writer->nreserved = writer->ntiles = 0;
    writer->tiles_nbytes = writer->last_plain_nbytes = 0;
    return ok;
}

void dstorage_writer_release(struct dstorage_writer *writer)
{
    buffer_release(&writer->head);
    spool_release(&writer->spool);
}
