/* Look-up tables that turn a lane's next bits into a symbol's meaning. */
#ifndef GDTOOL_CODEC_DECODE_TABLE_H
#define GDTOOL_CODEC_DECODE_TABLE_H

#include <stdalign.h>
#include <stdint.h>

#include "codec/decoder.h"
#include "codec/symbols.h"

enum {
    PREFIX_NBITS = 6,
    NPREFIXES = 1 << PREFIX_NBITS,
    NLITERALS = END_OF_BLOCK_SYMBOL,
    CODE_NOTHERS = 32, /* the symbols of either code that are not literals */

    /* A class is the codewords of one code and one length. Its number is that length, plus this in
     * the distance code. */
    DISTANCE_CLASSES = MAX_CODEWORD_NBITS + 1,
    NCLASSES = 2 * DISTANCE_CLASSES,
};

/* The AVX-512 kernel's form of both codes. A shuffle picks from 128 bytes, which is too few for a
 * table, but this canonical form fits in 13 vectors. Read with the first bit highest, a class's
 * codewords are consecutive numbers, with the literals' first. So a codeword plus an offset is its
 * symbol's place in a list that is sorted by class. */
struct sorted_codes {
    /* For each code and prefix. Longer codewords count as one bit longer than the prefix. */
    alignas(64) uint8_t prefix_classes[2 * NPREFIXES];

    /* For each class. */
    uint16_t ends[NCLASSES]; /* the first 15 bits that start a longer codeword */
    uint16_t first_others[NCLASSES];
    uint16_t literal_offsets[NCLASSES];
    uint16_t other_offsets[NCLASSES];

    /* For each code and place. A special symbol has the upper half of its entry for extra bits. */
    uint16_t bases[2 * CODE_NOTHERS];
    uint16_t extra_nbits[2 * CODE_NOTHERS];

    uint8_t literals[NLITERALS + 64]; /* with room for the surplus of a store */
};

/* An entry is 32 bits, laid out so that a kernel gets at each field with little work:
 *
 *   0-15   the base of the value: a literal, a length less 3, or a distance less 1
 *   16-19  the bits of the codeword
 *   21-22  which kind of special entry this is
 *   24-28  the bits of the whole step: the codeword and its extra bits
 *   23, 30 both set for a special entry, so that either of the upper bytes tells
 *   31     set for a length
 */
#define ENTRY_LENGTH 0x80000000U
#define ENTRY_NOT_LITERAL (ENTRY_LENGTH | ENTRY_SPECIAL) /* of the literal/length code */
enum {
    ENTRY_CODEWORD_SHIFT = 16,
    ENTRY_STEP_SHIFT = 24,

    ENTRY_SPECIAL = 1 << 23 | 1 << 30,
    ENTRY_KIND = ENTRY_SPECIAL | 3 << 21,
    ENTRY_LINK = ENTRY_SPECIAL, /* the value is the index of the real entry */
    ENTRY_END_OF_BLOCK = ENTRY_SPECIAL | 1 << 21,
    ENTRY_RESERVED = ENTRY_SPECIAL | 2 << 21,
    ENTRY_UNASSIGNED = ENTRY_SPECIAL | 3 << 21,
};

static inline unsigned entry_step_nbits(uint32_t entry)
{
    return entry >> ENTRY_STEP_SHIFT & 31;
}

static inline uint32_t entry_codeword_fields(unsigned nbits)
{
    return nbits << ENTRY_STEP_SHIFT | nbits << ENTRY_CODEWORD_SHIFT;
}

/* The base plus the extra bits, which are found in the lane's window. */
static inline uint16_t entry_value(uint32_t entry, uint32_t window)
{
    uint32_t step = window & ((1U << entry_step_nbits(entry)) - 1);
    return (uint16_t)(entry + (step >> (entry >> ENTRY_CODEWORD_SHIFT & 31)));
}

