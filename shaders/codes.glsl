// A block's two Huffman codes: from code lengths to the meaning of a codeword.
//
// There is no look-up table to fill. Codewords of a canonical code ascend with their length, so a
// search among 15 limits in registers gives the length, and from it the place in a sorted list of
// symbols. The first code is for literals and lengths, or is the precode.

const uint MAX_CODEWORD_NBITS = 15u;
const uint CODE_SPACE = 1u << MAX_CODEWORD_NBITS;
const uint LITLEN_MAX_NLENGTHS = 288u;
const uint MAX_NLENGTHS = LITLEN_MAX_NLENGTHS + 32u;
const uint END_OF_BLOCK_SYMBOL = 256u;

// What is kept for each codeword length has the distance code's value in its high half.
const uint DISTANCE_SHIFT = 16u;

// A rung is a codeword length less one. The last, for 16 bits, has no symbols: it is where the
// search ends on bits that are no codeword. The rungs are dealt out to NHOLDERS invocations.
const uint NRUNGS = MAX_CODEWORD_NBITS + 1u;
const uint NHOLDERS = WIDTH < NRUNGS ? WIDTH : NRUNGS;
const uint NHELD = NRUNGS / NHOLDERS;

// Kinds of symbol. A literal's is LITERAL plus its byte, and in the precode 0 to 15 stand for that
// code length. In the data, any kind above LENGTH ends the block.
const int LITERAL = -256;
const int DISTANCE = -1; // only ever met by a lane that owes one
const int LENGTH = 0;
const int END_OF_BLOCK = 1;
const int REPEAT = 16;
const int RESERVED = 17;
const int UNASSIGNED = 18;

struct Symbol {
    int kind;
    uint value; // a distance, or how many bytes or code lengths it stands for
    uint nbits; // codeword and extra bits
};

shared uint code_lengths[MAX_NLENGTHS / 8u]; // 4 bits each; the distance code's follow the other's

// In codeword order. The next is for no codeword, and three more keep `marks` aligned.
shared uint meanings[MAX_NLENGTHS + 4u];

// By rung: first how many symbols it has, then where the next of them goes in `meanings`.
shared uint cursors[NRUNGS];

// Uniform. Codewords up to rung i, padded to 15 bits, are below limits[i].
uint limits[MAX_CODEWORD_NBITS];

// For this invocation's rungs: what to add to a codeword to get its place in `meanings`.
uint addends[NHELD];

uint pack_halves(uvec2 halves)
{
    return halves.x & 0xFFFFu | halves.y << DISTANCE_SHIFT;
}

uvec2 unpack_halves(uint word)
{
    return uvec2(word & 0xFFFFu, word >> DISTANCE_SHIFT);
}

uint code_length(uint index)
{
    return bitfieldExtract(code_lengths[index / 8u], int(index % 8u * 4u), 4);
}

uint meaning(int kind, uint base, uint extra_nbits)
{
    return base << 16 | (uint(kind) & 0x7FFu) << 5 | extra_nbits;
}

Symbol symbol_meant(uint meaning, uint bits, uint codeword_nbits)
{
    uint extra_nbits = meaning & 31u;
    uint extra = bitfieldExtract(bits, int(codeword_nbits), int(extra_nbits));
    return Symbol(bitfieldExtract(int(meaning), 5, 11), (meaning >> 16) + extra,
                  codeword_nbits + extra_nbits);
}

uint precode_meaning(uint symbol)
{
    return symbol < 16u    ? meaning(int(symbol), 1u, 0u)
           : symbol == 16u ? meaning(REPEAT, 3u, 2u)
           : symbol == 17u ? meaning(0, 3u, 3u)
                           : meaning(0, 11u, 7u);
}

