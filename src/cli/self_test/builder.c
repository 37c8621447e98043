/* Builds tiles by replaying a decoder's refills. */
#include "cli/self_test/builder.h"

#include <assert.h>
#include <string.h>

#include "base/bytes.h"

/* The shortest codewords that `nsymbols` symbols can have while differing by at most one bit. */
static void make_flat_code(uint8_t *lengths, unsigned nsymbols)
{
    unsigned nbits = 1;
    while (1U << nbits < nsymbols)
        nbits++;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        lengths[symbol] = (uint8_t)(symbol < (1U << nbits) - nsymbols ? nbits - 1 : nbits);
}

struct block_codes block_codes_for_all_symbols(void)
{
    struct block_codes codes = {0};
    make_flat_code(codes.litlen, LITLEN_NSYMBOLS);
    make_flat_code(codes.distance, DISTANCE_NSYMBOLS);
    make_flat_code(codes.precode, PRECODE_NSYMBOLS);
    return codes;
}

static void assign_codewords(struct builder_code *code, const uint8_t *lengths, unsigned nlengths)
{
    memset(code, 0, sizeof *code);
    memcpy(code->nbits, lengths, nlengths);
    unsigned next = 0;
    for (unsigned nbits = 1; nbits <= MAX_CODEWORD_NBITS; nbits++, next *= 2) {
        for (unsigned symbol = 0; symbol < nlengths; symbol++) {
            if (lengths[symbol] != nbits)
                continue;
            for (unsigned bit = 0; bit < nbits; bit++)
                code->codewords[symbol] |= (next >> (nbits - 1 - bit) & 1) << bit;
            next++;
        }
    }
}

static size_t reserve_word(struct built_tile *tile)
{
    assert(tile->nbytes < sizeof tile->bytes);
    store_le32(tile->bytes + tile->nbytes, 0);
    tile->nbytes += 4;
    return tile->nbytes - 4;
}

static void add_to_word(uint8_t *word, uint32_t bits)
{
    store_le32(word, load_le32(word) | bits);
}

static void put_step(struct builder *builder, unsigned lane_index, uint32_t bits, unsigned nbits)
{
    assert(nbits < 32 && bits >> nbits == 0);
    struct builder_lane *lane = &builder->lanes[lane_index];
    uint64_t placed = (uint64_t)bits << (32 - lane->spare_nbits);
    add_to_word(builder->tile->bytes + lane->older_at, (uint32_t)placed);
    add_to_word(builder->tile->bytes + lane->newer_at, (uint32_t)(placed >> 32));
    if (nbits > lane->spare_nbits) {
        lane->older_at = lane->newer_at;
        lane->newer_at = reserve_word(builder->tile);
        lane->spare_nbits += 32;
    }
    lane->spare_nbits -= nbits;
}

static void pass_turn(struct builder *builder)
{
    builder->turn = (builder->turn + 1) % TILE_NLANES;
}

/* Returns whether the lane whose turn it is owed a distance. */
static bool pay_distance(struct builder *builder)
{
    struct builder_lane *lane = &builder->lanes[builder->turn];
    if (!lane->owes)
        return false;
    put_step(builder, builder->turn, lane->owed_bits, lane->owed_nbits);
    lane->owes = false;
    return true;
}

void builder_bits(struct builder *builder, uint32_t bits, unsigned nbits)
{
    while (pay_distance(builder))
        pass_turn(builder);
    put_step(builder, builder->turn, bits, nbits);
    pass_turn(builder);
}

static uint32_t with_extra(const struct builder_code *code, unsigned symbol, unsigned extra)
{
    assert(code->nbits[symbol] > 0);
    return code->codewords[symbol] | extra << code->nbits[symbol];
}

static void put_symbol(struct builder *builder, const struct builder_code *code, unsigned symbol,
                       unsigned extra, unsigned extra_nbits)
{
    builder_bits(builder, with_extra(code, symbol, extra), code->nbits[symbol] + extra_nbits);
}

static void add_plain(struct built_tile *tile, uint8_t byte)
{
    if (tile->plain_nbytes < TILE_NBYTES)
        tile->plain[tile->plain_nbytes] = byte;
    tile->plain_nbytes++;
}

