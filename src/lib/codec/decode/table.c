/* Checks a code's lengths and builds its look-up table. */
#include "codec/decode/table.h"

#include "base/bytes.h"
#include "base/compiler.h"

#define NO_SYMBOL UINT32_MAX

/* A list of symbols for each length, in the order of their codewords. Unlike a counting sort,
 * making lists never waits for the result of the symbol before. */
struct code_lists {
    uint32_t firsts[MAX_CODEWORD_NBITS + 1];
    uint32_t nexts[LITLEN_MAX_NLENGTHS];
    uint32_t meanings[LITLEN_MAX_NLENGTHS]; /* each entry, as if its codeword had no bits */
};

static inline uint32_t range_meaning(struct symbol_range range, int bias)
{
    return (uint32_t)(range.base + bias) | (uint32_t)range.extra_nbits << ENTRY_STEP_SHIFT;
}

/* Returns how much of CODE_SPACE the codewords take. */
static uint32_t list_symbols(struct code_lists *code, const uint8_t *lengths, size_t nlengths)
{
    static const uint32_t shares[MAX_CODEWORD_NBITS + 1] = {
        0, 32768, 16384, 8192, 4096, 2048, 1024, 512, 256, 128, 64, 32, 16, 8, 4, 2};
    memset(code->firsts, 0xFF, sizeof code->firsts);
    uint32_t space = 0;
#pragma GCC unroll 4
    for (size_t symbol = nlengths; symbol-- > 0;) {
        size_t nbits = lengths[symbol];
        code->nexts[symbol] = code->firsts[nbits];
        code->firsts[nbits] = (uint32_t)symbol;
        space += shares[nbits];
    }
    return space;
}

static unsigned longest_codeword(const struct code_lists *code)
{
    unsigned nbits = MAX_CODEWORD_NBITS;
    while (nbits > 0 && code->firsts[nbits] == NO_SYMBOL)
        nbits--;
    return nbits;
}

/* Each byte with its bits in reverse. */
#define MIRROR_2(n) (n), (n) + 128, (n) + 64, (n) + 192
#define MIRROR_4(n) MIRROR_2(n), MIRROR_2((n) + 32), MIRROR_2((n) + 16), MIRROR_2((n) + 48)
#define MIRROR_6(n) MIRROR_4(n), MIRROR_4((n) + 8), MIRROR_4((n) + 4), MIRROR_4((n) + 12)
static const uint8_t mirrors[256] = {MIRROR_6(0), MIRROR_6(2), MIRROR_6(1), MIRROR_6(3)};

/* A lane gives a codeword's first bit lowest. */
static inline size_t lane_bits(size_t codeword)
{
    return mirrors[codeword >> 8 & 0xFF] | (size_t)mirrors[codeword & 0xFF] << 8;
}

/* May overwrite the next few entries too. */
static inline void double_table(uint32_t *entries, size_t nentries)
{
    uint32_t copy[16];
    if (nentries <= ARRAY_LENGTH(copy)) {
        memcpy(copy, entries, sizeof copy);
        memcpy(entries + nentries, copy, sizeof copy);
        return;
    }
    /* The C library has the widest moves. For a size that it can bound, gcc picks a slow one. */
    KEEP_IN_REGISTER(nentries);
    memcpy(entries + nentries, entries, nentries * sizeof *entries);
}

/* Fills `root` from the lengths and the code's meanings. The entries of longer codewords go in
 * origin[linked_at...]. */
static enum tile_status fill(struct code_lists *code, const uint8_t *lengths, size_t nlengths,
                             uint32_t *root, unsigned root_nbits, uint32_t *origin,
                             unsigned linked_at)
{
    uint32_t space = list_symbols(code, lengths, nlengths);
    unsigned max_nbits = longest_codeword(code);
    enum tile_status status = table_judge_code(space, max_nbits > 1);
    if (status != TILE_OK)
        return status;

    /* A table for n bits is the table for n - 1 bits twice, plus the codewords of n bits. */
    size_t codeword = 0;
    root[0] = ENTRY_UNASSIGNED;
    for (unsigned nbits = 1; nbits <= root_nbits; nbits++) {
        double_table(root, 1U << (nbits - 1));
        for (size_t i = code->firsts[nbits]; i != NO_SYMBOL; i = code->nexts[i]) {
            root[lane_bits(codeword)] = code->meanings[i] + entry_codeword_fields(nbits);
            codeword += CODE_SPACE >> nbits;
        }
    }

    /* A link reads the rest of the longest codeword as if it were extra bits. */
    uint32_t link = ENTRY_LINK | max_nbits << ENTRY_STEP_SHIFT | root_nbits << ENTRY_CODEWORD_SHIFT;
    uint32_t *linked = origin + linked_at;
    for (unsigned nbits = root_nbits + 1; nbits <= max_nbits; nbits++) {
        unsigned nlinked = 1U << (max_nbits - root_nbits);
        for (size_t i = code->firsts[nbits]; i != NO_SYMBOL; i = code->nexts[i]) {
            size_t bits = lane_bits(codeword);
            if (bits >> root_nbits == 0) {
                root[bits] = link | linked_at;
                linked = origin + linked_at;
                linked_at += nlinked;
            }
            for (size_t at = bits >> root_nbits; at < nlinked; at += 1U << (nbits - root_nbits))
                linked[at] = code->meanings[i] + entry_codeword_fields(nbits);
            codeword += CODE_SPACE >> nbits;
        }
    }
    return TILE_OK;
}