uint litlen_meaning(uint symbol)
{
    uint slot = symbol - (END_OF_BLOCK_SYMBOL + 1u);
    uint extra_nbits = max(slot / 4u, 1u) - 1u;
    uint base = 3u + ((slot - 4u * extra_nbits) << (extra_nbits & 31u));
    return symbol < END_OF_BLOCK_SYMBOL    ? meaning(LITERAL + int(symbol), 1u, 0u)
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

void start_codes()
{
    if (invocation == 0u)
        meanings[MAX_NLENGTHS] = meaning(UNASSIGNED, 0u, 0u);
}

void count_lengths(uint first_nlengths, uint nlengths)
{
    subgroupBarrier();
    [[unroll]] for (uint i = 0u; i < NHELD; i++)
        if (invocation < NHOLDERS)
            cursors[i * NHOLDERS + invocation] = 0u;
    subgroupBarrier();
    for (uint i = invocation; i < nlengths; i += WIDTH) {
        uint nbits = code_length(i);
        if (nbits != 0u)
            atomicAdd(cursors[nbits - 1u], i < first_nlengths ? 1u : 1u << DISTANCE_SHIFT);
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
    uvec2 space = uvec2(0u), nsymbols = uvec2(0u); // uniform: of the rungs so far
    uint held_limits[NHELD];
    [[unroll]] for (uint i = 0u; i < NHELD; i++) {
        uint rung = i * NHOLDERS + invocation % NHOLDERS;
        uint padding = MAX_CODEWORD_NBITS - min(rung + 1u, MAX_CODEWORD_NBITS);
        uint counts = cursors[rung];
        uvec2 limit = space + subgroupInclusiveAdd(unpack_halves(counts) << padding);
        uvec2 end = nsymbols + unpack_halves(subgroupInclusiveAdd(counts));
        space = subgroupShuffle(limit, NHOLDERS - 1u);
        nsymbols = subgroupShuffle(end, NHOLDERS - 1u);

        end.y += LITLEN_MAX_NLENGTHS;
        held_limits[i] = pack_halves(limit);
        addends[i] =
            pack_halves(rung == NRUNGS - 1u ? uvec2(MAX_NLENGTHS) : end - (limit >> padding));
        subgroupBarrier();
        if (invocation < NHOLDERS)
            cursors[rung] = pack_halves(end) - counts;
    }
    subgroupBarrier();
    [[unroll]] for (uint rung = 0u; rung < MAX_CODEWORD_NBITS; rung++)
        limits[rung] = subgroupShuffle(held_limits[rung / NHOLDERS], rung % NHOLDERS);
    check_code(space.x, nsymbols.x);
    check_code(space.y, nsymbols.y);
}

// Those of the set whose key, of 5 bits, is the same as this invocation's.
uint those_alike(uint set, uint key)
{
    [[unroll]] for (uint bit = 1u; bit < 32u; bit *= 2u)
        set &= those_with((key & bit) != 0u) ^ ((key & bit) != 0u ? 0u : ~0u);
    return set;
}

void sort_symbols(uint first_nlengths, uint nlengths, bool is_precode)
{
    for (uint first = 0u; first < nlengths; first += SLICE_NLANES) {
        uint i = first + invocation;
        uint nbits = has_lane() && i < nlengths ? code_length(i) : 0u;
        uint used = those_with(nbits != 0u);
        if (used != 0u) {
            bool is_distance = i >= first_nlengths;
            uint shift = is_distance ? DISTANCE_SHIFT : 0u;
            uint rung = (nbits - 1u) % NRUNGS;
            uint alike = those_alike(used, rung | shift);
            uint rank = bitCount(those_before(alike));
            uint place = bitfieldExtract(cursors[rung], int(shift), 16) + rank;
            subgroupBarrier();
            if (nbits != 0u) {
                meanings[place] = is_precode    ? precode_meaning(i)
                                  : is_distance ? distance_meaning(i - first_nlengths)
                                                : litlen_meaning(i);
                if (rank == 0u)
                    atomicAdd(cursors[rung], uint(bitCount(alike)) << shift);
            }
            subgroupBarrier();
        }
    }
}

// Builds both codes from `code_lengths`, of which the first code has `first_nlengths`.
void build_codes(uint first_nlengths, uint nlengths, bool is_precode)
{
    count_lengths(first_nlengths, nlengths);
    find_limits();
    sort_symbols(first_nlengths, nlengths, is_precode);
}

// A binary search that keeps the limits still in question at the front, so that every index is a
// constant.
uint find_rung(uint padded, int shift)
{
    uint candidates[MAX_CODEWORD_NBITS] = limits;
    uint rung = 0u;
    [[unroll]] for (uint level = 0u; level < 4u; level++) {
        uint stride = 8u >> level;
        bool is_longer = padded >= bitfieldExtract(candidates[stride - 1u], shift, 16);
        rung += mix(0u, stride, is_longer);
        [[unroll]] for (uint i = 0u; i < 7u; i++)
            candidates[i] = mix(candidates[i], candidates[i + stride], is_longer);
    }
    return rung;
}

int addend_of(uint rung, int shift)
{
    uint both = subgroupShuffle(addends[0], rung % NHOLDERS);
    [[unroll]] for (uint i = 1u; i < NHELD; i++)
        both = mix(both, subgroupShuffle(addends[i], rung % NHOLDERS), rung >= i * NHOLDERS);
    return bitfieldExtract(int(both), shift, 16);
}

Symbol decode_symbol(uint bits, bool is_distance)
{
    int shift = is_distance ? int(DISTANCE_SHIFT) : 0;
    uint reversed = bitfieldReverse(bits);
    uint rung = find_rung(reversed >> (32u - MAX_CODEWORD_NBITS), shift);
    uint place = (reversed >> (31u - rung)) + uint(addend_of(rung, shift));
    return symbol_meant(meanings[min(place, MAX_NLENGTHS)], bits, rung + 1u);
}
