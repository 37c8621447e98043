/* Checks a code's lengths and builds its look-up table. */
#include "codec/decode/table.h"

#include <string.h>

/* A code's symbols in the order of their codewords: by length, then by symbol. */
struct code {
    uint16_t symbols[LITLEN_MAX_NLENGTHS];
    uint16_t ends[MAX_CODEWORD_NBITS + 1]; /* of each length's symbols; the unused come first */
    unsigned max_nbits;
};

/* Gives a symbol's entry as if its codeword had no bits. */
typedef uint32_t meaning_fn(unsigned symbol);

static inline uint32_t range_meaning(struct symbol_range range, int bias)
{
    return (uint32_t)(range.base + bias) | (uint32_t)range.extra_nbits << ENTRY_STEP_SHIFT;
}

static inline uint32_t litlen_meaning(unsigned symbol)
{
    if (symbol < END_OF_BLOCK_SYMBOL)
        return ENTRY_LITERAL | symbol;
    if (symbol == END_OF_BLOCK_SYMBOL)
        return ENTRY_END_OF_BLOCK;
    if (symbol >= LITLEN_NSYMBOLS)
        return ENTRY_RESERVED;
    return range_meaning(length_ranges[symbol - FIRST_LENGTH_SYMBOL], -MIN_MATCH_NBYTES);
}

static inline uint32_t distance_meaning(unsigned symbol)
{
    return range_meaning(distance_ranges[symbol], -1);
}

static inline uint32_t precode_meaning(unsigned symbol)
{
    if (symbol < REPEAT_SYMBOL)
        return symbol;
    return range_meaning(run_ranges[symbol - REPEAT_SYMBOL],
                         symbol == REPEAT_SYMBOL ? PRECODE_REPEAT : PRECODE_ZEROS);
}

static inline uint32_t codeword_fields(unsigned nbits)
{
    return nbits << ENTRY_STEP_SHIFT | nbits << ENTRY_CODEWORD_SHIFT;
}

static enum tile_status sort_code(struct code *code, const uint8_t *lengths, unsigned nlengths)
{
    uint16_t counts[MAX_CODEWORD_NBITS + 1] = {0};
    for (unsigned symbol = 0; symbol < nlengths; symbol++)
        counts[lengths[symbol]]++;

    uint32_t space = 0;
    code->ends[0] = 0;
    code->max_nbits = 0;
    for (unsigned nbits = 1; nbits <= MAX_CODEWORD_NBITS; nbits++) {
        code->ends[nbits] = code->ends[nbits - 1] + counts[nbits - 1];
        space = 2 * space + counts[nbits];
        if (counts[nbits])
            code->max_nbits = nbits;
    }
    if (space > 1 << MAX_CODEWORD_NBITS)
        return TILE_OVERSUBSCRIBED_CODE;
    if (space < 1 << MAX_CODEWORD_NBITS && code->max_nbits > 1)
        return TILE_INCOMPLETE_CODE;

    for (unsigned symbol = 0; symbol < nlengths; symbol++)
        code->symbols[code->ends[lengths[symbol]]++] = (uint16_t)symbol;
    return TILE_OK;
}

/* Codewords are kept as a lane gives them, first bit lowest, so counting runs from the top bit. */
static inline unsigned next_codeword(unsigned codeword, unsigned nbits)
{
    unsigned zeros = codeword ^ ((1U << nbits) - 1);
    unsigned top_zero = 1U << (31 - __builtin_clz(zeros | 1));
    return (codeword & (top_zero - 1)) | top_zero;
}

/* Fills `root`. The entries of longer codewords go in origin[linked_at...]. */
__attribute__((always_inline)) static inline void fill(const struct code *code, meaning_fn *meaning,
                                                       uint32_t *root, unsigned root_nbits,
                                                       uint32_t *origin, unsigned linked_at)
{
    unsigned codeword = 0;
    unsigned rank = code->ends[0];

    /* A table for n bits is the table for n - 1 bits twice, plus the codewords of n bits. */
    root[0] = ENTRY_UNASSIGNED;
    for (unsigned nbits = 1; nbits <= root_nbits; nbits++) {
        memcpy(root + (1U << (nbits - 1)), root, sizeof *root << (nbits - 1));
        for (; rank < code->ends[nbits]; rank++) {
            root[codeword] = meaning(code->symbols[rank]) + codeword_fields(nbits);
            codeword = next_codeword(codeword, nbits);
        }
    }

    /* A link reads the rest of the longest codeword as if it were extra bits. */
    uint32_t link = ENTRY_LINK | code->max_nbits << ENTRY_STEP_SHIFT;
    link |= root_nbits << ENTRY_CODEWORD_SHIFT;
    uint32_t *linked = origin + linked_at;
    for (unsigned nbits = root_nbits + 1; nbits <= code->max_nbits; nbits++) {
        unsigned nlinked = 1U << (code->max_nbits - root_nbits);
        for (; rank < code->ends[nbits]; rank++) {
            if (codeword >> root_nbits == 0) {
                root[codeword] = link | linked_at;
                linked = origin + linked_at;
                linked_at += nlinked;
            }
            uint32_t entry = meaning(code->symbols[rank]) + codeword_fields(nbits);
            for (unsigned i = codeword >> root_nbits; i < nlinked; i += 1U << (nbits - root_nbits))
                linked[i] = entry;
            codeword = next_codeword(codeword, nbits);
        }
    }
}

enum tile_status table_build(struct table *table, const uint8_t *lengths, unsigned litlen_nlengths,
                             unsigned distance_nlengths)
{
    uint32_t *origin = table->entries + DISTANCE_ROOT_NENTRIES;
    struct code code;
    enum tile_status status = sort_code(&code, lengths, litlen_nlengths);
    if (status != TILE_OK)
        return status;
    fill(&code, litlen_meaning, origin, LITLEN_ROOT_NBITS, origin, 1 << LITLEN_ROOT_NBITS);

    status = sort_code(&code, lengths + litlen_nlengths, distance_nlengths);
    if (status != TILE_OK)
        return status;
    fill(&code, distance_meaning, table->entries, DISTANCE_ROOT_NBITS, origin,
         (1 << LITLEN_ROOT_NBITS) + LITLEN_MAX_NLINKED);
    return TILE_OK;
}

enum tile_status table_build_precode(uint32_t entries[PRECODE_NENTRIES],
                                     const uint8_t lengths[PRECODE_NSYMBOLS])
{
    struct code code;
    enum tile_status status = sort_code(&code, lengths, PRECODE_NSYMBOLS);
    if (status == TILE_OK)
        fill(&code, precode_meaning, entries, PRECODE_MAX_CODEWORD_NBITS, entries, 0);
    return status;
}
