#include "container/front_table.h"

#include <string.h>

enum {
    /* A smaller stream is quicker to hold in memory and write at once. */
    MIN_RESERVED_NTILES = 16
};

bool front_table_expect(struct front_table *table, const struct output *output, uint64_t ntiles,
                        size_t head_nbytes, struct error *error)
{
    if (!output->rewrite || ntiles < MIN_RESERVED_NTILES)
        return true;
    if (!buffer_reserve(&table->head, head_nbytes, error))
        return false;
    table->reserved_nbytes = head_nbytes;
    memset(table->head.bytes, 0, head_nbytes);
    return output_write(output, table->head.bytes, head_nbytes, error);
}

bool front_table_grow(struct front_table *table, size_t head_nbytes, struct error *error)
{
    if (!buffer_reserve(&table->head, head_nbytes - table->head.nbytes, error))
        return false;
    table->head.nbytes = head_nbytes;
    return true;
}

bool front_table_add_tile(struct front_table *table, const struct output *output,
                          const uint8_t *tile, size_t nbytes, struct error *error)
{
    table->tiles_nbytes += nbytes;
    if (table->reserved_nbytes)
        return output_write(output, tile, nbytes, error);
    return spool_append(&table->spool, tile, nbytes, error);
}

bool front_table_end_stream(struct front_table *table, const struct output *output,
                            struct error *error)
{
    struct buffer *head = &table->head;
    if (table->reserved_nbytes && table->reserved_nbytes != head->nbytes)
        return error_set(error, "the file changed size while it was read");
    bool ok = table->reserved_nbytes ? output->rewrite(output->context, table->stream_offset,
                                                       head->bytes, head->nbytes, error)
                                     : output_write(output, head->bytes, head->nbytes, error) &&
                                           spool_drain(&table->spool, output, error);
    table->stream_offset += head->nbytes + table->tiles_nbytes;
    table->tiles_nbytes = table->reserved_nbytes = head->nbytes = 0;
    return ok;
}

void front_table_release(struct front_table *table)
{
    buffer_release(&table->head);
    spool_release(&table->spool);
}
