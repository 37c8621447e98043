// A block's two Huffman codes: from code lengths to a table of what each codeword means. The first
// code is for literals and lengths, or is the precode.
//
// Any codeword takes two look-ups, so no lane waits for another's long one. Its key is the next 16
// bits, inverted and first bit highest, so the longer a codeword is, the smaller is its key. Keys
// fall into ranges, two for each power of 2. A range has its own part of `meanings`, which is just
// fine enough for its longest codeword.

const uint MAX_CODEWORD_NBITS = 15u;
const uint CODE_SPACE = 1u << MAX_CODEWORD_NBITS;
const uint LITLEN_MAX_NLENGTHS = 288u;
const uint MAX_NLENGTHS = LITLEN_MAX_NLENGTHS + 32u;
const uint END_OF_BLOCK_SYMBOL = 256u;

const uint KEY_NBITS = 16u;
const uint NRANGES = 2u * KEY_NBITS; // of each code

// A range is never finer than the codewords of the range below, so those have paid for its entries.
// Only where ranges double in width is a share unpaid: in all, half an entry for each symbol.
const uint MAX_NMEANINGS = MAX_NLENGTHS * 3u / 2u;

// A symbol's value is a length or a distance if it is from 1 to 65,538, and a literal if it is
// negative. From END_OF_BLOCK up it ends the block.
const int END_OF_BLOCK = 1 << 17;
const int RESERVED = 2 << 17;
const int UNASSIGNED = 3 << 17;

// In the precode it is a count, with a code length or REPEAT above that.
const int RUN_COUNT_NBITS = 8;
const int REPEAT = 16;

struct Symbol {
    int value;
    uint nbits; // codeword and extra bits, modulo 32
};

shared uint code_lengths[MAX_NLENGTHS / 8u]; // 4 bits each; the distance code's follow the other's

// By codeword length: first how many symbols have it, then its next codeword, padded to 15 bits.
// The distance code has the high halves.
shared uint cursors[MAX_CODEWORD_NBITS + 1u];
const int DISTANCE_SHIFT = 16;

// A range says how far to shift a key down, in 5 bits, and above them what to add to get its place
// in `meanings`. The distance code's ranges follow the other's.
shared struct {
    int meanings[MAX_NMEANINGS];
    int ranges[2u * NRANGES];
} table;

// output.glsl needs the low byte to be 0, and the magnitude to be past any chunk.
int literal(uint byte)
{
    return -int(256u + byte << 8);
}

uint code_length(uint index)
{
    return bitfieldExtract(code_lengths[index / 8u], int(index % 8u * 4u), 4);
}

// The codeword's length is to be added to both fields of 5 bits.
int meaning(int base, uint extra_nbits)
{
    return base << 10 | int(extra_nbits);
}

int precode_meaning(uint symbol)
{
    return symbol < 16u    ? meaning(int(symbol) << RUN_COUNT_NBITS | 1, 0u)
           : symbol == 16u ? meaning(REPEAT << RUN_COUNT_NBITS | 3, 2u)
           : symbol == 17u ? meaning(3, 3u)
                           : meaning(11, 7u);
}

int length_meaning(uint symbol)
{
    uint slot = symbol - (END_OF_BLOCK_SYMBOL + 1u);
    uint extra_nbits = max(slot / 4u, 1u) - 1u;
    int base = 3 + int((slot - 4u * extra_nbits) << (extra_nbits & 31u));
    return symbol == END_OF_BLOCK_SYMBOL ? meaning(END_OF_BLOCK, 0u)
           : symbol < 285u               ? meaning(base, extra_nbits)
           : symbol == 285u              ? meaning(3, 16u)
                                         : meaning(RESERVED, 0u);
}

int distance_meaning(uint symbol)
{
    uint extra_nbits = max(symbol / 2u, 1u) - 1u;
    return meaning(1 + int((symbol - 2u * extra_nbits) << extra_nbits), extra_nbits);
}

// As a float, a key's exponent and next bit are the number of its range.
const uint RANGE_SHIFT = 22u;
const uint FLOAT_ONE = 0x3F800000u;

uint first_key_of(uint range)
{
    return uint(uintBitsToFloat(FLOAT_ONE + (range << RANGE_SHIFT)));
}

// No codeword reaches a key's lowest bit, which is set so that no key is 0.
int place_of(uint key, bool is_distance)
{
    uint number = (floatBitsToUint(float(key)) >> RANGE_SHIFT) - (FLOAT_ONE >> RANGE_SHIFT);
    int range = table.ranges[number + (is_distance ? NRANGES : 0u)];
    return int(key >> (range & 31)) + (range >> 5);
}

// The entry of `meanings` for the codeword that `bits` start with. It is negative for a literal.
int look_up(uint bits, bool is_distance)
{
    uint key = bitfieldReverse(~bits | CODE_SPACE) >> KEY_NBITS;
    return table.meanings[place_of(key, is_distance)];
}

int base_of(int entry)
{
    return entry >> 10;
}

Symbol symbol_of(int entry, uint bits)
{
    uint extra = (bits & (1u << (entry & 31)) - 1u) >> (entry >> 5 & 31);
    return Symbol(base_of(entry) + int(extra), uint(entry));
}

void count_lengths(uint first_nlengths, uint nlengths)
{
    wait_for_shared();
    [[unroll]] for (uint first = 0u; first <= MAX_CODEWORD_NBITS; first += WIDTH)
        if (invocation <= MAX_CODEWORD_NBITS)
            cursors[first + invocation] = 0u;
    wait_for_shared();

    // At least 32 in each pass, to stay under lavapipe's cap at narrow widths.
    for (uint first = 0u; first < nlengths; first += NSLICES * WIDTH) {
        [[unroll]] for (uint part = 0u; part < NSLICES; part++) {
            uint i = first + part * WIDTH + invocation, nbits = code_length(min(i, nlengths - 1u));
            if (i < nlengths && nbits != 0u)
                atomicAdd(cursors[nbits], i < first_nlengths ? 1u : 1u << DISTANCE_SHIFT);
        }
    }
    wait_for_shared();
}

