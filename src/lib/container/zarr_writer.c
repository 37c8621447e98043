#include "container/zarr_writer.h"

#include "base/bytes.h"
#include "container/tile_list.h"

static size_t head_nbytes(size_t ntiles)
{
    return sizeof(struct zarr_header) + ntiles * sizeof(uint64_t);
}

bool zarr_writer_accepts(uint64_t plain_nbytes, struct error *error)
{
    return divide_up(plain_nbytes, TILE_NBYTES) <= TILE_LIST_MAX_NTILES ||
           error_set(error, "too large for a Zarr chunk (256 GiB)") ||
           error_advise(error, ADVICE_GDT);
}

bool zarr_writer_add(struct zarr_writer *writer, const struct output *output, const uint8_t *tile,
                     const struct region *region, uint64_t expected_nbytes, struct error *error)
{
    struct zarr_header *header = &writer->header;
    if (header->plain_nbytes % TILE_NBYTES)
        return error_set(error, "only the last tile of a Zarr chunk may be short; decompress this "
                                "file and compress it again");
    if (!header->ntiles && expected_nbytes != SIZE_UNKNOWN) {
        uint64_t ntiles = divide_up(expected_nbytes, TILE_NBYTES);
        if (!zarr_writer_accepts(expected_nbytes, error) ||
            !front_table_expect(&writer->table, output, ntiles, head_nbytes(ntiles), error))
            return false;
    }
    header->plain_nbytes += region->decompressed_size;
    if (!zarr_writer_accepts(header->plain_nbytes, error) ||
        !front_table_grow(&writer->table, head_nbytes(header->ntiles + 1), error))
        return false;
    store_le64(writer->table.head.bytes + head_nbytes(header->ntiles++), region->compressed_size);
    return front_table_add_tile(&writer->table, output, tile, region->compressed_size, error);
}

bool zarr_writer_end(struct zarr_writer *writer, const struct output *output, struct error *error)
{
    if (!front_table_grow(&writer->table, head_nbytes(writer->header.ntiles), error))
        return false;
    memcpy(writer->table.head.bytes, &writer->header, sizeof writer->header);
    return front_table_end_stream(&writer->table, output, error);
}

void zarr_writer_release(struct zarr_writer *writer)
{
    front_table_release(&writer->table);
}