void builder_start(struct builder *builder, struct built_tile *tile)
{
    *builder = (struct builder){.tile = tile};
    tile->nbytes = tile->plain_nbytes = 0;
    for (unsigned lane = 0; lane < TILE_NLANES; lane++)
        builder->lanes[lane].newer_at = reserve_word(tile);
}

void builder_block_type(struct builder *builder, enum block_place place, unsigned type)
{
    put_step(builder, 0, place == FINAL_BLOCK, 1);
    put_step(builder, 0, type, 2);
    builder->turn = 0;
}

void builder_stored(struct builder *builder, enum block_place place, const void *bytes,
                    size_t nbytes)
{
    builder_block_type(builder, place, BLOCK_STORED);
    put_step(builder, 0, (uint32_t)nbytes, 16);
    for (const uint8_t *byte = bytes; nbytes > 0; byte++, nbytes--) {
        builder_bits(builder, *byte, 8);
        add_plain(builder->tile, *byte);
    }
}

void builder_begin_fixed(struct builder *builder, enum block_place place)
{
    builder_block_type(builder, place, BLOCK_FIXED);
    uint8_t lengths[LITLEN_MAX_NLENGTHS];
    for (unsigned symbol = 0; symbol < LITLEN_MAX_NLENGTHS; symbol++)
        lengths[symbol] = (uint8_t)fixed_litlen_nbits(symbol);
    assign_codewords(&builder->litlen, lengths, LITLEN_MAX_NLENGTHS);
    memset(lengths, FIXED_DISTANCE_NBITS, DISTANCE_NSYMBOLS);
    assign_codewords(&builder->distance, lengths, DISTANCE_NSYMBOLS);
}

static unsigned count_lengths(const uint8_t *lengths, unsigned min_nlengths, unsigned nlengths)
{
    while (nlengths > min_nlengths && lengths[nlengths - 1] == 0)
        nlengths--;
    return nlengths;
}

static unsigned litlen_nlengths(const struct block_codes *codes)
{
    return count_lengths(codes->litlen, LITLEN_MIN_NLENGTHS, LITLEN_MAX_NLENGTHS);
}

static unsigned distance_nlengths(const struct block_codes *codes)
{
    return count_lengths(codes->distance, DISTANCE_MIN_NLENGTHS, DISTANCE_NSYMBOLS);
}

void builder_begin_precode(struct builder *builder, enum block_place place,
                           const struct block_codes *codes)
{
    uint8_t ordered[PRECODE_NSYMBOLS];
    for (unsigned i = 0; i < PRECODE_NSYMBOLS; i++)
        ordered[i] = codes->precode[precode_order[i]];
    unsigned nordered = count_lengths(ordered, PRECODE_MIN_NLENGTHS, PRECODE_NSYMBOLS);

    builder_block_type(builder, place, BLOCK_DYNAMIC);
    put_step(builder, 0, litlen_nlengths(codes) - LITLEN_MIN_NLENGTHS, 5);
    put_step(builder, 0, distance_nlengths(codes) - DISTANCE_MIN_NLENGTHS, 5);
    put_step(builder, 0, nordered - PRECODE_MIN_NLENGTHS, 4);
    for (unsigned lane = 0; lane < nordered; lane++)
        put_step(builder, lane, ordered[lane], 3);
    assign_codewords(&builder->precode, codes->precode, PRECODE_NSYMBOLS);
}

void builder_precode_symbol(struct builder *builder, unsigned symbol, unsigned extra)
{
    unsigned nbits = symbol < REPEAT_SYMBOL ? 0 : run_ranges[symbol - REPEAT_SYMBOL].extra_nbits;
    put_symbol(builder, &builder->precode, symbol, extra, nbits);
}

