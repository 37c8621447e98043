// The 32 lanes' bit queues, and their refills from the compressed tile.
//
// A slice is WIDTH neighbouring lanes that step at once, so a round is NSLICES slices. Each
// invocation keeps one lane of every slice, and rotates them to keep the current one in front.
// At width 32 there is one slice and nothing to rotate.

const uint NLANES = 32u;
const uint NSLICES = NLANES / WIDTH;

struct Queue {
    uint low, high;
    uint nbits; // 32 to 63 between steps
};

Queue queues[NSLICES];
uint slice;               // uniform
uint next_word, end_word; // uniform: indices in the tile

// Word next_word + invocation. Loading it a step early hides the memory's latency.
uint word_ahead;

uint load_word(uint index)
{
    return COMPRESSED_WORD(min(index, end_word - 1u));
}

// The tile has a word for each lane.
void start_lanes(uint nwords)
{
    end_word = nwords;
    [[unroll]] for (uint i = 0u; i < NSLICES; i++)
        queues[i] = Queue(load_word(i * WIDTH + invocation), 0u, 32u);
    slice = 0u;
    next_word = NLANES;
    word_ahead = load_word(next_word + invocation);
}

// The current lane's next 32 bits.
uint peek_bits()
{
    return queues[0].low;
}

// One step of up to 31 bits; a lane that sits out takes 0. Returns the lane's fault, if any.
uint take_bits(uint nbits)
{
    Queue queue = queues[0];
    queue.low = queue.low >> nbits | queue.high << 1 << (31u - nbits);
    queue.high >>= nbits;
    queue.nbits -= nbits;

    bool refills = queue.nbits < 32u;
    uint refilling = those_with(refills);
    uint rank = bitCount(those_before(refilling));
    uint word = subgroupShuffle(word_ahead, rank);
    if (refills)
        queue = Queue(queue.low | word << queue.nbits, word >> (32u - queue.nbits),
                      queue.nbits + 32u);
    queues[0] = queue;

    bool is_truncated = refills && next_word + rank >= end_word;
    next_word += bitCount(refilling);
    word_ahead = load_word(next_word + invocation);
    return is_truncated ? STATUS_TRUNCATED : STATUS_OK;
}

void next_slice()
{
    Queue current = queues[0];
    [[unroll]] for (uint i = 1u; i < NSLICES; i++)
        queues[i - 1u] = queues[i];
    queues[NSLICES - 1u] = current;
    slice = (slice + 1u) % NSLICES;
}
