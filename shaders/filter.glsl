// What a tile's filter word means, and the workgroup that undoes it. docs/container.md defines the
// filters.

layout(local_size_x = 128, local_size_x_id = SHADER_WIDTH_ID) in;
const uint NINVOCATIONS = gl_WorkGroupSize.x;

#define invocation gl_LocalInvocationIndex

// The workers are the invocations that work on a chunk of the body in shared memory. A workgroup of
// under 64 has none, and takes slower ways.
const uint NWORKERS = NINVOCATIONS >= 256u   ? 256u
                      : NINVOCATIONS >= 128u ? 128u
                      : NINVOCATIONS >= 64u  ? 64u
                                             : 0u;
const uint CHUNK_NPAGES = 3u;
const uint CHUNK_NWORDS = CHUNK_NPAGES * PAGE_NWORDS;
shared uint chunk[CHUNK_NWORDS + CHUNK_NWORDS / 5u]; // the last band of deltas.glsl runs over

const uint KIND_BITS = 7u;
const uint KIND_NUMBERS = 1u;
const uint KIND_FIELDS = 2u;

struct Steps {
    bool is_valid;
    uint skip_nbytes, number_nbytes, record_nbytes;
    uint field_ends; // 0 if each byte is a field
    uint order, far_nbytes, near_nbytes;
};

// Words that have the same in each of their numbers.
struct Numbers {
    uint top_bits; // 0 if a word is one number
    uint minus_bias;
};

// The same in every invocation.
Pointer plain;   // the tile
Pointer scratch; // 64 KiB that are the workgroup's own
Steps steps;
Numbers numbers;
uint body_nbytes;

#define PLAIN_WORD(index) OUTPUT_AT(plain, index)
#define SCRATCH_WORD(index) SCRATCH_AT(scratch, index)

Steps steps_of_fields(uint word)
{
    uint skip_nbytes = bitfieldExtract(word, 3, 4), ends = word >> 16;
    bool is_valid = bitfieldExtract(word, 7, 9) == 0u && ends >> skip_nbytes != 0u;
    return Steps(is_valid, skip_nbytes, 1u, uint(findMSB(ends) + 1), ends, 0u, 0u, 0u);
}

Steps steps_of_numbers(uint word)
{
    uint nbytes = 1u << bitfieldExtract(word, 3, 2), skip_nbytes = bitfieldExtract(word, 5, 2);
    uint order = bitfieldExtract(word, 13, 2), far = word >> 18;
    bool is_valid = (word & KIND_BITS) == KIND_NUMBERS && nbytes <= 4u && skip_nbytes < nbytes &&
                    (order != 0u || far == 0u);
    return Steps(is_valid, skip_nbytes, nbytes, bitfieldExtract(word, 7, 6) + 1u, 0u, order,
                 (far + 1u) * nbytes, bitfieldExtract(word, 15, 3) * nbytes);
}

Numbers numbers_of(uint nbytes)
{
    return nbytes == 1u   ? Numbers(0x80808080u, 0u)
           : nbytes == 2u ? Numbers(0x80008000u, 0xFF80FF80u)
                          : Numbers(0u, 0u - 0x808080u);
}

void wait_for_all()
{
    groupMemoryBarrier();
    barrier();
}

uint nwords_in(uint nbytes)
{
    return (nbytes + 3u) / 4u;
}

// Adds number to number, with no carry from one into the next.
uint add(uint a, uint b)
{
    uint tops = numbers.top_bits;
    return ((a & ~tops) + (b & ~tops)) ^ ((a ^ b) & tops);
}
