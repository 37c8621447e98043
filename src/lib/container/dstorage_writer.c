#include "container/dstorage_writer.h"

#include "base/bytes.h"

static size_t head_nbytes(size_t ntiles)
{
    return sizeof(struct dstorage_header) + ntiles * sizeof(uint32_t);
}

bool dstorage_writer_expect(struct dstorage_writer *writer, const struct output *output,
                            uint64_t plain_nbytes, struct error *error)
{
    size_t ntiles = divide_up(plain_nbytes, TILE_NBYTES);
    return front_table_expect(&writer->table, output, ntiles, head_nbytes(ntiles), error);
}

bool dstorage_writer_add(struct dstorage_writer *writer, const struct output *output,
                         const uint8_t *tile, const struct region *region, struct error *error)
{
    struct front_table *table = &writer->table;
    if (writer->ntiles == DSTORAGE_MAX_NTILES ||
        table->tiles_nbytes + region->compressed_size > UINT32_MAX)
        return dstorage_refuse_size(error);
    if (!front_table_grow(table, head_nbytes(writer->ntiles + 1), error))
        return false;

    store_le32(table->head.bytes + head_nbytes(writer->ntiles++), (uint32_t)table->tiles_nbytes);
    store_le32(table->head.bytes + head_nbytes(0), (uint32_t)region->compressed_size);
    writer->last_plain_nbytes = (uint32_t)region->decompressed_size;
    return front_table_add_tile(table, output, tile, region->compressed_size, error);
}

bool dstorage_writer_end_stream(struct dstorage_writer *writer, const struct output *output,
                                struct error *error)
{
    if (!front_table_grow(&writer->table, head_nbytes(writer->ntiles), error))
        return false;
    struct dstorage_header header = {
        .ntiles = (uint16_t)writer->ntiles,
        .sizes = DSTORAGE_64K_SIZE_INDEX | writer->last_plain_nbytes % TILE_NBYTES << 2,
    };
    memcpy(header.magic, DSTORAGE_MAGIC, sizeof header.magic);
    memcpy(writer->table.head.bytes, &header, sizeof header);
    writer->ntiles = writer->last_plain_nbytes = 0;
    return front_table_end_stream(&writer->table, output, error);
}

void dstorage_writer_release(struct dstorage_writer *writer)
{
    front_table_release(&writer->table);
}
