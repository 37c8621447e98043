// Turns literals and matches into plain bytes, a chunk at a time.
//
// A chunk is one word for each invocation. The work is divided by output byte, not by match, so it
// costs the same for many short matches as for one long one, and each word is stored once, whole.

const uint CHUNK_NBYTES = 4u * WIDTH;

// A mark says how bytes are made, from its position up to the next mark: it is a distance, or
// LITERAL plus a byte, which is negative. They are here by position in the chunk. Each has
// chunk_tag() added, which lifts it above all marks of earlier chunks, so those need no clearing.
shared ivec4 marks[WIDTH];
const int NO_MARK = LITERAL - 1;

uint plain_nbytes; // uniform: the room for the tile
uint chunk_start;  // uniform: a position in the tile
int carried_mark;  // uniform: the mark of the byte before the chunk

int chunk_tag()
{
    return int(chunk_start + CHUNK_NBYTES) << 13;
}

void start_output(uint nbytes)
{
    plain_nbytes = nbytes;
    chunk_start = 0u;
    carried_mark = LITERAL;
    marks[invocation] = ivec4(0);
    subgroupBarrier();
}

// Does nothing for a position outside the chunk.
void place_mark(uint position, int mark)
{
    uint offset = position - chunk_start;
    if (offset < CHUNK_NBYTES && mark != NO_MARK)
        marks[offset / 4u][offset % 4u] = chunk_tag() + mark;
}

// The marks in force at this invocation's four bytes.
ivec4 spread_marks()
{
    ivec4 own = marks[invocation] - chunk_tag();
    bvec4 is_marked = greaterThan(own, ivec4(NO_MARK));

    int latest = own.x;
    [[unroll]] for (uint i = 1u; i < 4u; i++)
        latest = mix(latest, own[i], is_marked[i]);
    int mark = inherit(latest > NO_MARK, latest, carried_mark);
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        own[i] = mark = mix(mark, own[i], is_marked[i]);
    carried_mark = from_last(mark);
    return own;
}

uint pack_bytes(uvec4 bytes)
{
    return bytes.x | bytes.y << 8 | bytes.z << 16 | bytes.w << 24;
}

uvec4 unpack_bytes(uint word)
{
    return uvec4(word) >> uvec4(0u, 8u, 16u, 24u) & 0xFFu;
}

uvec4 pick_bytes(uvec4 words, uvec4 positions)
{
    uvec4 bytes;
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        bytes[i] = bitfieldExtract(words[i], int(positions[i] * 8u % 32u), 8);
    return bytes;
}

// Bytes at `offsets` of a chunk that the invocations hold in `word`.
uvec4 gather_bytes(uint word, uvec4 offsets)
{
    uvec4 words;
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        words[i] = subgroupShuffle(word, offsets[i] / 4u);
    return pick_bytes(words, offsets);
}

// Each byte names the earlier byte of the chunk that it copies, or itself if its value is known.
// Asking the source for its source halves every chain, so even a run takes few passes.
uvec4 follow_chains(uvec4 sources)
{
    uint word = pack_bytes(sources), before;
    [[dont_unroll]] do {
        before = word;
        sources = gather_bytes(word, sources);
        word = pack_bytes(sources);
    } while (has_any(word != before));
    return sources;
}

// This invocation's word of a chunk that starts within the room, and whose marks are all placed.
uint make_word()
{
    subgroupBarrier(); // the marks and the previous chunk are in place
    ivec4 own = spread_marks();
    uvec4 offsets = 4u * invocation + uvec4(0u, 1u, 2u, 3u);
    uvec4 sources = offsets - uvec4(own); // these wrap if in an earlier chunk
    bvec4 is_far = lessThan(ivec4(sources), ivec4(0));

    // Every byte loads a word, so that the loads overlap each other and the work on chains. The
    // bound keeps those that need none, and distances before the start, within the tile.
    uvec4 at = min(chunk_start + sources, chunk_start) / 4u;
    uvec4 words = uvec4(PLAIN_WORD(at.x), PLAIN_WORD(at.y), PLAIN_WORD(at.z), PLAIN_WORD(at.w));

    // Meanwhile one register holds each literal, or where a far byte is in its word.
    uint notes = pack_bytes(mix(uvec4(own), sources, is_far) & 0xFFu);
    uvec4 roots = min(sources, offsets);
    bool has_chains = has_any(pack_bytes(roots) != invocation * 0x04040404u + 0x03020100u);
    if (has_chains)
        roots = follow_chains(roots);

    uvec4 bytes = unpack_bytes(notes);
    uint word = pack_bytes(mix(bytes, pick_bytes(words, bytes), is_far));
    if (has_chains)
        word = pack_bytes(gather_bytes(word, roots));
    subgroupBarrier(); // all have read what is about to be overwritten
    return word;
}

// The whole chunk is within the room.
void write_chunk()
{
    uint word = make_word();
    PLAIN_WORD(chunk_start / 4u + invocation) = word;
    chunk_start += CHUNK_NBYTES;
}

// Bytes from `end` on are not ours, even in the same word, and another may be writing them.
void write_last_chunk(uint end)
{
    uint word = make_word(), index = chunk_start / 4u + invocation;
    if (index < end / 4u)
        PLAIN_WORD(index) = word;
    else if (4u * index < end)
        atomicXor(PLAIN_WORD(index), (PLAIN_WORD(index) ^ word) & ((1u << end % 4u * 8u) - 1u));
}
