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
uint slice; // uniform

// Each invocation has one of the next WIDTH words, loaded a step before it can be needed.
uint word_ahead;
uint ahead_at; // in bytes, as is the next
uint last_at;  // uniform

uint load_word(uint at)
{
    return COMPRESSED_WORD_AT(min(at, last_at));
}

// The tile has a word for each lane.
void start_lanes(uint nwords)
{
    last_at = 4u * (nwords - 1u);
    [[unroll]] for (uint i = 0u; i < NSLICES; i++)
        queues[i] = Queue(0u, load_word(4u * (i * SLICE_NLANES + invocation)), 0u);
    slice = 0u;
    ahead_at = 4u * (NLANES + invocation);
    word_ahead = load_word(ahead_at);
}

// The current lane's next 32 bits.
uint peek_bits()
{
    Queue queue = queues[0];
    int nbits = int(queue.spare_nbits);
    return queue.newer << nbits | bitfieldExtract(queue.older, -nbits & 31, nbits);
}

// One step of up to 31 bits. A lane that sits out takes 0. load_ahead() must follow. It is apart
// because a compiler that sees both at once may load early, and then wait for the word to move it.
void take_bits(uint nbits)
{
    Queue queue = queues[0];
    bool refills = nbits > queue.spare_nbits;
    uint refilling = those_with(refills);
    uint word = subgroupShuffle(word_ahead, bitCount(those_before(refilling)));
    queues[0] = Queue(refills ? queue.newer : queue.older, refills ? word : queue.newer,
                      (queue.spare_nbits - nbits) % 32u);
    ahead_at += 4u * bitCount(refilling);
}

void load_ahead()
{
    word_ahead = load_word(ahead_at);
}

// Refills past the end repeat the last word, so this need not follow every step.
void refuse_if_truncated()
{
    refuse_if(subgroupBroadcastFirst(ahead_at) > last_at + 4u, STATUS_TRUNCATED);
}

void next_slice()
{
    Queue current = queues[0];
    [[unroll]] for (uint i = 1u; i < NSLICES; i++)
        queues[i - 1u] = queues[i];
    queues[NSLICES - 1u] = current;
    slice = (slice + 1u) % NSLICES;
}
