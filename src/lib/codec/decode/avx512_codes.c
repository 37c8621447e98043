/* Sorts a block's codes with AVX-512, and finds single symbols in them. */
#include "base/compiler.h"

#ifdef HAVE_X86_KERNELS
#include "codec/decode/avx512.h"

enum {
    ENTRY_HALF_SHIFT = 16,
};

struct class_sizes {
    unsigned nliterals, nothers;
};

/* Appends the symbols whose codewords have `nbits`, and returns how many they are. */
AVX512 static inline unsigned append_symbols(uint8_t *to, __m512i symbols, __m512i lengths,
                                             unsigned nbits)
{
    __mmask64 chosen = _mm512_cmpeq_epi8_mask(lengths, _mm512_set1_epi8((char)nbits));
    store(to, _mm512_maskz_compress_epi8(chosen, symbols));
    return count_of(chosen);
}

AVX512 static void sort_literals(struct sorted_codes *codes, const uint8_t *lengths,
                                 struct class_sizes *sizes)
{
    uint8_t *next = codes->literals;
    for (unsigned nbits = 1; nbits <= MAX_CODEWORD_NBITS; nbits++) {
        const uint8_t *start = next;
#pragma GCC unroll 4
        for (int first = 0; first < NLITERALS; first += VECTOR_NBYTES)
            next += append_symbols(next, bit_or(byte_numbers(), _mm512_set1_epi8((char)first)),
                                   load(lengths + first), nbits);
        sizes[nbits].nliterals = (unsigned)(next - start);
    }
}

/* What each of a code's other symbols means, as in struct sorted_codes. */
struct meanings {
    uint16_t bases[CODE_NOTHERS], extra_nbits[CODE_NOTHERS];
};

static inline struct meanings length_meanings(void)
{
    struct meanings meanings = {.extra_nbits = {ENTRY_END_OF_BLOCK >> ENTRY_HALF_SHIFT}};
#pragma GCC unroll 32
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++) {
        meanings.bases[i + 1] = length_ranges[i].base - MIN_MATCH_NBYTES;
        meanings.extra_nbits[i + 1] = length_ranges[i].extra_nbits;
    }
    for (unsigned i = LITLEN_NSYMBOLS - NLITERALS; i < CODE_NOTHERS; i++)
        meanings.extra_nbits[i] = ENTRY_RESERVED >> ENTRY_HALF_SHIFT;
    return meanings;
}

static inline struct meanings distance_meanings(void)
{
    struct meanings meanings;
#pragma GCC unroll 32
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++) {
        meanings.bases[i] = distance_ranges[i].base - 1;
        meanings.extra_nbits[i] = distance_ranges[i].extra_nbits;
    }
    return meanings;
}

/* `code` is 0 for literals and lengths, and 1 for distances. Spare places are unassigned. */
AVX512 static inline void sort_others(struct sorted_codes *codes, size_t code,
                                      const uint8_t *lengths, unsigned nlengths,
                                      struct meanings meanings, struct class_sizes *sizes)
{
    __m512i known_lengths = _mm512_maskz_loadu_epi8(_bzhi_u32(UINT32_MAX, nlengths), lengths);
    uint8_t symbols[CODE_NOTHERS + VECTOR_NBYTES];
    unsigned nsymbols = 0;
    for (unsigned nbits = 1; nbits <= MAX_CODEWORD_NBITS; nbits++) {
        sizes[nbits].nothers =
            append_symbols(symbols + nsymbols, byte_numbers(), known_lengths, nbits);
        nsymbols += sizes[nbits].nothers;
    }
    __m512i order = _mm512_cvtepu8_epi16(_mm256_loadu_si256((const __m256i *)symbols));
    store(codes->bases + code * CODE_NOTHERS,
          _mm512_permutexvar_epi16(order, load(meanings.bases)));
    store(codes->extra_nbits + code * CODE_NOTHERS,
          _mm512_mask_permutexvar_epi16(each(ENTRY_UNASSIGNED >> ENTRY_HALF_SHIFT),
                                        _bzhi_u32(UINT32_MAX, nsymbols), order,
                                        load(meanings.extra_nbits)));
}

