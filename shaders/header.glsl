// A block's header: its type, and the code lengths of a fixed or dynamic block.

const uint BLOCK_STORED = 0u;
const uint BLOCK_FIXED = 1u;
const uint BLOCK_DYNAMIC = 2u;
const uint PRECODE_NSYMBOLS = 19u;
const uint EVERY_NIBBLE = 0x11111111u;

struct Block {
    bool is_final, has_no_data;
    uint type;
    uint stored_nbytes;
};

// Uniform. Spares a tile of many tiny fixed blocks the same work for each.
bool has_fixed_codes;

void clear_code_lengths()
{
    wait_for_shared();
    [[unroll]] for (uint first = 0u; first < MAX_NLENGTHS / 8u; first += WIDTH)
        if (first + invocation < MAX_NLENGTHS / 8u)
            code_lengths[first + invocation] = 0u;
    wait_for_shared();
}

// Sets 1 to 7 cleared code lengths.
void set_code_lengths(uint first, uint count, uint nbits)
{
    uint run = nbits * EVERY_NIBBLE & ((1u << 4u * count) - 1u);
    uint shift = first % 8u * 4u;
    atomicOr(code_lengths[first / 8u], run << shift);
    if (first % 8u + count > 8u)
        atomicOr(code_lengths[first / 8u + 1u], run >> (32u - shift));
}

void set_fixed_lengths()
{
    wait_for_shared();
    [[unroll]] for (uint first = 0u; first < MAX_NLENGTHS / 8u; first += WIDTH) {
        uint i = 8u * (first + invocation);
        uint nbits = i < 144u ? 8u : i < 256u ? 9u : i < 280u ? 7u : i < 288u ? 8u : 5u;
        if (i < MAX_NLENGTHS)
            code_lengths[i / 8u] = nbits * EVERY_NIBBLE;
    }
}

// 16, 17, 18, 0, and then outwards from the middle: 8, 7, 9, 6, ... 1, 15.
uint precode_symbol_of(uint lane)
{
    return lane < 3u ? 16u + lane : lane == 3u ? 0u : lane % 2u == 0u ? 6u + lane / 2u
                                                                      : 9u - lane / 2u;
}

void read_precode(uint nlengths)
{
    clear_code_lengths();
    do {
        uint lane = slice * SLICE_NLANES + invocation;
        if (lane < nlengths)
            set_code_lengths(precode_symbol_of(lane), 1u, peek_bits() & 7u);
        take_bits(lane < nlengths ? 3u : 0u);
        load_ahead();
        next_slice();
    } while (slice != 0u);
    refuse_if_truncated();
}

void read_code_lengths(uint nlengths)
{
    clear_code_lengths();
    uint nread = 0u;
    int last_nbits = 0;
    do {
        uint bits = peek_bits();
        Symbol symbol = symbol_of(look_up(bits, false), bits);
        int kind = symbol.value >> RUN_COUNT_NBITS;
        uint count = has_lane() ? bitfieldExtract(uint(symbol.value), 0, RUN_COUNT_NBITS) : 0u;
        uint end = nread + subgroupInclusiveAdd(count), first = end - count;
        bool steps = has_lane() && first < nlengths, repeats = kind == REPEAT;

        int previous_nbits = inherit(!repeats, kind, last_nbits);
        int nbits = repeats ? previous_nbits : kind;
        if (nbits != 0 && count != 0u && end <= nlengths)
            set_code_lengths(first, count, uint(nbits));

        // Stops at the first fault, as a serial decoder would.
        uint fault = !steps                       ? STATUS_OK
                     : symbol.value == UNASSIGNED ? STATUS_UNASSIGNED_CODEWORD
                     : repeats && first == 0u     ? STATUS_REPEAT_COMES_FIRST
                     : end > nlengths             ? STATUS_RUN_PAST_LAST_LENGTH
                                                  : STATUS_OK;
        uint faulty = those_with(fault != STATUS_OK);
        bool is_in_time = those_before(faulty) == 0u;
        take_bits(steps && is_in_time && fault == STATUS_OK ? symbol.nbits : 0u);
        load_ahead();
        refuse_if_truncated();
        refuse_if(faulty != 0u, subgroupShuffle(fault, uint(findLSB(faulty)) % WIDTH));

        nread = from_last(end);
        last_nbits = subgroupShuffle(nbits, SLICE_NLANES - 1u);
        next_slice();
    } while (is_sound() && (nread < nlengths || slice != 0u));
    wait_for_shared();
    refuse_if(code_length(END_OF_BLOCK_SYMBOL) == 0u, STATUS_NO_END_OF_BLOCK_CODE);
}

// Starts and ends at the first slice, and leaves the codes built for a block that has data.
Block read_block_header()
{
    uint bits = subgroupBroadcastFirst(peek_bits()), type = bitfieldExtract(bits, 1, 2);
    bool is_stored = type == BLOCK_STORED, is_fixed = type == BLOCK_FIXED;
    uint stored_nbytes = bitfieldExtract(bits, 3, 16);

    // The fixed codeword for the end of a block is 7 zeros, and would be lane 0's next step.
    bool has_no_data =
        is_stored ? stored_nbytes == 0u : is_fixed && bitfieldExtract(bits, 3, 7) == 0u;
    uint nbits =
        3u + (is_stored ? 16u : type == BLOCK_DYNAMIC ? 14u : has_no_data ? 7u : 0u);
    take_bits(invocation == 0u ? nbits : 0u);
    load_ahead();
    refuse_if_truncated();
    refuse_if(type > BLOCK_DYNAMIC, STATUS_RESERVED_BLOCK_TYPE);

    if (is_sound() && !is_stored && !has_no_data && !(is_fixed && has_fixed_codes)) {
        uint litlen_nlengths = LITLEN_MAX_NLENGTHS, nlengths = MAX_NLENGTHS;
        if (is_fixed) {
            set_fixed_lengths();
        } else {
            litlen_nlengths = 257u + bitfieldExtract(bits, 3, 5);
            nlengths = litlen_nlengths + 1u + bitfieldExtract(bits, 8, 5);
            read_precode(4u + bitfieldExtract(bits, 13, 4));
        }

        // A loop, so that build_codes is compiled once.
        bool is_precode = !is_fixed, has_lengths;
        [[dont_unroll]] do {
            build_codes(is_precode ? PRECODE_NSYMBOLS : litlen_nlengths,
                        is_precode ? PRECODE_NSYMBOLS : nlengths, is_precode);
            has_lengths = is_precode && is_sound();
            if (has_lengths)
                read_code_lengths(nlengths);
            is_precode = false;
        } while (has_lengths);
        has_fixed_codes = is_fixed;
    }
    return Block((bits & 1u) != 0u, has_no_data, type, stored_nbytes);
}
