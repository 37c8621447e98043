// Undoes one tile's filter in place, with one workgroup. The file that includes this one sets
// `plain` and `scratch`.
//
// The body is put together in the scratch memory, where it starts on a word. All sums are then of
// whole words, each of which holds four, two or one of the filter's numbers.

// Each builds on those above it.
#include "bytes.glsl"
#include "filter.glsl"
#include "fields.glsl"
#include "deltas.glsl"

// A mask of the bytes of word `index` that lie before `end`.
uint bytes_before(uint end, uint index)
{
    uint nbytes = end - min(end, 4u * index);
    return nbytes >= 4u ? ~0u : (1u << 8u * nbytes) - 1u;
}

// Bytes past the tile are not ours, even in the same word, and another may be writing them.
void store_part_of_word(uint index, uint end)
{
    uint ours = bytes_before(end, index) & ~bytes_before(steps.skip_nbytes, index);
    if (ours != 0u && ours != ~0u)
        atomicXor(PLAIN_WORD(index),
                  (PLAIN_WORD(index) ^ word_before(index, steps.skip_nbytes)) & ours);
}

// Copies whole pages to the tile from word `first`, without the body's first `nbytes`.
void store_pages(uint first, uint npages, uint nbytes)
{
    Pointer target = pointer_after(plain, first), next = pointer_after(scratch, 1u);
    for (uint strand = invocation; strand < npages * PAGE_NSTRANDS; strand += NINVOCATIONS) {
        uint words[STRAND_NWORDS];
        [[unroll]] for (uint i = 0u; i < STRAND_NWORDS; i++)
            words[i] = SCRATCH_STRAND(scratch, strand, i);
        if (nbytes != 0u)
            [[unroll]] for (uint i = 0u; i < STRAND_NWORDS; i++)
                words[i] = across(words[i], SCRATCH_STRAND(next, strand, i), nbytes);
        [[unroll]] for (uint i = 0u; i < STRAND_NWORDS; i++)
            OUTPUT_STRAND(target, strand, i) = words[i];
    }
}

void store_body()
{
    uint end = steps.skip_nbytes + body_nbytes, first = nwords_in(steps.skip_nbytes);
    uint npages = (max(end / 4u, first) - first) / PAGE_NWORDS;
    store_pages(first, npages, 4u * first - steps.skip_nbytes);
    for (uint i = first + npages * PAGE_NWORDS + invocation; i < end / 4u; i += NINVOCATIONS)
        PLAIN_WORD(i) = word_before(i, steps.skip_nbytes);
    if (invocation == 0u) {
        store_part_of_word(steps.skip_nbytes / 4u, end);
        if (end / 4u != steps.skip_nbytes / 4u)
            store_part_of_word(end / 4u, end);
    }
    wait_for_all();
}

// Leaves the tile as it is if the filter is none or not valid, or the size is not a tile's.
void undo_filter(uint word, uint nbytes)
{
    steps = (word & KIND_BITS) == KIND_FIELDS ? steps_of_fields(word) : steps_of_numbers(word);
    if (steps.is_valid && nbytes > steps.skip_nbytes && nbytes <= SHADER_TILE_NBYTES) {
        body_nbytes = nbytes - steps.skip_nbytes;
        numbers = numbers_of(steps.number_nbytes);
        join_fields();

        // A loop, so that undo_deltas is compiled once.
        uvec2 distances = uvec2(steps.far_nbytes, steps.near_nbytes);
        uvec2 orders = uvec2(steps.order, min(steps.near_nbytes, 1u));
        [[dont_unroll]] for (uint i = 0u; i < 2u; i++)
            undo_deltas(distances[i], orders[i]);
        restore_spare_bytes();
        store_body();
    }
}