/* Returns how much of CODE_SPACE the codewords take. */
static uint32_t place_classes(struct sorted_codes *codes, size_t code,
                              const struct class_sizes *sizes)
{
    uint32_t codeword = 0, nliterals = 0, nothers = code * CODE_NOTHERS;
    codes->ends[code * DISTANCE_CLASSES] = 0; /* any codeword has more than no bits */
    for (unsigned nbits = 1; nbits <= MAX_CODEWORD_NBITS; nbits++) {
        size_t number = code * DISTANCE_CLASSES + nbits;
        codes->literal_offsets[number] = nliterals - codeword;
        nliterals += sizes[nbits].nliterals;
        codeword += sizes[nbits].nliterals;
        codes->first_others[number] = codeword;
        codes->other_offsets[number] = nothers - codeword;
        nothers += sizes[nbits].nothers;
        codeword += sizes[nbits].nothers;
        codes->ends[number] = codeword << (MAX_CODEWORD_NBITS - nbits);
        codeword *= 2;
    }
    return codeword;
}

AVX512 static void classify_prefixes(struct sorted_codes *codes, size_t code)
{
    const uint16_t *ends = codes->ends + code * DISTANCE_CLASSES;
    __m512i classes = _mm512_set1_epi8((char)(code * DISTANCE_CLASSES + 1));
    for (unsigned nbits = 1; nbits <= PREFIX_NBITS; nbits++) {
        __m512i end = _mm512_set1_epi8((char)(ends[nbits] >> (MAX_CODEWORD_NBITS - PREFIX_NBITS)));
        classes = _mm512_mask_add_epi8(classes, _mm512_cmpge_epu8_mask(byte_numbers(), end),
                                       classes, _mm512_set1_epi8(1));
    }
    store(codes->prefix_classes + code * NPREFIXES, classes);
}

AVX512 static enum tile_status finish_code(struct sorted_codes *codes, size_t code,
                                           struct class_sizes *sizes)
{
    uint32_t space = place_classes(codes, code, sizes);
    uint32_t one_bit_space = (sizes[1].nliterals + sizes[1].nothers) * (CODE_SPACE / 2);
    enum tile_status status = table_judge_code(space, space > one_bit_space);
    if (status != TILE_OK)
        return status;
    if (space < CODE_SPACE) {
        /* Spare places make up the code, so that any bits have a class. */
        sizes[1].nothers = 2 - sizes[1].nliterals;
        place_classes(codes, code, sizes);
    }
    classify_prefixes(codes, code);
    return TILE_OK;
}

AVX512 enum tile_status avx512_sort_codes(struct code_table *table, const uint8_t *lengths,
                                          unsigned litlen_nlengths, unsigned distance_nlengths)
{
    struct sorted_codes *codes = &table->sorted;
    struct class_sizes sizes[NCLASSES] = {{0, 0}};
    sort_literals(codes, lengths, sizes);
    sort_others(codes, 0, lengths + NLITERALS, litlen_nlengths - NLITERALS, length_meanings(),
                sizes);
    sort_others(codes, 1, lengths + litlen_nlengths, distance_nlengths, distance_meanings(),
                sizes + DISTANCE_CLASSES);
    enum tile_status status = finish_code(codes, 0, sizes);
    return status == TILE_OK ? finish_code(codes, 1, sizes + DISTANCE_CLASSES) : status;
}

AVX512 uint32_t avx512_find_entry(const struct code_table *table, uint32_t window, bool owes)
{
    const struct sorted_codes *codes = &table->sorted;
    __m512i bits = _mm512_srli_epi16(mirror(each(window)), 1);
    size_t first_class = owes ? DISTANCE_CLASSES : 0;
    uint32_t nbits =
        count_of((uint16_t)(_mm512_cmpge_epu16_mask(bits, load(codes->ends)) >> first_class));
    size_t number = first_class + nbits;
    uint16_t first_bits = (uint16_t)_mm_cvtsi128_si32(_mm512_castsi512_si128(bits));
    unsigned codeword = first_bits >> (MAX_CODEWORD_NBITS - nbits);
    uint32_t codeword_fields = entry_codeword_fields(nbits);
    if (codeword < codes->first_others[number])
        return codeword_fields |
               codes->literals[(uint8_t)(codeword + codes->literal_offsets[number])];

    size_t place = (uint8_t)(codeword + codes->other_offsets[number]);
    uint32_t extra_nbits = codes->extra_nbits[place];
    uint32_t kind = extra_nbits << ENTRY_HALF_SHIFT & ENTRY_KIND;
    if (kind)
        return kind == ENTRY_UNASSIGNED ? kind : kind | codeword_fields;
    return (owes ? 0 : ENTRY_LENGTH) | (codeword_fields + (extra_nbits << ENTRY_STEP_SHIFT)) |
           codes->bases[place];
}
#endif
