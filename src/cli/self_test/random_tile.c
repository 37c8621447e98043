/* Draws a block's codes first, and then data that those codes can express. */
#include "cli/self_test/cases.h"

#include <string.h>

#include "base/bytes.h"
#include "base/compiler.h"
#include "cli/self_test/random.h"

static bool one_in(struct random *random, uint32_t n)
{
    return random_below(random, n) == 0;
}

/* From 0 to `max`, with small values as likely as large ones. */
static uint32_t random_magnitude(struct random *random, uint32_t max)
{
    return random_between(random, 0, max >> random_below(random, floor_log2(max | 1) + 1));
}

struct symbol_set {
    uint16_t symbols[LITLEN_MAX_NLENGTHS];
    unsigned nsymbols;
};

static void add_symbols(struct symbol_set *set, struct random *random, unsigned first, unsigned end)
{
    uint32_t sparseness = one_in(random, 2) ? 1 : 1 + random_magnitude(random, end - first);
    if (one_in(random, 3))
        end = random_between(random, first, end);
    for (unsigned symbol = first; symbol < end; symbol++) {
        if (one_in(random, sparseness))
            set->symbols[set->nsymbols++] = (uint16_t)symbol;
    }
}

/* Grows a complete code by splitting a leaf for each symbol. Splitting the newest makes it deep. */
static void draw_code(struct random *random, struct symbol_set set, unsigned max_nbits,
                      uint8_t *lengths)
{
    uint8_t depths[LITLEN_MAX_NLENGTHS] = {set.nsymbols == 1};
    uint32_t evenness = random_between(random, 1, 8);
    for (unsigned nleaves = 1; nleaves < set.nsymbols; nleaves++) {
        unsigned leaf = one_in(random, evenness) ? nleaves - 1 : random_below(random, nleaves);
        while (depths[leaf] == max_nbits)
            leaf = (leaf + 1) % nleaves;
        depths[nleaves] = ++depths[leaf];
    }
    bool shuffle = one_in(random, 2);
    for (unsigned left = set.nsymbols; left > 0; left--) {
        unsigned pick = shuffle ? random_below(random, left) : left - 1;
        lengths[set.symbols[pick]] = depths[left - 1];
        set.symbols[pick] = set.symbols[left - 1];
    }
}

static struct block_codes draw_codes(struct random *random)
{
    struct block_codes codes = {0};
    struct symbol_set litlen = {{END_OF_BLOCK_SYMBOL}, 1};
    add_symbols(&litlen, random, 0, END_OF_BLOCK_SYMBOL);
    add_symbols(&litlen, random, FIRST_LENGTH_SYMBOL, LITLEN_NSYMBOLS);
    draw_code(random, litlen, random_between(random, 9, MAX_CODEWORD_NBITS), codes.litlen);

    struct symbol_set distance = {{0}, 0};
    add_symbols(&distance, random, 0, DISTANCE_NSYMBOLS);
    draw_code(random, distance, random_between(random, 5, MAX_CODEWORD_NBITS), codes.distance);

    struct symbol_set precode = {{0}, 1};
    for (unsigned symbol = 1; symbol < PRECODE_NSYMBOLS; symbol++) {
        if (memchr(codes.litlen, (int)symbol, sizeof codes.litlen) ||
            memchr(codes.distance, (int)symbol, sizeof codes.distance) || one_in(random, 2))
            precode.symbols[precode.nsymbols++] = (uint16_t)symbol;
    }
    draw_code(random, precode, PRECODE_MAX_CODEWORD_NBITS, codes.precode);
    return codes;
}

static struct symbol_set used_symbols(const uint8_t *lengths, unsigned first, unsigned end)
{
    struct symbol_set set = {{0}, 0};
    for (unsigned symbol = first; symbol < end; symbol++) {
        if (lengths[symbol])
            set.symbols[set.nsymbols++] = (uint16_t)symbol;
    }
    return set;
}

/* A value of the range up to `max`, often one of its ends. */
static unsigned draw_value(struct random *random, struct symbol_range range, size_t max)
{
    uint32_t max_extra = min_u64((1U << range.extra_nbits) - 1, max - range.base);
    return range.base + (one_in(random, 16) ? max_extra : random_magnitude(random, max_extra));
}

struct palette {
    struct symbol_set literals, lengths, distances;
    bool mostly_short;
};