enum {
    LITLEN_ROOT_NENTRIES = 1 << LITLEN_ROOT_NBITS,
    DISTANCE_ROOT_NENTRIES = 1 << DISTANCE_ROOT_NBITS,

    /* In a complete code, at least two long codewords share each link. */
    LITLEN_MAX_NLINKED = LITLEN_MAX_NLENGTHS / 2 << (MAX_CODEWORD_NBITS - LITLEN_ROOT_NBITS),
    DISTANCE_MAX_NLINKED = DISTANCE_NSYMBOLS / 2 << (MAX_CODEWORD_NBITS - DISTANCE_ROOT_NBITS),

    /* Where the entries behind links lie. Only the longest length and the two farthest distances
     * have enough extra bits for a long step. */
    LITLEN_LINKED_AT = LITLEN_ROOT_NENTRIES,
    DISTANCE_LINKED_AT = LITLEN_LINKED_AT + LITLEN_MAX_NLINKED,
    LONG_STEPS_AT = DISTANCE_LINKED_AT + DISTANCE_MAX_NLINKED,
    NLONG_STEPS = 3,
};

/* Both codes of a block, in one array, so that lanes that owe a distance and lanes that do not can
 * look up together. The distance root lies just below the literal/length root, at indices -256 to
 * -1. A root has a link to a subtable for a codeword that is too long for it. It also has one for a
 * step that leaves too little of the window to index the lane's next root, so that no other look-up
 * need wait for a refill. */
struct code_table {
    union {
        alignas(32) uint32_t entries[DISTANCE_ROOT_NENTRIES + LONG_STEPS_AT + NLONG_STEPS];
        struct sorted_codes sorted; /* what the AVX-512 kernel keeps instead */
    };
};

static inline const uint32_t *table_origin(const struct code_table *table)
{
    return table->entries + DISTANCE_ROOT_NENTRIES;
}

/* A lane's index is `window & TABLE_INDEX_MASK`, ORed with this if the lane owes a distance. */
enum {
    TABLE_INDEX_MASK = LITLEN_ROOT_NENTRIES - 1,
    TABLE_DISTANCE_INDEX = -DISTANCE_ROOT_NENTRIES,
};

/* The entry that a link leads to. Any other entry is returned as it is. */
static inline uint32_t table_follow(const uint32_t *origin, uint32_t entry, uint32_t window)
{
    return (entry & ENTRY_KIND) == ENTRY_LINK ? origin[entry_value(entry, window)] : entry;
}

enum {
    CODE_SPACE = 1 << 16, /* codewords are counted from the top of 16 bits */
};

/* A code must take all of CODE_SPACE, unless it has only codewords of one bit, or none. */
static inline enum tile_status table_judge_code(uint32_t space, bool has_longer_codewords)
{
    if (space > CODE_SPACE)
        return TILE_OVERSUBSCRIBED_CODE;
    return space < CODE_SPACE && has_longer_codewords ? TILE_INCOMPLETE_CODE : TILE_OK;
}

/* `lengths` holds the literal/length code's lengths, and then the distance code's. */
typedef enum tile_status build_table_fn(struct code_table *table, const uint8_t *lengths,
                                        unsigned litlen_nlengths, unsigned distance_nlengths);

/* The entry of a lane's next step, which is never a link. */
typedef uint32_t find_entry_fn(const struct code_table *table, uint32_t window, bool owes);

build_table_fn table_build;
find_entry_fn table_find_entry;

/* The low byte of a precode entry's value is how many code lengths it stands for. The next byte is
 * their length, unless they repeat the one before. */
#define PRECODE_REPEAT 0x80000000U
enum {
    PRECODE_LENGTH_SHIFT = 8,
    PRECODE_NENTRIES = 1 << PRECODE_MAX_CODEWORD_NBITS,
};

enum tile_status table_build_precode(uint32_t entries[PRECODE_NENTRIES],
                                     const uint8_t lengths[PRECODE_NSYMBOLS]);

#endif