void check_code(uint space, uint nsymbols)
{
    bool is_lone_bit = nsymbols == 1u && space == CODE_SPACE / 2u;
    refuse_if(space > CODE_SPACE, STATUS_OVERSUBSCRIBED_CODE);
    refuse_if(space < CODE_SPACE && nsymbols != 0u && !is_lone_bit, STATUS_INCOMPLETE_CODE);
}

uvec2 halves_of(uint word)
{
    return uvec2(word & 0xFFFFu, word >> DISTANCE_SHIFT);
}

// Turns the counts into first codewords, and returns how much of CODE_SPACE each code takes.
uvec2 start_cursors()
{
    uvec2 space = uvec2(0u);
    uint nsymbols = 0u;
    [[unroll]] for (uint first = 0u; first <= MAX_CODEWORD_NBITS; first += WIDTH) {
        uint nbits = first + invocation, counts = 0u;
        if (nbits <= MAX_CODEWORD_NBITS)
            counts = cursors[nbits];
        uvec2 taken = halves_of(counts) << (MAX_CODEWORD_NBITS - nbits & 31u);
        uvec2 end = space + subgroupInclusiveAdd(taken), start = end - taken;
        if (nbits <= MAX_CODEWORD_NBITS)
            cursors[nbits] = start.x | start.y << DISTANCE_SHIFT;
        space = from_last(end);
        nsymbols += from_last(subgroupInclusiveAdd(counts));
    }
    wait_for_shared();
    check_code(space.x, halves_of(nsymbols).x);
    check_code(space.y, halves_of(nsymbols).y);
    return space;
}

// The length of the codeword that a padded one starts with, before any cursor has moved.
uint nbits_at(uint padded, int shift)
{
    uint nbits = 0u;
    [[unroll]] for (uint stride = 8u; stride != 0u; stride /= 2u)
        nbits += bitfieldExtract(cursors[nbits + stride], shift, 16) <= padded ? stride : 0u;
    return nbits;
}

// A range within one codeword shares the entry of the next, unless the codeword ends with it.
// Where a code has room to spare, that is one entry: its first.
void lay_out_ranges(uvec2 spaces)
{
    uint nmeanings = 0u;
    [[dont_unroll]] for (uint first = 0u; first < 2u * NRANGES; first += WIDTH) {
        uint i = first + invocation, space = i < NRANGES ? spaces.x : spaces.y;
        uint low = first_key_of(i % NRANGES), high = first_key_of(i % NRANGES + 1u);
        uint nbits = nbits_at(min(CODE_SPACE - 1u - low / 2u, space - 1u),
                              i < NRANGES ? 0 : DISTANCE_SHIFT);
        uint shift = KEY_NBITS - (space != 0u ? nbits : 0u);
        uint end = nmeanings + subgroupInclusiveAdd((high >> shift) - (low >> shift));
        table.ranges[i] = int(end - (high >> shift) << 5 | shift);
        if (i % NRANGES == 0u)
            table.meanings[end] = meaning(UNASSIGNED, 0u);
        nmeanings = from_last(end);
    }
    wait_for_shared();
}

// Those of the set whose number, of 5 bits, is the same as this invocation's.
uint those_alike(uint set, uint number)
{
    [[unroll]] for (uint bit = 1u; bit < 32u; bit *= 2u)
        set &= those_with((number & bit) != 0u) ^ ((number & bit) != 0u ? 0u : ~0u);
    return set;
}

void fill_meanings(uint first_nlengths, uint nlengths, bool is_precode)
{
    for (uint first = 0u; first < nlengths; first += SLICE_NLANES) {
        uint i = first + invocation;
        uint nbits = code_length(min(i, nlengths - 1u));
        bool is_used = has_lane() && i < nlengths && nbits != 0u;
        uint used = those_with(is_used);
        if (used != 0u) {
            bool is_distance = i >= first_nlengths;
            int shift = is_distance ? DISTANCE_SHIFT : 0;
            uint alike = those_alike(used, nbits | uint(shift));
            uint width = CODE_SPACE >> nbits;
            uint padded = bitfieldExtract(cursors[nbits], shift, 16) +
                          bitCount(those_before(alike)) * width;
            int entry = meaning(literal(i), 0u);
            if (is_precode)
                entry = precode_meaning(i);
            else if (first >= END_OF_BLOCK_SYMBOL)
                entry = is_distance ? distance_meaning(i - first_nlengths) : length_meaning(i);
            entry += int(nbits << 5 | nbits);

            wait_for_shared();
            if (is_used) {
                atomicAdd(cursors[nbits], width << shift);
                int place = place_of(2u * (CODE_SPACE - padded - width) + 1u, is_distance);
                int last = place_of(2u * (CODE_SPACE - padded) - 1u, is_distance);
                do
                    table.meanings[place] = entry;
                while (place++ < last);
            }
            wait_for_shared();
        }
    }
}

// Builds both codes from `code_lengths`, of which the first code has `first_nlengths`. They may be
// used only if the tile is then sound.
void build_codes(uint first_nlengths, uint nlengths, bool is_precode)
{
    count_lengths(first_nlengths, nlengths);
    uvec2 spaces = start_cursors();
    if (is_sound()) {
        lay_out_ranges(spaces);
        fill_meanings(first_nlengths, nlengths, is_precode);
    }
}
