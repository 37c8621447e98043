/* write_blocks N [dynamic]: writes a legal bare tile of N empty blocks and then a line of text. */
#include "cli/self_test/builder.h"
#include "support/check.h"

int main(int argc, char **argv)
{
    static struct built_tile tile;
    CHECK(argc == 2 || argc == 3);
    struct block_codes codes = block_codes_for_all_symbols();
    struct builder builder;
    builder_start(&builder, &tile);
    for (unsigned long nblocks = strtoul(argv[1], NULL, 10); nblocks > 0; nblocks--) {
        if (argc == 3)
            builder_begin_dynamic(&builder, MORE_BLOCKS, &codes);
        else
            builder_begin_fixed(&builder, MORE_BLOCKS);
        builder_end_block(&builder);
    }
    builder_stored(&builder, FINAL_BLOCK, "heavy\n", 6);
    CHECK(fwrite(tile.bytes, 1, tile.nbytes, stdout) == tile.nbytes);
    return 0;
}
