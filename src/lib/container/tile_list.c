#include "container/tile_list.h"

#include <inttypes.h>

bool tile_list_start(struct tile_list *list, uint64_t plain_nbytes, uint32_t tile_plain_nbytes,
                     uint64_t offset, struct error *error)
{
    *list = (struct tile_list){
        .tiles = list->tiles,
        .tile_plain_nbytes = tile_plain_nbytes,
        .plain_nbytes_left = plain_nbytes,
    };
    list->tiles.nbytes = 0;
    uint64_t ntiles = divide_up(plain_nbytes, tile_plain_nbytes);
    return ntiles <= TILE_LIST_MAX_NTILES ||
           source_blame(error, "header", offset, "claims %" PRIu64 " tiles; the limit is %d",
                        ntiles, TILE_LIST_MAX_NTILES);
}

bool tile_list_add(struct tile_list *list, struct parsing *parsing, struct listed_tile tile,
                   struct error *error)
{
    return buffer_append(&list->tiles, &tile, sizeof tile, error) ||
           parsing_no_memory(parsing, error);
}

uint32_t tile_list_step(struct tile_list *list)
{
    uint32_t plain_nbytes = tile_list_next_plain_nbytes(list);
    list->plain_nbytes_left -= plain_nbytes;
    list->next_tile++;
    return plain_nbytes;
}

void tile_list_go_to(struct tile_list *list, size_t index, uint64_t plain_nbytes)
{
    list->next_tile = index;
    list->plain_nbytes_left =
        plain_nbytes - min_u64(plain_nbytes, (uint64_t)index * list->tile_plain_nbytes);
}

bool tile_list_next_overruns(const struct tile_list *list)
{
    const struct listed_tile *tile = tile_list_at(list, list->next_tile);
    return tile->offset > list->end_offset ||
           tile->compressed_nbytes > list->end_offset - tile->offset;
}

bool tile_list_next(struct tile_list *list, struct parsing *parsing, struct tile_entry *entry,
                    struct error *error)
{
    struct source *source = &parsing->source;
    if (!list->plain_nbytes_left)
        return source_go_to(source, list->end_offset, error) &&
               (source->offset == list->end_offset ||
                source_blame(error, "padding", source->offset, CAUSE_CUT_SHORT));

    struct listed_tile tile = *tile_list_at(list, list->next_tile);
    if (!source_go_to(source, tile.offset, error))
        return false;
    if (source->offset < tile.offset) {
        struct tile_origin origin = {.index = parsing->ntiles, .file_offset = tile.offset};
        return tile_origin_blame(&origin, CAUSE_CUT_SHORT, error);
    }
    return parsing_tile(parsing, tile.compressed_nbytes, tile_list_step(list), entry, error);
}

void tile_list_release(struct tile_list *list)
{
    buffer_release(&list->tiles);
}
