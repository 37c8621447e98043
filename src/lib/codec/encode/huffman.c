#include "codec/encode/huffman.h"

#include <stdbool.h>
#include <string.h>

#include "base/vector.h"

/* A leaf has its count in the upper bits and its symbol in the lower, so leaves sort as integers.
 */
enum {
    SYMBOL_NBITS = 9,
    SYMBOL_MASK = (1 << SYMBOL_NBITS) - 1,
    DIGIT_NBITS = 6,
    DIGIT_MASK = (1 << DIGIT_NBITS) - 1,
    FEW_LEAVES = 20,
    NWAYS = 4,
};

static void insertion_sort(uint32_t *leaves, unsigned nleaves)
{
    for (unsigned i = 1; i < nleaves; i++) {
        uint32_t leaf = leaves[i];
        unsigned at = i;
        for (; at > 0 && leaves[at - 1] > leaf; at--)
            leaves[at] = leaves[at - 1];
        leaves[at] = leaf;
    }
}

/* Neighbours often have the same digit, and would each wait for the counter of the one before. So
 * NWAYS stretches of the leaves take turns, with counters of their own. */
static void sort_by_digit(const uint32_t *from, uint32_t *to, unsigned way_nleaves, unsigned shift)
{
    uint16_t next[DIGIT_MASK + 1][NWAYS] = {0};
    for (size_t i = 0; i < way_nleaves; i++) {
#pragma GCC unroll NWAYS
        for (size_t way = 0; way < NWAYS; way++)
            next[from[way * way_nleaves + i] >> shift & DIGIT_MASK][way]++;
    }
    /* The product sums a digit's counters, each with those before it. */
    const uint64_t ones = 0x0001000100010001;
    for (uint64_t digit = 0, start = 0; digit <= DIGIT_MASK; digit++) {
        uint64_t sums = load_le64(next[digit]) * ones;
        store_le64(next[digit], start * ones + (sums << 16));
        start += sums >> 48;
    }
    for (size_t i = 0; i < way_nleaves; i++) {
#pragma GCC unroll NWAYS
        for (size_t way = 0; way < NWAYS; way++) {
            uint32_t leaf = from[way * way_nleaves + i];
            to[next[leaf >> shift & DIGIT_MASK][way]++] = leaf;
        }
    }
}

/* Two digits order all but the few symbols that occur thousands of times. */
static void sort_leaves(uint32_t *leaves, unsigned nleaves)
{
    if (nleaves > FEW_LEAVES) {
        uint32_t spare[LITLEN_MAX_NLENGTHS];
        unsigned way_nleaves = divide_up(nleaves, NWAYS);
        for (unsigned i = nleaves; i < NWAYS * way_nleaves; i++)
            leaves[i] = UINT32_MAX; /* stays last */
        sort_by_digit(leaves, spare, way_nleaves, SYMBOL_NBITS);
        sort_by_digit(spare, leaves, way_nleaves, SYMBOL_NBITS + DIGIT_NBITS);
    }
    insertion_sort(leaves, nleaves);
}

/* Builds the tree from two queues, the sorted leaves and the inner nodes in the order made, and
 * counts its leaves at each depth. Deeper ones count as MAX_CODEWORD_NBITS. */
static void count_depths(const uint32_t *leaves, unsigned nleaves, unsigned *nleaves_at)
{
    uint32_t leaf_weights[LITLEN_MAX_NLENGTHS + 1];
    uint32_t node_weights[LITLEN_MAX_NLENGTHS];
    uint16_t nodes_taken[LITLEN_MAX_NLENGTHS]; /* as children, before this node was made */
    for (unsigned i = 0; i < nleaves; i++)
        leaf_weights[i] = leaves[i] >> SYMBOL_NBITS;
    leaf_weights[nleaves] = UINT32_MAX;

    unsigned leaf = 0, node = 0;
    for (unsigned made = 0; made < nleaves - 1; made++) {
        node_weights[made] = UINT32_MAX;
        nodes_taken[made] = (uint16_t)node;
        uint32_t weight = 0;
        for (int child = 0; child < 2; child++) {
            uint32_t leaf_weight = leaf_weights[leaf], node_weight = node_weights[node];
            bool takes_node = node_weight < leaf_weight;
            weight += takes_node ? node_weight : leaf_weight;
            node += takes_node;
            leaf += !takes_node;
        }
        node_weights[made] = weight;
    }

    /* The inner nodes at one depth are a range, and their inner children are the range before. */
    unsigned first = nleaves - 2, nnodes = 1;
    for (unsigned depth = 1; nnodes > 0; depth++) {
        unsigned nchildren = first - nodes_taken[first];
        nleaves_at[min_u64(depth, MAX_CODEWORD_NBITS)] += 2 * nnodes - nchildren;
        first -= nchildren;
        nnodes = nchildren;
    }
}