/* Writes lengths[at] and its like as one run, if it can. Returns how many lengths that took. */
static unsigned put_run(struct builder *builder, const uint8_t *lengths, unsigned at, unsigned end)
{
    unsigned count = 1;
    while (at + count < end && lengths[at + count] == lengths[at])
        count++;
    bool repeats = at > 0 && lengths[at - 1] == lengths[at];

    for (unsigned symbol = LONG_ZEROS_SYMBOL; symbol >= REPEAT_SYMBOL; symbol--) {
        struct symbol_range range = run_ranges[symbol - REPEAT_SYMBOL];
        if (count < range.base || builder->precode.nbits[symbol] == 0 ||
            !(symbol == REPEAT_SYMBOL ? repeats : lengths[at] == 0))
            continue;
        unsigned extra = min_u64(count - range.base, (1U << range.extra_nbits) - 1);
        builder_precode_symbol(builder, symbol, extra);
        return range.base + extra;
    }
    return 0;
}

void builder_begin_dynamic(struct builder *builder, enum block_place place,
                           const struct block_codes *codes)
{
    builder_begin_precode(builder, place, codes);

    uint8_t lengths[LITLEN_MAX_NLENGTHS + DISTANCE_NSYMBOLS];
    memcpy(lengths, codes->litlen, LITLEN_MAX_NLENGTHS);
    memcpy(lengths + litlen_nlengths(codes), codes->distance, DISTANCE_NSYMBOLS);
    unsigned nlengths = litlen_nlengths(codes) + distance_nlengths(codes);
    for (unsigned at = 0; at < nlengths;) {
        unsigned count = put_run(builder, lengths, at, nlengths);
        if (count == 0)
            builder_precode_symbol(builder, lengths[at++], 0);
        at += count;
    }

    assign_codewords(&builder->litlen, codes->litlen, LITLEN_MAX_NLENGTHS);
    assign_codewords(&builder->distance, codes->distance, DISTANCE_NSYMBOLS);
    builder->turn = 0;
}

void builder_symbol(struct builder *builder, unsigned symbol)
{
    put_symbol(builder, &builder->litlen, symbol, 0, 0);
}

void builder_literal(struct builder *builder, uint8_t byte)
{
    builder_symbol(builder, byte);
    add_plain(builder->tile, byte);
}

void builder_text(struct builder *builder, const char *literals)
{
    while (*literals)
        builder_literal(builder, (uint8_t)*literals++);
}

static unsigned find_range(const struct symbol_range *ranges, unsigned nranges, unsigned value)
{
    unsigned index = 0;
    while (index + 1 < nranges && ranges[index + 1].base <= value)
        index++;
    return index;
}

void builder_replace_distance(struct builder *builder, uint32_t bits, unsigned nbits)
{
    struct builder_lane *lane = &builder->lanes[(builder->turn + TILE_NLANES - 1) % TILE_NLANES];
    lane->owes = true;
    lane->owed_bits = bits;
    lane->owed_nbits = nbits;
}

void builder_match_as(struct builder *builder, unsigned length_symbol, unsigned nbytes,
                      unsigned distance)
{
    struct symbol_range range = length_ranges[length_symbol - FIRST_LENGTH_SYMBOL];
    put_symbol(builder, &builder->litlen, length_symbol, nbytes - range.base, range.extra_nbits);

    unsigned symbol = find_range(distance_ranges, DISTANCE_NSYMBOLS, distance);
    range = distance_ranges[symbol];
    builder_replace_distance(builder, with_extra(&builder->distance, symbol, distance - range.base),
                             builder->distance.nbits[symbol] + range.extra_nbits);

    struct built_tile *tile = builder->tile;
    for (unsigned i = 0; i < nbytes; i++) {
        size_t from = tile->plain_nbytes - distance;
        add_plain(tile, from < TILE_NBYTES ? tile->plain[from] : 0);
    }
}

void builder_match(struct builder *builder, unsigned nbytes, unsigned distance)
{
    unsigned symbol = LONG_LENGTH_SYMBOL;
    if (nbytes <= MAX_SHORT_MATCH_NBYTES)
        symbol = FIRST_LENGTH_SYMBOL + find_range(length_ranges, LENGTH_NSYMBOLS - 1, nbytes);
    builder_match_as(builder, symbol, nbytes, distance);
}

void builder_end_block(struct builder *builder)
{
    builder_symbol(builder, END_OF_BLOCK_SYMBOL);
    for (unsigned i = 1; i < TILE_NLANES; i++) {
        pay_distance(builder);
        pass_turn(builder);
    }
}
