// The 32 lanes' bit queues, and their refills from the compressed tile.
//
// A round is NSLICES slices. Each invocation keeps one lane of every slice, and rotates them to
// keep the current one in front. From width 32 there is one slice and nothing to rotate.

const uint NSLICES = NLANES / SLICE_NLANES;

// A lane holds the top `spare_nbits` of the older word, 0 to 31, and then all of the newer.
struct Queue {
    uint older, newer;
    uint spare_nbits;
};

Queue queues[NSLICES];
uint slice;                // uniform
uint next_word, last_word; // uniform: indices in the tile

// The next WIDTH words, each in the invocation of its index modulo WIDTH. One that is taken is
// replaced at once, which is steps before its successor is needed.
uint word_ahead;

uint load_word(uint index)
{
    return COMPRESSED_WORD(min(index, last_word));
}

// The tile has a word for each lane.
void start_lanes(uint nwords)
{
    last_word = nwords - 1u;
    [[unroll]] for (uint i = 0u; i < NSLICES; i++)
        queues[i] = Queue(0u, load_word(i * SLICE_NLANES + invocation), 0u);
    slice = 0u;
    next_word = NLANES;
    word_ahead = load_word(next_word + (invocation - next_word) % WIDTH);
}

// The current lane's next 32 bits.
uint peek_bits()
{
    Queue queue = queues[0];
    return queue.newer << queue.spare_nbits | queue.older >> 1 >> (queue.spare_nbits ^ 31u);
}

// One step of up to 31 bits. A lane that sits out takes 0.
void take_bits(uint nbits)
{
    Queue queue = queues[0];
    bool refills = nbits > queue.spare_nbits;
    uint refilling = those_with(refills);
    uint rank = bitCount(those_before(refilling)), ntaken = bitCount(refilling);
    uint word = subgroupShuffle(word_ahead, (next_word + rank) % WIDTH);
    queues[0] = Queue(refills ? queue.newer : queue.older, refills ? word : queue.newer,
                      (queue.spare_nbits - nbits) % 32u);

    uint turn = (invocation - next_word) % WIDTH;
    if (turn < ntaken)
        word_ahead = load_word(next_word + turn + WIDTH);
    next_word += ntaken;
}

// Refills past the end repeat the last word, so this need not follow every step.
void refuse_if_truncated()
{
    refuse_if(next_word > last_word + 1u, STATUS_TRUNCATED);
}

void next_slice()
{
    Queue current = queues[0];
    [[unroll]] for (uint i = 1u; i < NSLICES; i++)
        queues[i - 1u] = queues[i];
    queues[NSLICES - 1u] = current;
    slice = (slice + 1u) % NSLICES;
}
