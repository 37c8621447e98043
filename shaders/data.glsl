// A block's data: from the lanes' symbols to marks, and so to chunks of output.
//
// A match is whole only when its lane reads the distance, a round after the length. Literals wait
// a round too, so that tokens come out in the order of their positions.
//
// Whatever the lanes read, the steps and chunks stay in bounds. So faults are only noted on the
// way, and judged when the block is over.

// A literal, a match, or NO_TOKEN.
struct Token {
    uint position;
    int mark; // the length, while the lane owes the distance
};

const Token NO_TOKEN = Token(NOWHERE, NO_MARK);

// Of the previous round, and rotated with the queues: each slice's tokens, and where they start.
Token waiting[NSLICES];
uint waiting_starts[NSLICES]; // uniform; all tokens before the first of these are whole
Token ready;                  // from the latest step
uint claimed_nbytes;          // uniform

// Uniform. A step is all literals if its entries are below the first, and is not near the block's
// end if they are below the second. Both are LEAST once the end has been read.
int literal_limit, data_limit;
const int LEAST = -0x80000000;

uint nslices_left; // uniform: from the end on, how many steps the block still takes
int goal;          // uniform: the steps pause when the whole tokens reach it; LEAST after the last
int highest_value; // of this invocation's symbols that end a block
int overreach;     // how far its matches have reached before the tile

void start_block()
{
    ready = NO_TOKEN;
    [[unroll]] for (uint i = 0u; i < NSLICES; i++) {
        waiting[i] = NO_TOKEN;
        waiting_starts[i] = claimed_nbytes;
    }
    literal_limit = 0;
    data_limit = meaning(END_OF_BLOCK, 0u);
    nslices_left = ~0u;
    goal = int(chunk_start + CHUNK_NBYTES);
    highest_value = 0;
    overreach = 0;
}

// Past the end of the block, only a lane that owes a distance takes a step. What is left then is
// the rest of that round, and one more for the waiting tokens.
Symbol near_end(Symbol symbol, bool owes_distance)
{
    uint enders = those_with(symbol.value >= END_OF_BLOCK);
    bool sits_out = (data_limit == LEAST || those_before(enders) != 0u) && !owes_distance;
    nslices_left = min(nslices_left - 1u, 2u * NSLICES - 1u - slice);
    goal = nslices_left == 0u ? LEAST : goal;
    literal_limit = data_limit = LEAST;
    highest_value = max(highest_value, sits_out ? 0 : symbol.value);
    return Symbol(sits_out || symbol.value >= END_OF_BLOCK ? NO_MARK : symbol.value,
                  sits_out ? 0u : symbol.nbits);
}

// Claims the next output bytes for a literal or a length, in the lanes that have one.
Token claim(int mark, bool has_none)
{
    uint nbytes = mix(uint(max(mark, 1)), 0u, has_none);
    uint end = claimed_nbytes + subgroupInclusiveAdd(nbytes);
    claimed_nbytes = from_last(end);
    return Token(mix(end - nbytes, NOWHERE, has_none), has_none ? NO_MARK : mark);
}

// The same with no sum, where the first `nliterals` lanes have a literal and the others nothing.
Token claim_literals(int mark, uint nliterals)
{
    bool has_one = nliterals == WIDTH || invocation < nliterals;
    Token token = Token(mix(NOWHERE, claimed_nbytes + invocation, has_one), mark);
    claimed_nbytes += nliterals;
    return token;
}

void step_slice()
{
    ready = waiting[0];
    bool owes_distance = ready.mark > 0;
    uint bits = peek_bits();
    int entry = look_up(bits, owes_distance);
    if (!has_lane())
        entry = meaning(NO_MARK, 0u);

    uint start = claimed_nbytes;
    Token token;
    if (those_with(entry >= literal_limit) == 0u) {
        take_bits(uint(entry));
        token = claim_literals(base_of(entry), SLICE_NLANES);
    } else {
        Symbol symbol = symbol_of(entry, bits);
        ready.mark = owes_distance ? symbol.value : ready.mark;
        overreach = max(overreach, ready.mark - int(ready.position));
        bool has_none = owes_distance || !has_lane();
        if (those_with(entry >= data_limit) != 0u) {
            symbol = near_end(symbol, owes_distance);
            has_none = has_none || symbol.value == NO_MARK;
        }
        take_bits(symbol.nbits);
        token = claim(symbol.value, has_none);
    }
    load_ahead();

    [[unroll]] for (uint i = 1u; i < NSLICES; i++) {
        waiting[i - 1u] = waiting[i];
        waiting_starts[i - 1u] = waiting_starts[i];
    }
    waiting[NSLICES - 1u] = token;
    waiting_starts[NSLICES - 1u] = start;
    next_slice();
}

// Stored bytes need not wait. The lanes after the last of them sit out the rest of the round.
void step_stored_slice(uint end)
{
    uint nbytes = min(end - claimed_nbytes, SLICE_NLANES);
    ready = claim_literals(literal(peek_bits() & 0xFFu), nbytes);
    take_bits(invocation < nbytes ? 8u : 0u);
    load_ahead();
    waiting_starts[0] = claimed_nbytes;
    next_slice();
    if (claimed_nbytes == end && slice == 0u)
        goal = LEAST;
}

// What is read past the end of a tile can look like any fault but the first of these.
void judge_block()
{
    refuse_if(has_any(highest_value == UNASSIGNED), STATUS_UNASSIGNED_CODEWORD);
    refuse_if_truncated();
    refuse_if(has_any(highest_value == RESERVED), STATUS_RESERVED_LENGTH_SYMBOL);
    refuse_if(has_any(overreach > 0), STATUS_DISTANCE_BEFORE_START);
    refuse_if(claimed_nbytes > plain_nbytes, STATUS_TOO_LONG);
}

// Starts and ends at the first slice. A last chunk that is not full waits for the next block.
//
// The loops end on any input: every second round at the least claims a byte or closes the block.
void decode_data(Block block)
{
    uint stored_end = claimed_nbytes + block.stored_nbytes;
    start_block();
    bool has_chunk;
    do {
        // No `while`, whose last test costs a software driver a whole pass.
        if (int(waiting_starts[0]) < goal) {
            if (block.type == BLOCK_STORED) {
                do {
                    step_stored_slice(stored_end);
                    place_mark(ready.position, ready.mark);
                } while (int(waiting_starts[0]) < goal);
            } else {
                do {
                    step_slice();
                    place_mark(ready.position, ready.mark);
                } while (int(waiting_starts[0]) < goal);
            }
        }
        has_chunk = chunk_start + CHUNK_NBYTES <= min(waiting_starts[0], plain_nbytes);
        if (has_chunk) {
            write_chunk();
            place_mark(ready.position, ready.mark);
            goal += int(CHUNK_NBYTES);
        }
    } while (has_chunk);
    judge_block();
}