static void try_match(struct builder *builder, struct random *random, const struct palette *palette,
                      size_t end)
{
    unsigned last = palette->lengths.nsymbols - 1;
    unsigned pick = palette->mostly_short ? random_magnitude(random, last / 2)
                                          : random_between(random, 0, last);
    unsigned symbol = palette->lengths.symbols[pick];
    struct symbol_range length = length_ranges[symbol - FIRST_LENGTH_SYMBOL];
    pick = random_below(random, palette->distances.nsymbols);
    struct symbol_range distance = distance_ranges[palette->distances.symbols[pick]];

    size_t at = builder->tile->plain_nbytes;
    if (length.base > end - at || distance.base > at)
        return;
    unsigned nbytes = draw_value(random, length, end - at);
    builder_match_as(builder, symbol, nbytes, draw_value(random, distance, at));
}

/* Adds symbols until the plain size is `end`, or the codes allow no more. */
static void draw_data(struct builder *builder, struct random *random, size_t end)
{
    struct palette palette = {
        used_symbols(builder->litlen.nbits, 0, END_OF_BLOCK_SYMBOL),
        used_symbols(builder->litlen.nbits, FIRST_LENGTH_SYMBOL, LITLEN_NSYMBOLS),
        used_symbols(builder->distance.nbits, 0, DISTANCE_NSYMBOLS),
        !one_in(random, 3),
    };
    bool can_match = palette.lengths.nsymbols > 0 && palette.distances.nsymbols > 0;
    uint32_t symbols_per_match = 1 + random_magnitude(random, 63);
    for (unsigned ntries = 0; builder->tile->plain_nbytes < end && ntries < 20; ntries++) {
        size_t before = builder->tile->plain_nbytes;
        if (can_match && one_in(random, symbols_per_match)) {
            try_match(builder, random, &palette, end);
        } else if (palette.literals.nsymbols > 0) {
            unsigned pick = random_below(random, palette.literals.nsymbols);
            builder_literal(builder, (uint8_t)palette.literals.symbols[pick]);
        }
        if (builder->tile->plain_nbytes > before)
            ntries = 0;
    }
    builder_end_block(builder);
}

static void draw_stored(struct builder *builder, struct random *random, enum block_place place,
                        size_t nbytes)
{
    uint8_t bytes[STORED_MAX_NBYTES];
    nbytes = min_u64(nbytes, sizeof bytes);
    for (size_t i = 0; i < nbytes; i++)
        bytes[i] = (uint8_t)random_next(random);
    builder_stored(builder, place, bytes, nbytes);
}

static void draw_block(struct builder *builder, struct random *random, enum block_place place,
                       size_t nbytes)
{
    if (one_in(random, 5)) {
        draw_stored(builder, random, place, nbytes);
        return;
    }
    if (one_in(random, 5)) {
        builder_begin_fixed(builder, place);
    } else {
        struct block_codes codes = draw_codes(random);
        builder_begin_dynamic(builder, place, &codes);
    }
    draw_data(builder, random, builder->tile->plain_nbytes + nbytes);
}

void random_tile_build(struct built_tile *tile, uint64_t seed, size_t max_plain_nbytes)
{
    struct random random = {seed};
    size_t plain_nbytes = max_plain_nbytes;
    if (!one_in(&random, 3))
        plain_nbytes = 1 + random_magnitude(&random, max_plain_nbytes - 1);

    struct builder builder;
    builder_start(&builder, tile);
    for (unsigned nblocks = random_magnitude(&random, 15); nblocks > 0; nblocks--) {
        size_t room = plain_nbytes - tile->plain_nbytes;
        draw_block(&builder, &random, MORE_BLOCKS, random_magnitude(&random, room));
    }

    /* Degenerate codes can leave a block empty, and a tile may not be. */
    if (tile->plain_nbytes == 0)
        draw_stored(&builder, &random, MORE_BLOCKS, 1);
    draw_block(&builder, &random, FINAL_BLOCK, plain_nbytes - tile->plain_nbytes);
}

void random_tile_damage(struct built_tile *tile, uint64_t seed)
{
    struct random random = {seed};
    for (unsigned n = 1 + random_magnitude(&random, 3); n > 0 && tile->nbytes >= 4; n--) {
        /* The first header is in the first few rounds. */
        size_t reach = one_in(&random, 3) ? min_u64(tile->nbytes, 400) : tile->nbytes;
        size_t at = random_below(&random, reach - 3);
        switch (random_below(&random, 8)) {
        case 0:
            tile->nbytes = random_below(&random, tile->nbytes);
            break;
        case 1:
            tile->nbytes -= 4;
            memmove(tile->bytes + at, tile->bytes + at + 4, tile->nbytes - at);
            break;
        case 2:
            store_le32(tile->bytes + at, (uint32_t)random_next(&random));
            break;
        case 3:
            memset(tile->bytes + at, one_in(&random, 2) ? 0 : 0xFF,
                   random_magnitude(&random, tile->nbytes - at));
            break;
        default:
            tile->bytes[at] ^= 1 << random_below(&random, 8);
        }
    }
}
