// A block's data: from the lanes' symbols to marks, and so to chunks of output.
//
// A match is whole only when its lane reads the distance, a round after the length. Literals wait
// a round too, so that tokens come out in the order of their positions. The bytes of a stored
// block go the same way, as literals of 8 bits.
//
// Whatever the lanes read, the steps and chunks stay in bounds. So faults are only noted on the
// way, and judged when the block is over.

// A literal, a match, or nothing.
struct Token {
    uint position;
    int mark; // LENGTH while the lane owes the distance
};

// How far the block has got.
struct Progress {
    Token ready;       // from the latest step
    uint ready_end;    // uniform: all tokens before this position are whole
    uint nslices_left; // uniform: under 2 * NSLICES once the block's end has been read
    uint stored_end;   // uniform: where a stored block's bytes end
    int highest_kind;  // of this invocation's symbols
    bool has_strayed;  // whether one of its matches reached before the tile
};

Token waiting[NSLICES]; // from the previous round; rotates with the queues
uint claimed_nbytes;    // uniform

Progress start_block(Block block)
{
    Progress progress;
    progress.ready = Token(claimed_nbytes, NO_MARK);
    progress.ready_end = claimed_nbytes;
    [[unroll]] for (uint i = 0u; i < NSLICES; i++)
        waiting[i] = progress.ready;
    progress.nslices_left = ~0u;
    progress.stored_end = claimed_nbytes + block.stored_nbytes;
    progress.highest_kind = LENGTH;
    progress.has_strayed = false;
    return progress;
}

Symbol stored_symbol(uint bits, uint end)
{
    bool is_byte = claimed_nbytes + invocation < end;
    return Symbol(mix(END_OF_BLOCK, LITERAL + int(bits & 0xFFu), is_byte), is_byte ? 1u : 0u,
                  is_byte ? 8u : 0u);
}

// Claims the next output bytes for a literal or a length.
Token claim(int kind, uint nbytes)
{
    uint end = claimed_nbytes + subgroupInclusiveAdd(nbytes);
    claimed_nbytes = from_last(end);
    return Token(end - nbytes, mix(kind, NO_MARK, nbytes == 0u));
}

void step_slice(bool is_stored, inout Progress progress)
{
    Token ready = waiting[0];
    bool owes_distance = ready.mark == LENGTH;
    Symbol symbol;
    if (is_stored)
        symbol = stored_symbol(peek_bits(), progress.stored_end);
    else
        symbol = decode_symbol(peek_bits(), owes_distance);

    // Past the end of the block, only a lane that owes a distance takes a step. What is left then
    // is the rest of that round, and one more for the waiting tokens.
    uint enders = those_with(symbol.kind > LENGTH);
    uint closed = progress.nslices_left < 2u * NSLICES ? 1u : 0u;
    bool is_past_end = (those_before(enders) | closed) != 0u;
    bool sits_out = !has_lane() || (is_past_end && !owes_distance);
    progress.nslices_left =
        min(progress.nslices_left - 1u, enders == 0u ? ~0u : 2u * NSLICES - 1u - slice);

    take_bits(sits_out ? 0u : symbol.nbits);
    Token token = claim(symbol.kind, mix(symbol.value, 0u, sits_out || owes_distance));
    ready.mark = mix(ready.mark, int(symbol.value), owes_distance);
    progress.ready = ready;
    progress.highest_kind = max(progress.highest_kind, mix(symbol.kind, LENGTH, sits_out));
    bool strays = ready.mark > int(ready.position);
    progress.has_strayed = progress.has_strayed || strays;

    [[unroll]] for (uint i = 1u; i < NSLICES; i++)
        waiting[i - 1u] = waiting[i];
    waiting[NSLICES - 1u] = token;
    progress.ready_end = subgroupShuffle(waiting[0].position, 0u);
    next_slice();
}

bool is_chunk_full(Progress progress)
{
    return progress.ready_end >= chunk_start + CHUNK_NBYTES;
}

bool wants_tokens(Progress progress)
{
    bool is_full = is_chunk_full(progress);
    return progress.nslices_left != 0u && !is_full;
}

// What is read past the end of a tile can look like any fault but the first of these.
void judge_block(Progress progress)
{
    refuse_if(has_any(progress.highest_kind == UNASSIGNED), STATUS_UNASSIGNED_CODEWORD);
    refuse_if_truncated();
    refuse_if(has_any(progress.highest_kind == RESERVED), STATUS_RESERVED_LENGTH_SYMBOL);
    refuse_if(has_any(progress.has_strayed), STATUS_DISTANCE_BEFORE_START);
    refuse_if(claimed_nbytes > plain_nbytes, STATUS_TOO_LONG);
}

// Starts and ends at the first slice. A last chunk that is not full waits for the next block.
//
// The loops end on any input: every second round at the least claims a byte or closes the block.
void decode_data(Block block)
{
    Progress progress = start_block(block);
    bool has_chunk;
    do {
        // Not a `while`, whose last test costs a software driver a whole pass.
        if (wants_tokens(progress)) {
            do {
                step_slice(block.type == BLOCK_STORED, progress);
                place_mark(progress.ready.position, progress.ready.mark);
            } while (wants_tokens(progress));
        }
        has_chunk = chunk_start + CHUNK_NBYTES <= min(progress.ready_end, plain_nbytes);
        if (has_chunk) {
            write_chunk();
            place_mark(progress.ready.position, progress.ready.mark);
        }
    } while (has_chunk);
    judge_block(progress);
}
