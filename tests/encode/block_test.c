/* Block plans for seeded histograms, most of which no parser would hand over. */
#include "base/bytes.h"
#include "cli/self_test/random.h"
#include "codec/encode/block.h"
#include "codec/encode/huffman.h"
#include "support/check.h"

enum {
    NSEEDS = 3000,
};

/* Counts of any spread, with gaps and with runs of equal ones. They fit a tile. */
static struct histogram random_histogram(uint64_t seed)
{
    struct random random = {seed};
    struct histogram histogram = {{0}};
    uint32_t max_nbits = random_between(&random, 1, 15), rarity = 1U << random_below(&random, 9);
    uint32_t run = 1U << random_below(&random, 5), left = TILE_NBYTES, count = 0;
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        if (random_below(&random, run) == 0) {
            count = random_below(&random, 2U << random_below(&random, max_nbits));
            count = random_below(&random, rarity) == 0 ? count : 0;
        }
        bool is_reserved = symbol >= LITLEN_NSYMBOLS && symbol < FIRST_DISTANCE_SYMBOL;
        if (is_reserved || symbol == END_OF_BLOCK_SYMBOL || count > left)
            continue;
        histogram.counts[symbol] = count;
        left -= count;
    }
    return histogram;
}

static bool is_complete(const uint8_t *lengths, unsigned nsymbols)
{
    uint32_t space = 0;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        space += lengths[symbol] ? (1U << MAX_CODEWORD_NBITS) >> lengths[symbol] : 0;
    return space == 1U << MAX_CODEWORD_NBITS;
}

static struct block_plan plan(unsigned seed, unsigned nsmoothings)
{
    struct histogram histogram = random_histogram(seed);
    struct block_plan block;
    block_plan(&block, &histogram, TILE_NBYTES, nsmoothings);
    CHECK_THAT(is_complete(block.lengths, LITLEN_MAX_NLENGTHS) &&
                   is_complete(block.lengths + FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS) &&
                   is_complete(block.header.precode_lengths, PRECODE_NSYMBOLS),
               "seed %u", seed);
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        bool is_needed = histogram.counts[symbol] > 0 || symbol == END_OF_BLOCK_SYMBOL;
        CHECK_THAT(block.lengths[symbol] >= is_needed &&
                       block.lengths[symbol] <= MAX_CODEWORD_NBITS,
                   "seed %u", seed);
    }
    return block;
}

static void every_plan_has_valid_codes(void)
{
    for (unsigned seed = 0; seed < NSEEDS; seed++)
        plan(seed, seed % 3);
}

static uint32_t coded_nbits(const struct histogram *histogram, const struct block_plan *block)
{
    return block->header.nbits + huffman_nbits(histogram->counts, block->lengths, NSYMBOLS);
}

static void smoothing_never_loses(void)
{
    unsigned nwins = 0;
    for (unsigned seed = 0; seed < NSEEDS; seed++) {
        struct block_plan block = plan(seed, 0);
        if (block.type != BLOCK_DYNAMIC)
            continue;
        struct histogram histogram = random_histogram(seed);
        histogram.counts[END_OF_BLOCK_SYMBOL] = 1;
        uint32_t plain_nbits = coded_nbits(&histogram, &block);
        smooth_lengths(histogram.counts, block.lengths, &block.header, 1 + seed % 2);
        CHECK_THAT(coded_nbits(&histogram, &block) <= plain_nbits, "seed %u", seed);
        nwins += coded_nbits(&histogram, &block) < plain_nbits;
    }
    CHECK(nwins > NSEEDS / 4);
}

int main(void)
{
    RUN(every_plan_has_valid_codes);
    RUN(smoothing_never_loses);
    return 0;
}
