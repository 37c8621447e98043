/* Checks a code's lengths and builds its look-up table. */
#include "codec/decode/table.h"

#include "base/bytes.h"

/* A code's symbols in the order of their codewords: by length, then by symbol. Each is held as its
 * meaning, which is its entry as if its codeword had no bits. */
struct code {
    uint32_t counts[MAX_CODEWORD_NBITS + 1];
    uint32_t meanings[MAX_CODEWORD_NBITS + 1][LITLEN_MAX_NLENGTHS];
};

static inline uint32_t range_meaning(struct symbol_range range, int bias)
{
    return (uint32_t)(range.base + bias) | (uint32_t)range.extra_nbits << ENTRY_STEP_SHIFT;
}

static inline void add_symbol(struct code *code, unsigned nbits, uint32_t meaning)
{
    code->meanings[nbits][code->counts[nbits]++] = meaning;
}

static inline uint32_t codeword_fields(unsigned nbits)
{
    return nbits << ENTRY_STEP_SHIFT | nbits << ENTRY_CODEWORD_SHIFT;
}

static unsigned longest_codeword(const struct code *code)
{
    unsigned nbits = MAX_CODEWORD_NBITS;
    while (nbits > 0 && code->counts[nbits] == 0)
        nbits--;
    return nbits;
}

static enum tile_status check_code(const struct code *code)
{
    uint32_t space = 0;
    for (unsigned nbits = 1; nbits <= MAX_CODEWORD_NBITS; nbits++)
        space = 2 * space + code->counts[nbits];
    if (space > 1 << MAX_CODEWORD_NBITS)
        return TILE_OVERSUBSCRIBED_CODE;
    if (space < 1 << MAX_CODEWORD_NBITS && longest_codeword(code) > 1)
        return TILE_INCOMPLETE_CODE;
    return TILE_OK;
}

/* Each byte with its bits in reverse. */
#define MIRROR_2(n) (n), (n) + 128, (n) + 64, (n) + 192
#define MIRROR_4(n) MIRROR_2(n), MIRROR_2((n) + 32), MIRROR_2((n) + 16), MIRROR_2((n) + 48)
#define MIRROR_6(n) MIRROR_4(n), MIRROR_4((n) + 8), MIRROR_4((n) + 4), MIRROR_4((n) + 12)
static const uint8_t mirrors[256] = {MIRROR_6(0), MIRROR_6(2), MIRROR_6(1), MIRROR_6(3)};

/* Codewords are counted from the top of 16 bits, but a lane gives the first bit lowest. */
static inline size_t lane_bits(size_t codeword)
{
    return mirrors[codeword >> 8] | (size_t)mirrors[codeword & 0xFF] << 8;
}

/* May scribble on the next few entries too. For one large memcpy, gcc picks a slow string move. */
static inline void double_table(uint32_t *entries, size_t nentries)
{
    uint32_t piece[16];
    for (size_t at = 0; at < nentries; at += ARRAY_LENGTH(piece)) {
        memcpy(piece, entries + at, sizeof piece);
        memcpy(entries + nentries + at, piece, sizeof piece);
    }
}

