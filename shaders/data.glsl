// A block's data: from the lanes' symbols to marks, and so to chunks of output.
//
// A match is whole only when its lane reads the distance, a round after the length. Literals wait
// a round too, so that tokens come out in the order of their positions. The bytes of a stored
// block go the same way, as literals of 8 bits.

// A literal or a match.
struct Token {
    uint position;
    uint mark;      // NO_MARK if the lane claimed nothing
    uint slice_end; // uniform: where the bytes claimed by the token's slice end
};

const uint OWES_DISTANCE = 0xFFFFFFFFu; // in place of a waiting token's mark

Token waiting[NSLICES]; // from the previous round; rotates with the queues
Token ready;            // from the latest step; all tokens before ready.slice_end are whole
uint claimed_nbytes;    // uniform

// Uniform: how far the block has got.
struct Progress {
    bool is_open;       // its end has not been read
    uint nslices_left;  // once it has: the rest of that round, and one more for waiting tokens
    int stored_nbytes;  // still to read
};

void start_data()
{
    ready = Token(0u, NO_MARK, 0u);
    [[unroll]] for (uint i = 0u; i < NSLICES; i++)
        waiting[i] = ready;
    claimed_nbytes = 0u;
}

Symbol stored_symbol(int nbytes_left)
{
    return int(invocation) < nbytes_left ? Symbol(LITERAL, peek_bits() & 0xFFu, 8u)
                                         : Symbol(END_OF_BLOCK, 0u, 0u);
}

// Claims the next output bytes for a literal or a length.
Token claim(Symbol symbol)
{
    bool is_literal = symbol.kind == LITERAL, is_length = symbol.kind == LENGTH;
    uint nbytes = is_literal ? 1u : is_length ? symbol.value : 0u;
    uint end = claimed_nbytes + subgroupInclusiveAdd(nbytes);
    claimed_nbytes = from_last(end);
    uint mark = is_literal ? LITERAL_MARK | symbol.value : is_length ? OWES_DISTANCE : NO_MARK;
    return Token(end - nbytes, mark, claimed_nbytes);
}

uint fault_in(Symbol symbol, Token token)
{
    uint room = plain_nbytes - min(token.position, plain_nbytes);
    return symbol.kind == UNASSIGNED                                  ? STATUS_UNASSIGNED_CODEWORD
           : symbol.kind == RESERVED                                  ? STATUS_RESERVED_LENGTH_SYMBOL
           : symbol.kind == DISTANCE && symbol.value > ready.position ? STATUS_DISTANCE_BEFORE_START
           : symbol.kind == LENGTH && symbol.value > room             ? STATUS_TOO_LONG
           : symbol.kind == LITERAL && room == 0u                     ? STATUS_TOO_LONG
                                                                      : STATUS_OK;
}

void step_slice(bool is_stored, inout Progress progress)
{
    ready = waiting[0];
    bool owes_distance = ready.mark == OWES_DISTANCE;
    Symbol symbol;
    if (is_stored)
        symbol = stored_symbol(progress.stored_nbytes);
    else
        symbol = decode_symbol(peek_bits(), owes_distance);

    // Past the end of the block, only a lane that owes a distance takes a step.
    uint enders = those_with(symbol.kind == END_OF_BLOCK);
    if (!owes_distance && (!progress.is_open || those_before(enders) != 0u))
        symbol = Symbol(END_OF_BLOCK, 0u, 0u);
    if (owes_distance)
        ready.mark = symbol.value;

    Token token = claim(symbol);
    uint fault = take_bits(symbol.nbits);
    refuse_earliest(fault != STATUS_OK ? fault : fault_in(symbol, token));

    progress.nslices_left = progress.is_open ? 2u * NSLICES - 1u - slice
                                             : progress.nslices_left - 1u;
    progress.is_open = progress.is_open && enders == 0u;
    progress.stored_nbytes -= int(WIDTH);

    [[unroll]] for (uint i = 1u; i < NSLICES; i++)
        waiting[i - 1u] = waiting[i];
    waiting[NSLICES - 1u] = token;
    next_slice();
}

bool is_chunk_full()
{
    return ready.slice_end >= chunk_start + CHUNK_NBYTES;
}

bool wants_tokens(Progress progress)
{
    return is_sound() && progress.nslices_left != 0u && !is_chunk_full();
}

// Starts and ends at the first slice. A last chunk that is not full waits for the next block.
//
// The loops end on any input: every second round at the least claims a byte or closes the block.
void decode_data(Block block)
{
    Progress progress = Progress(true, 1u, int(block.stored_nbytes));
    bool has_chunk;
    do {
        // Not a `while`, whose last test costs a software driver a whole pass.
        if (wants_tokens(progress)) {
            do {
                step_slice(block.type == BLOCK_STORED, progress);
                place_mark(ready.position, ready.mark);
            } while (wants_tokens(progress));
        }
        has_chunk = is_sound() &&
                    (is_chunk_full() || (block.is_final && chunk_start < ready.slice_end));
        if (has_chunk) {
            write_chunk(ready.slice_end);
            place_mark(ready.position, ready.mark);
        }
    } while (has_chunk);
}