/* Leaves lifted to `max_nbits` overfill the code. Each round frees one longest codeword, by pairing
 * its leaf with the deepest leaf that can still move down. */
static void make_room(unsigned *nleaves_at, unsigned max_nbits)
{
    uint32_t space = 0;
    for (unsigned depth = 1; depth <= max_nbits; depth++)
        space += nleaves_at[depth] << (max_nbits - depth);
    for (; space > 1U << max_nbits; space--) {
        unsigned depth = max_nbits - 1;
        while (nleaves_at[depth] == 0)
            depth--;
        nleaves_at[depth]--;
        nleaves_at[depth + 1] += 2;
        nleaves_at[max_nbits]--;
    }
}

void huffman_build_tree(struct huffman_tree *tree, const uint32_t *counts, unsigned nsymbols)
{
    uint32_t *leaves = tree->leaves;
    unsigned nleaves = 0;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++) {
        leaves[nleaves] = counts[symbol] << SYMBOL_NBITS | symbol;
        nleaves += counts[symbol] != 0;
    }
    if (nleaves == 0)
        leaves[nleaves++] = 0;
    if (nleaves == 1)
        leaves[nleaves++] = (leaves[0] & SYMBOL_MASK) == 0;

    tree->nsymbols = nsymbols;
    memset(tree->nleaves_at, 0, sizeof tree->nleaves_at);
    sort_leaves(leaves, nleaves);
    count_depths(leaves, nleaves, tree->nleaves_at);
}

void huffman_lengths(const struct huffman_tree *tree, unsigned max_nbits, uint8_t *lengths)
{
    unsigned nleaves_at[MAX_CODEWORD_NBITS + 1];
    memcpy(nleaves_at, tree->nleaves_at, sizeof nleaves_at);
    for (unsigned depth = max_nbits + 1; depth <= MAX_CODEWORD_NBITS; depth++)
        nleaves_at[max_nbits] += nleaves_at[depth];
    make_room(nleaves_at, max_nbits);

    memset(lengths, 0, tree->nsymbols);
    for (unsigned i = 0, depth = max_nbits, end = 0; depth > 0; depth--) {
        for (end += nleaves_at[depth]; i < end; i++)
            lengths[tree->leaves[i] & SYMBOL_MASK] = (uint8_t)depth;
    }
}

static u16x8 reverse_bits(u16x8 bits)
{
    bits = (bits & 0x5555) << 1 | (bits >> 1 & 0x5555);
    bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
    bits = (bits & 0x0F0F) << 4 | (bits >> 4 & 0x0F0F);
    return bits << 8 | bits >> 8;
}

void huffman_codewords(const uint8_t *lengths, unsigned nsymbols, uint16_t *codewords)
{
    /* Codewords count up from the top of 16 bits, where a step of length 0 falls off. The symbols
     * take turns in stretches, as in sort_by_digit. */
    uint16_t next[MAX_CODEWORD_NBITS + 1][NWAYS] = {0};
    size_t way_nsymbols = nsymbols / NWAYS;
    for (size_t i = 0; i < way_nsymbols; i++) {
#pragma GCC unroll NWAYS
        for (size_t way = 0; way < NWAYS; way++)
            next[lengths[way * way_nsymbols + i]][way]++;
    }
    for (uint32_t length = 0, start = 0; length <= MAX_CODEWORD_NBITS; length++) {
        for (size_t way = 0; way < NWAYS; way++) {
            uint32_t size = next[length][way] * (0x10000U >> length);
            next[length][way] = (uint16_t)start;
            start += size;
        }
    }
    for (size_t i = 0; i < way_nsymbols; i++) {
#pragma GCC unroll NWAYS
        for (size_t way = 0; way < NWAYS; way++) {
            size_t symbol = way * way_nsymbols + i, length = lengths[symbol];
            codewords[symbol] = next[length][way];
            next[length][way] += 0x10000U >> length;
        }
    }
    for (size_t symbol = 0; symbol < nsymbols; symbol += 8) {
        u16x8 eight;
        memcpy(&eight, codewords + symbol, sizeof eight);
        eight = reverse_bits(eight);
        memcpy(codewords + symbol, &eight, sizeof eight);
    }
}
