// Turns literals and matches into plain bytes, a chunk at a time.
//
// A chunk is one word for each invocation. The work is divided by output byte, not by match, so it
// costs the same for many short matches as for one long one, and each word is stored once, whole.

const uint CHUNK_NBYTES = 4u * WIDTH;

// A mark says how bytes are made, from its position up to the next mark: it is a distance or a
// literal. They are here by offset in the chunk. After them are some to spoil.
shared int marks[CHUNK_NBYTES + WIDTH];
const int NO_MARK = 0;
const uint LITERAL_AT = 1u; // the byte of its source that has a literal's value
const uint NOWHERE = 1u << 30; // a position past every chunk

uint plain_nbytes; // uniform: the room for the tile
uint chunk_start;  // uniform: a position in the tile
int carried_mark;  // the last invocation's is that of the byte before the chunk, if not a literal

uvec4 own_offsets()
{
    return 4u * invocation + uvec4(0u, 1u, 2u, 3u);
}

ivec4 own_marks()
{
    uvec4 at = own_offsets();
    return ivec4(marks[at.x], marks[at.y], marks[at.z], marks[at.w]);
}

void set_own_marks(ivec4 values)
{
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        marks[4u * invocation + i] = values[i];
}

void start_output(uint nbytes)
{
    plain_nbytes = nbytes;
    chunk_start = 0u;
    carried_mark = literal(0u);
    set_own_marks(ivec4(NO_MARK));
    wait_for_shared();
}

#define RELAXED gl_ScopeSubgroup, gl_StorageSemanticsNone, gl_SemanticsRelaxed

// Has no effect for a position outside the chunk.
void place_mark(uint position, int mark)
{
    uint offset = position - chunk_start;
    atomicStore(marks[min(offset, CHUNK_NBYTES + invocation)], mark, RELAXED);
}

// The marks in force at this invocation's four bytes.
ivec4 spread_marks(ivec4 own)
{
    bvec4 is_marked = notEqual(own, ivec4(NO_MARK));
    int latest = own.x;
    [[unroll]] for (uint i = 1u; i < 4u; i++)
        latest = mix(latest, own[i], is_marked[i]);
    int mark = inherit(latest != NO_MARK, latest, carried_mark);
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        own[i] = mark = mix(mark, own[i], is_marked[i]);
    carried_mark = mark;
    return own;
}

// A byte's source is its offset less its mark. That is negative for a byte of an earlier chunk, and
// for a literal it is past the chunk and has the value in its second byte.
bool has_chains(ivec4 sources)
{
    uvec4 offsets = uvec4(sources);
    return has_any(min(min(offsets.x, offsets.y), min(offsets.z, offsets.w)) < CHUNK_NBYTES);
}

// A byte whose source is in the chunk takes that byte's source. That halves every chain, so even a
// run takes few passes. A source that is out of date is still right, so they need no barrier.
//
// The marks lend their memory. Here neighbours take neighbouring bytes, which are in other banks.
ivec4 follow_chains(ivec4 sources)
{
    if (has_chains(sources)) {
        set_own_marks(sources);
        wait_for_shared();
        uvec4 offsets;
        [[unroll]] for (uint i = 0u; i < 4u; i++) {
            offsets[i] = i * WIDTH + invocation;
            sources[i] = marks[offsets[i]];
        }
        [[dont_unroll]] do {
            [[unroll]] for (uint i = 0u; i < 4u; i++)
                sources[i] = atomicLoad(marks[min(uint(sources[i]), offsets[i])], RELAXED);
            [[unroll]] for (uint i = 0u; i < 4u; i++)
                atomicStore(marks[offsets[i]], sources[i], RELAXED);
        } while (has_chains(sources));
        wait_for_shared();
        sources = own_marks();
    }
    return sources;
}

// This invocation's word of a chunk that starts within the room, and whose marks are all placed.
uint make_word()
{
    subgroupBarrier(); // the marks and the previous chunk are in place
    ivec4 own = own_marks();
    uvec4 words, at;
    if (has_any((own.x & own.y & own.z & own.w) >= 0)) {
        ivec4 sources = follow_chains(ivec4(own_offsets()) - spread_marks(own));

        // Every byte loads a word, and is picked from it only at the end, so the loads overlap.
        // The bound keeps literals, and distances before the start, within the tile.
        at = min(chunk_start + uvec4(sources), chunk_start + LITERAL_AT);
        [[unroll]] for (uint i = 0u; i < 4u; i++)
            words[i] = PLAIN_WORD(at[i] / 4u);
        words = mix(uvec4(sources), words, lessThan(sources, ivec4(0)));
    } else {
        words = uvec4(-own);
        at = uvec4(LITERAL_AT);
    }
    set_own_marks(ivec4(NO_MARK));
    wait_for_shared();
    return pick_bytes(words, at);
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
    uint word = make_word(), at = chunk_start + 4u * invocation;
    if (at + 4u <= end)
        PLAIN_WORD(at / 4u) = word;
    else if (at < end)
        atomicXor(PLAIN_WORD(at / 4u), (PLAIN_WORD(at / 4u) ^ word) & ((1u << end % 4u * 8u) - 1u));
}
