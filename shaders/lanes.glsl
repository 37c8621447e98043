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
uint nsteps; // uniform
#define slice (nsteps % NSLICES)

// Each invocation has one of the next WIDTH words, loaded a step before it can be needed.
uint word_ahead;
uint ahead_index;
uint last_index; // uniform

uint load_word(uint index)
{
    return COMPRESSED_WORD(min(index, last_index));
}

// The tile has a word for each lane.
void start_lanes(uint nwords)
{
    last_index = nwords - 1u;
    [[unroll]] for (uint i = 0u; i < NSLICES; i++)
        queues[i] = Queue(0u, load_word(i * SLICE_NLANES + invocation), 0u);
    nsteps = 0u;
    ahead_index = NLANES + invocation;
    word_ahead = load_word(ahead_index);
}

// The current lane's next 32 bits.
uint peek_bits()
{
    Queue queue = queues[0];
    uint bits = blend(queue.older, queue.newer, ~0u >> queue.spare_nbits);
    return rotate_left(bits, queue.spare_nbits);
}

// One step of `nbits`, modulo 32. A lane that sits out takes 0. load_ahead() must follow. It is
// apart because a compiler that sees both at once may load early, and then wait for the word to
// move it.
void take_bits(uint nbits)
{
    Queue queue = queues[0];
    uint spare_nbits = (queue.spare_nbits - nbits) % 32u;
    bool refills = spare_nbits > queue.spare_nbits;
    uint refilling = those_with(refills);
    uint word = subgroupShuffle(word_ahead, bitCount(those_before(refilling)));
    queues[0] =
        Queue(refills ? queue.newer : queue.older, refills ? word : queue.newer, spare_nbits);
    ahead_index += bitCount(refilling);
}

void load_ahead()
{
    word_ahead = load_word(ahead_index);
}

// Refills past the end repeat the last word, so this need not follow every step.
void refuse_if_truncated()
{
    refuse_if(subgroupBroadcastFirst(ahead_index) > last_index + 1u, STATUS_TRUNCATED);
}

void next_slice()
{
    Queue current = queues[0];
    [[unroll]] for (uint i = 1u; i < NSLICES; i++)
        queues[i - 1u] = queues[i];
    queues[NSLICES - 1u] = current;
    nsteps++;
}
