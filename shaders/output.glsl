// Turns literals and matches into plain bytes, a chunk at a time.
//
// A chunk is one word for each invocation. The work is divided by output byte, not by match, so it
// costs the same for many short matches as for one long one, and each word is stored once, whole.

const uint CHUNK_NBYTES = 4u * WIDTH;

// A mark says how bytes are made, from its position up to the next mark: it is a distance, or
// LITERAL_MARK with a byte.
const uint NO_MARK = 0u;
const uint LITERAL_MARK = 1u << 16;

// By position in the chunk. Each has chunk_tag() added, so that stale ones need no clearing.
shared uint marks[CHUNK_NBYTES];

uint plain_nbytes; // uniform
uint chunk_start;  // uniform: a position in the tile
uint carried_mark; // uniform: the mark of the byte before the chunk

uint chunk_tag()
{
    return chunk_start << 16;
}

void start_output(uint nbytes)
{
    plain_nbytes = nbytes;
    chunk_start = 0u;
    carried_mark = LITERAL_MARK;
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        marks[4u * invocation + i] = NO_MARK;
    subgroupBarrier();
}

// Does nothing for a position outside the chunk.
void place_mark(uint position, uint mark)
{
    if (mark != NO_MARK && position - chunk_start < CHUNK_NBYTES)
        marks[position - chunk_start] = chunk_tag() + mark;
}

// The marks in force at this invocation's four bytes.
uvec4 spread_marks()
{
    uvec4 own;
    uint latest = NO_MARK;
    [[unroll]] for (uint i = 0u; i < 4u; i++) {
        uint mark = marks[4u * invocation + i] ^ chunk_tag();
        latest = mark != NO_MARK && mark < 2u * LITERAL_MARK ? mark : latest;
        own[i] = latest;
    }
    uint earlier = inherit(latest != NO_MARK, latest, carried_mark);
    own = mix(own, uvec4(earlier), equal(own, uvec4(NO_MARK)));
    carried_mark = from_last(own.w);
    return own;
}

uint pack_bytes(uvec4 bytes)
{
    return bytes.x | bytes.y << 8 | bytes.z << 16 | bytes.w << 24;
}

// Bytes of earlier chunks. The loads stand together so that they overlap.
uvec4 load_bytes(uvec4 positions)
{
    uvec4 at = min(positions, plain_nbytes - 1u) / 4u;
    uvec4 words = uvec4(PLAIN_WORD(at.x), PLAIN_WORD(at.y), PLAIN_WORD(at.z), PLAIN_WORD(at.w));
    return words >> positions % 4u * 8u & 0xFFu;
}

// Bytes at `offsets` of a chunk that the invocations hold in `word`.
uvec4 gather_bytes(uint word, uvec4 offsets)
{
    uvec4 words;
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        words[i] = subgroupShuffle(word, offsets[i] / 4u);
    return words >> offsets % 4u * 8u & 0xFFu;
}

// Each byte names the byte of the chunk that it copies, or itself if its value is known. Asking
// the source for its source halves every chain, so even a run takes few passes.
uvec4 follow_chains(uvec4 sources)
{
    uint span = 1u;
    bool has_moved;
    [[dont_unroll]] do {
        uvec4 further = gather_bytes(pack_bytes(sources), sources);
        has_moved = further != sources;
        sources = further;
        span *= 2u;
    } while (those_with(has_moved) != 0u && span < CHUNK_NBYTES);
    return sources;
}

// Bytes from `end` on are not ours, even in the same word, and another may be writing them.
void store_word(uint position, uint word, uint end)
{
    if (position + 4u <= end) {
        PLAIN_WORD(position / 4u) = word;
    } else if (position < end) {
        uint ours = (1u << end % 4u * 8u) - 1u;
        atomicXor(PLAIN_WORD(position / 4u), (PLAIN_WORD(position / 4u) ^ word) & ours);
    }
}

// Every mark of the chunk has been placed, and none reaches before the start of the tile.
void write_chunk(uint end)
{
    subgroupBarrier(); // the marks and the previous chunk are in place
    uvec4 own = spread_marks();
    uvec4 offsets = 4u * invocation + uvec4(0u, 1u, 2u, 3u);
    uvec4 distances = mix(own, uvec4(0u), greaterThanEqual(own, uvec4(LITERAL_MARK)));
    bvec4 is_far = greaterThan(distances, offsets);

    uvec4 bytes = own & 0xFFu;
    if (any(is_far))
        bytes = mix(bytes, load_bytes(chunk_start + offsets - distances), is_far);
    uvec4 sources = mix(offsets - distances, offsets, is_far);
    if (those_with(sources != offsets) != 0u)
        bytes = gather_bytes(pack_bytes(bytes), follow_chains(sources));

    subgroupBarrier(); // all have read what is about to be overwritten
    store_word(chunk_start + offsets.x, pack_bytes(bytes), end);
    chunk_start += CHUNK_NBYTES;
}
