// A block's two Huffman codes: from code lengths to the meaning of a codeword.
//
// There is no look-up table to fill. Codewords of a canonical code ascend with their length, so a
// search among 15 limits in registers gives the length, and from it the place in a sorted list of
// symbols. The two codes go side by side in each word: literal/length (or the precode) in the low
// half, distance in the high half.

const uint MAX_CODEWORD_NBITS = 15u;
const uint CODE_SPACE = 1u << MAX_CODEWORD_NBITS;
const uint LITLEN_MAX_NLENGTHS = 288u;
const uint MAX_NLENGTHS = LITLEN_MAX_NLENGTHS + 32u;
const uint END_OF_BLOCK_SYMBOL = 256u;

const uint LITERAL = 0u; // in the precode, one code length
const uint LENGTH = 1u;
const uint DISTANCE = 2u;
const uint END_OF_BLOCK = 3u;
const uint REPEAT = 4u;
const uint ZEROS = 5u;
const uint RESERVED = 6u;
const uint UNASSIGNED = 7u;

struct Symbol {
    uint kind;
    uint value; // with its extra bits added
    uint nbits; // codeword and extra bits
};

shared uint code_lengths[MAX_NLENGTHS / 8u]; // 4 bits each; the distance code's follow the other's
shared uint meanings[MAX_NLENGTHS];          // in codeword order

// By codeword length: first how many symbols have it, then where the next of them goes in
// `meanings`, which at last is where they end.
shared uint cursors[MAX_CODEWORD_NBITS + 1u];

// Uniform. Codewords of up to i + 1 bits, padded to 15, are below limits[i].
uint limits[MAX_CODEWORD_NBITS];

uint pack_halves(uvec2 halves)
{
    return halves.x | halves.y << 16;
}

uvec2 unpack_halves(uint word)
{
    return uvec2(word & 0xFFFFu, word >> 16);
}

uint code_length(uint index)
{
    return bitfieldExtract(code_lengths[index / 8u], int(index % 8u * 4u), 4);
}

uint meaning(uint kind, uint base, uint extra_nbits)
{
    return base << 16 | kind << 8 | extra_nbits;
}

uint precode_meaning(uint symbol)
{
    return symbol < 16u    ? meaning(LITERAL, symbol, 0u)
           : symbol == 16u ? meaning(REPEAT, 3u, 2u)
           : symbol == 17u ? meaning(ZEROS, 3u, 3u)
                           : meaning(ZEROS, 11u, 7u);
}

uint litlen_meaning(uint symbol)
{
    uint slot = symbol - (END_OF_BLOCK_SYMBOL + 1u);
    uint extra_nbits = max(slot / 4u, 1u) - 1u;
    uint base = 3u + ((slot - 4u * extra_nbits) << (extra_nbits & 31u));
    return symbol < END_OF_BLOCK_SYMBOL    ? meaning(LITERAL, symbol, 0u)
           : symbol == END_OF_BLOCK_SYMBOL ? meaning(END_OF_BLOCK, 0u, 0u)
           : symbol < 285u                 ? meaning(LENGTH, base, extra_nbits)
           : symbol == 285u                ? meaning(LENGTH, 3u, 16u)
                                           : meaning(RESERVED, 0u, 0u);
}

uint distance_meaning(uint symbol)
{
    uint extra_nbits = max(symbol / 2u, 1u) - 1u;
    return meaning(DISTANCE, 1u + ((symbol - 2u * extra_nbits) << extra_nbits), extra_nbits);
}

void count_lengths(uint first_nlengths, uint nlengths)
{
    subgroupBarrier();
    [[unroll]] for (uint first = 0u; first <= MAX_CODEWORD_NBITS; first += WIDTH)
        if (first + invocation <= MAX_CODEWORD_NBITS)
            cursors[first + invocation] = 0u;
    subgroupBarrier();
    for (uint i = invocation; i < nlengths; i += WIDTH) {
        uint nbits = code_length(i);
        if (nbits != 0u)
            atomicAdd(cursors[nbits], i < first_nlengths ? 1u : 1u << 16);
    }
    subgroupBarrier();
}

void check_code(uint space, uint nsymbols)
{
    bool is_lone_bit = nsymbols == 1u && space == CODE_SPACE / 2u;
    refuse_if(space > CODE_SPACE, STATUS_OVERSUBSCRIBED_CODE);
    refuse_if(space < CODE_SPACE && nsymbols != 0u && !is_lone_bit, STATUS_INCOMPLETE_CODE);
}

