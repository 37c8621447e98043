// A block's header: its type, and the code lengths of a fixed or dynamic block.

const uint BLOCK_STORED = 0u;
const uint BLOCK_FIXED = 1u;
const uint BLOCK_DYNAMIC = 2u;
const uint PRECODE_NSYMBOLS = 19u;
const uint EVERY_NIBBLE = 0x11111111u;

struct Block {
    bool is_final;
    uint type;
    uint stored_nbytes;
};

// Uniform. Spares a tile of many tiny fixed blocks the same work for each.
bool has_fixed_codes;

void clear_code_lengths(uint nlengths)
{
    subgroupBarrier();
    for (uint i = invocation; i * 8u < nlengths; i += WIDTH)
        code_lengths[i] = 0u;
    subgroupBarrier();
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
    subgroupBarrier();
    for (uint i = invocation * 8u; i < MAX_NLENGTHS; i += WIDTH * 8u) {
        uint nbits = i < 144u ? 8u : i < 256u ? 9u : i < 280u ? 7u : i < 288u ? 8u : 5u;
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
    clear_code_lengths(PRECODE_NSYMBOLS);
    do {
        uint lane = slice * WIDTH + invocation;
        if (lane < nlengths)
            set_code_lengths(precode_symbol_of(lane), 1u, peek_bits() & 7u);
        refuse_earliest(take_bits(lane < nlengths ? 3u : 0u));
        next_slice();
    } while (slice != 0u);
    build_codes(PRECODE_NSYMBOLS, PRECODE_NSYMBOLS, true);
}

void read_code_lengths(uint nlengths)
{
    clear_code_lengths(nlengths);
    uint nread = 0u, last_nbits = 0u;
    do {
        Symbol symbol = decode_symbol(peek_bits(), false);
        uint count = symbol.kind == LITERAL ? 1u : symbol.value;
        uint end = nread + subgroupInclusiveAdd(count);
        uint first = end - count;
        bool steps = first < nlengths;

        uint nbits = symbol.kind == LITERAL ? symbol.value : 0u;
        uint previous_nbits = inherit(symbol.kind != REPEAT, nbits, last_nbits);
        nbits = symbol.kind == REPEAT ? previous_nbits : nbits;
        if (nbits != 0u && end <= nlengths)
            set_code_lengths(first, count, nbits);

        uint fault = take_bits(steps ? symbol.nbits : 0u);
        refuse_earliest(!steps || fault != STATUS_OK           ? fault
                        : symbol.kind == UNASSIGNED            ? STATUS_UNASSIGNED_CODEWORD
                        : symbol.kind == REPEAT && first == 0u ? STATUS_REPEAT_COMES_FIRST
                        : end > nlengths                       ? STATUS_RUN_PAST_LAST_LENGTH
                                                               : STATUS_OK);
        nread = from_last(end);
        last_nbits = from_last(nbits);
        next_slice();
    } while (is_sound() && (nread < nlengths || slice != 0u));
    subgroupBarrier();
    refuse_if(code_length(END_OF_BLOCK_SYMBOL) == 0u, STATUS_NO_END_OF_BLOCK_CODE);
}

// Starts and ends at the first slice, and leaves the block's codes built.
Block read_block_header()
{
    uint bits = subgroupBroadcastFirst(peek_bits());
    Block block = Block((bits & 1u) != 0u, bitfieldExtract(bits, 1, 2),
                        bitfieldExtract(bits, 3, 16));
    uint nbits = 3u + (block.type == BLOCK_STORED ? 16u : block.type == BLOCK_DYNAMIC ? 14u : 0u);
    refuse_earliest(take_bits(invocation == 0u ? nbits : 0u));
    refuse_if(block.type > BLOCK_DYNAMIC, STATUS_RESERVED_BLOCK_TYPE);

    bool is_fixed = block.type == BLOCK_FIXED;
    if (is_sound() && block.type != BLOCK_STORED && !(is_fixed && has_fixed_codes)) {
        uint litlen_nlengths = LITLEN_MAX_NLENGTHS, nlengths = MAX_NLENGTHS;
        if (is_fixed) {
            set_fixed_lengths();
        } else {
            litlen_nlengths = 257u + bitfieldExtract(bits, 3, 5);
            nlengths = litlen_nlengths + 1u + bitfieldExtract(bits, 8, 5);
            read_precode(4u + bitfieldExtract(bits, 13, 4));
            read_code_lengths(nlengths);
        }
        build_codes(litlen_nlengths, nlengths, false);
        has_fixed_codes = is_fixed;
    }
    return block;
}