/* Fills `root`. The entries of longer codewords go in origin[linked_at...]. */
static enum tile_status fill(const struct code *code, uint32_t *root, unsigned root_nbits,
                             uint32_t *origin, unsigned linked_at)
{
    enum tile_status status = check_code(code);
    if (status != TILE_OK)
        return status;

    /* A table for n bits is the table for n - 1 bits twice, plus the codewords of n bits. */
    size_t codeword = 0;
    root[0] = ENTRY_UNASSIGNED;
    for (unsigned nbits = 1; nbits <= root_nbits; nbits++) {
        double_table(root, 1U << (nbits - 1));
        for (size_t i = 0, count = code->counts[nbits]; i < count; i++) {
            root[lane_bits(codeword)] = code->meanings[nbits][i] + codeword_fields(nbits);
            codeword += 0x10000 >> nbits;
        }
    }

    /* A link reads the rest of the longest codeword as if it were extra bits. */
    unsigned max_nbits = longest_codeword(code);
    uint32_t link = ENTRY_LINK | max_nbits << ENTRY_STEP_SHIFT | root_nbits << ENTRY_CODEWORD_SHIFT;
    uint32_t *linked = origin + linked_at;
    for (unsigned nbits = root_nbits + 1; nbits <= max_nbits; nbits++) {
        unsigned nlinked = 1U << (max_nbits - root_nbits);
        for (size_t i = 0, count = code->counts[nbits]; i < count; i++) {
            size_t bits = lane_bits(codeword);
            if (bits >> root_nbits == 0) {
                root[bits] = link | linked_at;
                linked = origin + linked_at;
                linked_at += nlinked;
            }
            for (size_t at = bits >> root_nbits; at < nlinked; at += 1U << (nbits - root_nbits))
                linked[at] = code->meanings[nbits][i] + codeword_fields(nbits);
            codeword += 0x10000 >> nbits;
        }
    }
    return TILE_OK;
}

static void sort_litlen_code(struct code *code, const uint8_t *lengths, unsigned nlengths)
{
    memset(code->counts, 0, sizeof code->counts);
    unsigned symbol = 0;
    for (; symbol < END_OF_BLOCK_SYMBOL; symbol++)
        add_symbol(code, lengths[symbol], ENTRY_LITERAL | symbol);
    add_symbol(code, lengths[symbol++], ENTRY_END_OF_BLOCK);
    for (; symbol < nlengths && symbol < LITLEN_NSYMBOLS; symbol++) {
        struct symbol_range range = length_ranges[symbol - FIRST_LENGTH_SYMBOL];
        add_symbol(code, lengths[symbol], range_meaning(range, -MIN_MATCH_NBYTES));
    }
    for (; symbol < nlengths; symbol++)
        add_symbol(code, lengths[symbol], ENTRY_RESERVED);
}

static void sort_distance_code(struct code *code, const uint8_t *lengths, unsigned nlengths)
{
    memset(code->counts, 0, sizeof code->counts);
    for (unsigned symbol = 0; symbol < nlengths; symbol++)
        add_symbol(code, lengths[symbol], range_meaning(distance_ranges[symbol], -1));
}

static void sort_precode(struct code *code, const uint8_t *lengths)
{
    memset(code->counts, 0, sizeof code->counts);
    for (unsigned symbol = 0; symbol < REPEAT_SYMBOL; symbol++)
        add_symbol(code, lengths[symbol], symbol);
    for (unsigned symbol = REPEAT_SYMBOL; symbol < PRECODE_NSYMBOLS; symbol++) {
        int kind = symbol == REPEAT_SYMBOL ? PRECODE_REPEAT : PRECODE_ZEROS;
        add_symbol(code, lengths[symbol], range_meaning(run_ranges[symbol - REPEAT_SYMBOL], kind));
    }
}

enum tile_status table_build(struct table *table, const uint8_t *lengths, unsigned litlen_nlengths,
                             unsigned distance_nlengths)
{
    uint32_t *origin = table->entries + DISTANCE_ROOT_NENTRIES;
    struct code code;
    sort_litlen_code(&code, lengths, litlen_nlengths);
    enum tile_status status = fill(&code, origin, LITLEN_ROOT_NBITS, origin, LITLEN_ROOT_NENTRIES);
    if (status != TILE_OK)
        return status;
    sort_distance_code(&code, lengths + litlen_nlengths, distance_nlengths);
    return fill(&code, table->entries, DISTANCE_ROOT_NBITS, origin,
                LITLEN_ROOT_NENTRIES + LITLEN_MAX_NLINKED);
}

enum tile_status table_build_precode(uint32_t entries[PRECODE_NENTRIES],
                                     const uint8_t lengths[PRECODE_NSYMBOLS])
{
    struct code code;
    sort_precode(&code, lengths);
    return fill(&code, entries, PRECODE_MAX_CODEWORD_NBITS, entries, 0);
}