void find_limits()
{
    uvec2 space = uvec2(0u), nsymbols = uvec2(0u);
    [[dont_unroll]] for (uint nbits = 1u; nbits <= MAX_CODEWORD_NBITS; nbits++) {
        uvec2 count = unpack_halves(cursors[nbits]);
        subgroupBarrier();
        if (invocation == 0u)
            cursors[nbits] = pack_halves(nsymbols + uvec2(0u, LITLEN_MAX_NLENGTHS));
        nsymbols += count;
        space += count << (MAX_CODEWORD_NBITS - nbits);

        // Shifted in, because a variable index would move the array out of registers.
        [[unroll]] for (uint i = 1u; i < MAX_CODEWORD_NBITS; i++)
            limits[i - 1u] = limits[i];
        limits[MAX_CODEWORD_NBITS - 1u] = pack_halves(space);
    }
    subgroupBarrier();
    check_code(space.x, nsymbols.x);
    check_code(space.y, nsymbols.y);
}

// The invocations whose key, of 5 bits, is the same as this one's.
uint those_alike(uint key)
{
    uint alike = 0xFFFFFFFFu >> (32u - WIDTH);
    [[unroll]] for (uint bit = 1u; bit < 32u; bit *= 2u) {
        uint set = those_with((key & bit) != 0u);
        alike &= (key & bit) != 0u ? set : ~set;
    }
    return alike;
}

void sort_symbols(uint first_nlengths, uint nlengths, bool is_precode)
{
    for (uint first = 0u; first < nlengths; first += WIDTH) {
        uint i = first + invocation;
        uint nbits = i < nlengths ? code_length(i) : 0u;
        bool is_distance = i >= first_nlengths;
        uint half_shift = is_distance ? 16u : 0u;
        uint alike = those_alike(nbits | half_shift);
        uint rank = bitCount(those_before(alike));
        uint place = (cursors[nbits] >> half_shift & 0xFFFFu) + rank;
        subgroupBarrier();
        if (nbits != 0u) {
            meanings[min(place, MAX_NLENGTHS - 1u)] =
                is_precode    ? precode_meaning(i)
                : is_distance ? distance_meaning(i - first_nlengths)
                              : litlen_meaning(i);
            if (rank == 0u)
                atomicAdd(cursors[nbits], uint(bitCount(alike)) << half_shift);
        }
        subgroupBarrier();
    }
}

// Builds both codes from `code_lengths`, of which the first code has `first_nlengths`.
void build_codes(uint first_nlengths, uint nlengths, bool is_precode)
{
    count_lengths(first_nlengths, nlengths);
    find_limits();
    sort_symbols(first_nlengths, nlengths, is_precode);
}

Symbol decode_symbol(uint bits, bool is_distance)
{
    uint padded = bitfieldReverse(bits) >> (32u - MAX_CODEWORD_NBITS);
    int half_shift = is_distance ? 16 : 0;

    // A binary search that keeps the half still in question at the front, so that every index
    // is a constant.
    uint candidates[MAX_CODEWORD_NBITS] = limits;
    uint nbits = 1u, limit = 0u;
    [[unroll]] for (uint level = 0u; level < 4u; level++) {
        uint stride = 8u >> level;
        uint middle = bitfieldExtract(candidates[stride - 1u], half_shift, 16);
        bool is_longer = padded >= middle;
        nbits += is_longer ? stride : 0u;
        limit = is_longer ? limit : middle;
        [[unroll]] for (uint i = 0u; i < 7u; i++)
            candidates[i] = is_longer ? candidates[i + stride] : candidates[i];
    }
    bool is_assigned = nbits <= MAX_CODEWORD_NBITS;
    nbits = min(nbits, MAX_CODEWORD_NBITS);

    uint last = bitfieldExtract(cursors[nbits], half_shift, 16) - 1u;
    uint place = last - ((limit - 1u - padded) >> (MAX_CODEWORD_NBITS - nbits));
    uint found = meanings[min(place, MAX_NLENGTHS - 1u)];
    uint extra_nbits = found & 0xFFu;
    uint value = (found >> 16) + (bits >> nbits & ((1u << extra_nbits) - 1u));
    return Symbol(is_assigned ? found >> 8 & 0xFFu : UNASSIGNED, is_assigned ? value : 0u,
                  is_assigned ? nbits + extra_nbits : 0u);
}
