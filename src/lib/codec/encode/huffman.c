#include "codec/encode/huffman.h"

#include <stdbool.h>
#include <string.h>

#include "base/bytes.h"

/* A leaf has its count in the upper bits and its symbol in the lower, so leaves sort as integers.
 */
enum {
    SYMBOL_NBITS = 9,
    SYMBOL_MASK = (1 << SYMBOL_NBITS) - 1,
    DIGIT_NBITS = 6,
    DIGIT_MASK = (1 << DIGIT_NBITS) - 1,
    FEW_LEAVES = 20,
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

static void sort_by_digit(const uint32_t *from, uint32_t *to, unsigned nleaves, unsigned shift)
{
    uint16_t next[DIGIT_MASK + 1] = {0};
    for (unsigned i = 0; i < nleaves; i++)
        next[from[i] >> shift & DIGIT_MASK]++;
    for (unsigned digit = 0, start = 0; digit <= DIGIT_MASK; digit++) {
        unsigned size = next[digit];
        next[digit] = (uint16_t)start;
        start += size;
    }
    for (unsigned i = 0; i < nleaves; i++)
        to[next[from[i] >> shift & DIGIT_MASK]++] = from[i];
}

/* Two digits order all but the few symbols that occur thousands of times. */
static void sort_leaves(uint32_t *leaves, unsigned nleaves)
{
    if (nleaves > FEW_LEAVES) {
        uint32_t spare[LITLEN_MAX_NLENGTHS];
        sort_by_digit(leaves, spare, nleaves, SYMBOL_NBITS);
        sort_by_digit(spare, leaves, nleaves, SYMBOL_NBITS + DIGIT_NBITS);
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

static uint16_t reverse_bits(uint16_t bits)
{
    bits = (uint16_t)((bits & 0x5555) << 1 | (bits >> 1 & 0x5555));
    bits = (uint16_t)((bits & 0x3333) << 2 | (bits >> 2 & 0x3333));
    bits = (uint16_t)((bits & 0x0F0F) << 4 | (bits >> 4 & 0x0F0F));
    return (uint16_t)(bits << 8 | bits >> 8);
}

void huffman_codewords(const uint8_t *lengths, unsigned nsymbols, uint16_t *codewords)
{
    /* Codewords count up from the top of 16 bits, where a step of length 0 falls off. */
    uint32_t next[MAX_CODEWORD_NBITS + 1] = {0};
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        next[lengths[symbol]] += 0x10000U >> lengths[symbol];
    for (uint32_t length = 0, start = 0; length <= MAX_CODEWORD_NBITS; length++) {
        uint32_t size = next[length];
        next[length] = start;
        start += size;
    }
    for (unsigned symbol = 0; symbol < nsymbols; symbol++) {
        codewords[symbol] = reverse_bits((uint16_t)next[lengths[symbol]]);
        next[lengths[symbol]] += 0x10000U >> lengths[symbol];
    }
}
