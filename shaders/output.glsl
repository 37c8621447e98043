// Turns literals and matches into plain bytes, a chunk at a time.
//
// A chunk is one word for each invocation. The work is divided by output byte, not by match, so it
// costs the same for many short matches as for one long one, and each word is stored once, whole.

const uint CHUNK_NBYTES = 4u * WIDTH;

// A mark says how bytes are made, from its position up to the next mark: it is a distance or a
// literal. They are here by offset in the chunk. After them, each invocation has one to spoil.
shared int marks[CHUNK_NBYTES + WIDTH];
const int NO_MARK = 0;
const uint NOWHERE = 1u << 30; // a position past every chunk

uint plain_nbytes; // uniform: the room for the tile
uint chunk_start;  // uniform: a position in the tile
int carried_mark;  // uniform: the mark of the byte before the chunk, unless that is a literal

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

// Has no effect for a position outside the chunk.
void place_mark(uint position, int mark)
{
    uint offset = position - chunk_start;
    marks[mix(CHUNK_NBYTES + invocation, offset, offset < CHUNK_NBYTES)] = mark;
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
    carried_mark = from_last(mark);
    return own;
}

// A byte's source is its offset less its mark. That is negative for a byte of an earlier chunk, and
// for a literal it is past the chunk and has the value in its second byte.
bool has_chains(ivec4 sources)
{
    uvec4 offsets = uvec4(sources);
    return has_any(min(min(offsets.x, offsets.y), min(offsets.z, offsets.w)) < CHUNK_NBYTES);
}

#define RELAXED gl_ScopeSubgroup, gl_StorageSemanticsNone, gl_SemanticsRelaxed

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

uint pack_low_bytes(uvec4 bytes)
{
    uint word = bytes.x;
    [[unroll]] for (int i = 1; i < 4; i++)
        word = bitfieldInsert(word, bytes[i], 8 * i, 8);
    return word;
}

// Makes the marks ready for the next chunk, and waits until all have read what is about to be
// overwritten.
void end_reading()
{
    set_own_marks(ivec4(NO_MARK));
    subgroupBarrier();
}

// This invocation's word of a chunk that starts within the room, and whose marks are all placed.
uint make_word()
{
    subgroupBarrier(); // the marks and the previous chunk are in place
    ivec4 own = own_marks();
    uint word;
    if (has_any((own.x & own.y & own.z & own.w) >= 0)) {
        ivec4 sources = follow_chains(ivec4(own_offsets()) - spread_marks(own));

        // Every byte loads a word, and none is used before the barrier, so that the loads overlap.
        // The bound keeps literals, and distances before the start, within the tile.
        uvec4 at = min(chunk_start + uvec4(sources), chunk_start), words;
        [[unroll]] for (uint i = 0u; i < 4u; i++)
            words[i] = PLAIN_WORD_AT(at[i] & ~3u);
        end_reading();
        bvec4 is_copy = lessThan(sources, ivec4(0));
        word = pack_low_bytes(mix(uvec4(sources) >> 8, words >> at * 8u % 32u, is_copy));
    } else {
        word = pack_low_bytes(uvec4(-own) >> 8);
        end_reading();
    }
    return word;
}

// The whole chunk is within the room.
void write_chunk()
{
    uint word = make_word();
    PLAIN_WORD_AT(chunk_start + 4u * invocation) = word;
    chunk_start += CHUNK_NBYTES;
}

// Bytes from `end` on are not ours, even in the same word, and another may be writing them.
void write_last_chunk(uint end)
{
    uint word = make_word(), at = chunk_start + 4u * invocation;
    if (at + 4u <= end)
        PLAIN_WORD_AT(at) = word;
    else if (at < end)
        atomicXor(PLAIN_WORD_AT(at), (PLAIN_WORD_AT(at) ^ word) & ((1u << end % 4u * 8u) - 1u));
}