static void set_litlen_meanings(uint32_t *meanings)
{
    for (unsigned symbol = 0; symbol < END_OF_BLOCK_SYMBOL; symbol++)
        meanings[symbol] = symbol;
    meanings[END_OF_BLOCK_SYMBOL] = ENTRY_END_OF_BLOCK;
#pragma GCC unroll 32
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        meanings[FIRST_LENGTH_SYMBOL + i] =
            ENTRY_LENGTH | range_meaning(length_ranges[i], -MIN_MATCH_NBYTES);
    for (unsigned symbol = LITLEN_NSYMBOLS; symbol < LITLEN_MAX_NLENGTHS; symbol++)
        meanings[symbol] = ENTRY_RESERVED;
}

static void set_distance_meanings(uint32_t *meanings)
{
#pragma GCC unroll 32
    for (unsigned symbol = 0; symbol < DISTANCE_NSYMBOLS; symbol++)
        meanings[symbol] = range_meaning(distance_ranges[symbol], -1);
}

static void set_precode_meanings(uint32_t *meanings)
{
    for (unsigned symbol = 0; symbol < REPEAT_SYMBOL; symbol++)
        meanings[symbol] = symbol << PRECODE_LENGTH_SHIFT | 1;
    for (unsigned symbol = REPEAT_SYMBOL; symbol < PRECODE_NSYMBOLS; symbol++)
        meanings[symbol] = range_meaning(run_ranges[symbol - REPEAT_SYMBOL], 0);
    meanings[REPEAT_SYMBOL] |= PRECODE_REPEAT;
}

/* Puts a symbol behind a link of its own, at origin[at], if the root would hold it with a step that
 * leaves less of a window than the next root takes. */
static inline void link_long_step(uint32_t *meaning, unsigned nbits, unsigned root_nbits,
                                  unsigned next_root_nbits, uint32_t *origin, unsigned at)
{
    if (nbits <= root_nbits && nbits + entry_step_nbits(*meaning) + next_root_nbits > 32) {
        origin[at] = *meaning + entry_codeword_fields(nbits);
        *meaning = ENTRY_LINK | at;
    }
}

static enum tile_status build_litlens(uint32_t *origin, const uint8_t *lengths, unsigned nlengths)
{
    struct code_lists code;
    set_litlen_meanings(code.meanings);
    if (nlengths > LONG_LENGTH_SYMBOL)
        link_long_step(&code.meanings[LONG_LENGTH_SYMBOL], lengths[LONG_LENGTH_SYMBOL],
                       LITLEN_ROOT_NBITS, DISTANCE_ROOT_NBITS, origin, LONG_STEPS_AT);
    return fill(&code, lengths, nlengths, origin, LITLEN_ROOT_NBITS, origin, LITLEN_LINKED_AT);
}

static enum tile_status build_distances(uint32_t *origin, const uint8_t *lengths, unsigned nlengths)
{
    struct code_lists code;
    set_distance_meanings(code.meanings);
    for (unsigned symbol = DISTANCE_NSYMBOLS - 2, at = LONG_STEPS_AT + 1; symbol < nlengths;
         symbol++, at++)
        link_long_step(&code.meanings[symbol], lengths[symbol], DISTANCE_ROOT_NBITS,
                       LITLEN_ROOT_NBITS, origin, at);
    return fill(&code, lengths, nlengths, origin - DISTANCE_ROOT_NENTRIES, DISTANCE_ROOT_NBITS,
                origin, DISTANCE_LINKED_AT);
}

enum tile_status table_build(struct code_table *table, const uint8_t *lengths,
                             unsigned litlen_nlengths, unsigned distance_nlengths)
{
    uint32_t *origin = table->entries + DISTANCE_ROOT_NENTRIES;
    enum tile_status status = build_litlens(origin, lengths, litlen_nlengths);
    if (status != TILE_OK)
        return status;
    return build_distances(origin, lengths + litlen_nlengths, distance_nlengths);
}

uint32_t table_find_entry(const struct code_table *table, uint32_t window, bool owes)
{
    const uint32_t *origin = table_origin(table);
    int index = (int)(window & TABLE_INDEX_MASK) | (owes ? TABLE_DISTANCE_INDEX : 0);
    return table_follow(origin, origin[index], window);
}

enum tile_status table_build_precode(uint32_t entries[PRECODE_NENTRIES],
                                     const uint8_t lengths[PRECODE_NSYMBOLS])
{
    struct code_lists code;
    set_precode_meanings(code.meanings);
    return fill(&code, lengths, PRECODE_NSYMBOLS, entries, PRECODE_MAX_CODEWORD_NBITS, entries, 0);
}
