// Undoes one tile's filter in place, with one workgroup. docs/container.md defines the filters.
//
// The file that includes this one defines PLAIN_WORD(index), a word of the tile, and
// SCRATCH_WORD(index), a word of 64 KiB that are the workgroup's own. Both are coherent.
//
// The body is put together in the scratch memory, where it starts on a word. All sums are then of
// whole words, each of which holds four, two or one of the filter's numbers.

layout(local_size_x = 128, local_size_x_id = 0) in;
const uint NINVOCATIONS = gl_WorkGroupSize.x;

#define invocation gl_LocalInvocationIndex

const uint KIND_BITS = 7u;
const uint KIND_NUMBERS = 1u;
const uint KIND_FIELDS = 2u;

struct Steps {
    bool is_valid;
    uint skip_nbytes, number_nbytes, record_nbytes;
    uint field_ends; // 0 if each byte is a field
    uint order, far_nbytes, near_nbytes;
};

// The same in every invocation.
Steps steps;
uint body_nbytes;
uint numbers_nbytes; // the part of the body that is whole numbers

shared uint totals[NINVOCATIONS];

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

void wait_for_all()
{
    groupMemoryBarrier();
    barrier();
}

uint nwords_in(uint nbytes)
{
    return (nbytes + 3u) / 4u;
}

// A mask of the bytes of word `index` that lie before `end`.
uint bytes_before(uint end, uint index)
{
    uint nbytes = end - min(end, 4u * index);
    return nbytes >= 4u ? ~0u : (1u << 8u * nbytes) - 1u;
}

uint by_number_size(uint for_one, uint for_two, uint for_four)
{
    return steps.number_nbytes == 1u ? for_one : steps.number_nbytes == 2u ? for_two : for_four;
}

// Adds number to number, with no carry from one into the next.
uint add(uint a, uint b)
{
    uint tops = by_number_size(0x80808080u, 0x80008000u, 0u);
    return ((a & ~tops) + (b & ~tops)) ^ ((a ^ b) & tops);
}

// The same for word `index` of the body, whose bytes after the last whole number stay.
uint add_at(uint index, uint word, uint addend)
{
    return add(word, addend & bytes_before(numbers_nbytes, index));
}

// Where the split put byte `offset` of a record.
uint split_position(uint record, uint offset, uint nrecords)
{
    uint start = offset, field_nbytes = 1u;
    if (steps.field_ends != 0u) {
        start = uint(findMSB(bitfieldExtract(steps.field_ends, 0, int(offset))) + 1);
        field_nbytes = uint(findLSB(steps.field_ends >> start) + 1);
    }
    return record < nrecords ? start * nrecords + record * field_nbytes + offset - start
                             : record * steps.record_nbytes + offset;
}

// Where in the tile the bytes of word `index` of the body are.
uvec4 split_positions(uint index, uint nrecords)
{
    uint record = 4u * index / steps.record_nbytes;
    uint offset = 4u * index - record * steps.record_nbytes;
    uvec4 positions;
    [[unroll]] for (uint i = 0u; i < 4u; i++) {
        positions[i] = min(split_position(record, offset, nrecords), body_nbytes - 1u);
        bool ends_record = ++offset == steps.record_nbytes;
        record += ends_record ? 1u : 0u;
        offset = ends_record ? 0u : offset;
    }
    return steps.skip_nbytes + positions;
}

uint gather_bytes(uvec4 at)
{
    uvec4 words;
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        words[i] = PLAIN_WORD(at[i] / 4u);
    uvec4 bytes = words >> at * 8u % 32u;
    [[unroll]] for (int i = 1; i < 4; i++)
        bytes.x = bitfieldInsert(bytes.x, bytes[i], 8 * i, 8);
    return bytes.x;
}

// Undoes the split and the bias, from the tile to the scratch memory. An invocation strides by
// whole records, so each of its four bytes keeps to one field and moves by a fixed step.
void join_fields()
{
    uint nrecords = body_nbytes / steps.record_nbytes;
    uint minus_bias = by_number_size(0u, 0xFF80FF80u, 0u - 0x808080u);
    uint nregular = min(nrecords * steps.record_nbytes, numbers_nbytes) / 4u;
    uint stride = max(NINVOCATIONS / steps.record_nbytes, 1u) * steps.record_nbytes;
    for (uint first = invocation; first < stride; first += NINVOCATIONS) {
        uvec4 at = split_positions(first, nrecords);
        uvec4 step = split_positions(first + stride, nrecords) - at;
        for (uint i = first; i < nregular; i += stride, at += step)
            SCRATCH_WORD(i) = add(gather_bytes(at), minus_bias);
    }
    for (uint i = nregular + invocation; i < nwords_in(body_nbytes); i += NINVOCATIONS)
        SCRATCH_WORD(i) = add_at(i, gather_bytes(split_positions(i, nrecords)), minus_bias);
    wait_for_all();
}

// Zero outside the body.
uint body_word(uint index)
{
    return index < nwords_in(body_nbytes) ? SCRATCH_WORD(index) : 0u;
}

// The four bytes of the body that start `nbytes` before word `index`.
uint word_before(uint index, uint nbytes)
{
    uint later = index - nbytes / 4u, shift = nbytes % 4u * 8u;
    return body_word(later) << shift | body_word(later - 1u) >> 1 >> (31u - shift);
}

// Turns a delta at `distance` bytes into one at twice that: each number gains the one that was
// `distance` before it. It goes from the end, so that those are still as they were.
void double_distance(uint distance)
{
    uint nwords = nwords_in(numbers_nbytes);
    for (uint done = 0u; done < nwords; done += NINVOCATIONS) {
        uint i = nwords - 1u - done - invocation; // may wrap
        uint word = add_at(i, body_word(i), word_before(i, distance));
        wait_for_all();
        if (i < nwords)
            SCRATCH_WORD(i) = word;
    }
    wait_for_all();
}

// The sum of the totals of the invocations that are a multiple of `stride` before this one.
uint sum_of_earlier(uint total, uint stride)
{
    uint earlier = 0u;
    for (; stride < NINVOCATIONS; stride *= 2u) {
        totals[invocation] = add(total, earlier);
        barrier();
        if (invocation >= stride)
            earlier = add(earlier, totals[invocation - stride]);
        barrier();
    }
    return earlier;
}

// A prefix sum down each column of the body. If there are too few columns for the workgroup, the
// rows are cut into bands, and each starts from the total of those above it.
void sum_columns(uint ncolumns)
{
    uint nwords = nwords_in(numbers_nbytes), nbands = max(NINVOCATIONS / ncolumns, 1u);
    uint band_nwords = ((nwords - 1u) / (nbands * ncolumns) + 1u) * ncolumns;
    uint first = invocation / ncolumns * band_nwords, end = min(first + band_nwords, nwords);
    uint column = invocation % ncolumns;

    uint above = 0u;
    if (nbands > 1u) {
        uint total = 0u;
        for (uint i = first + column; i < end; i += ncolumns)
            total = add(total, SCRATCH_WORD(i));
        above = sum_of_earlier(total, ncolumns);
    }
    for (; column < min(ncolumns, nwords); column += NINVOCATIONS) {
        uint sum = above;
        for (uint i = first + column; i < end; i += ncolumns) {
            sum = add_at(i, SCRATCH_WORD(i), sum);
            SCRATCH_WORD(i) = sum;
        }
    }
    wait_for_all();
}

void undo_delta(uint distance)
{
    if (distance < numbers_nbytes) {
        for (; distance % 4u != 0u; distance *= 2u)
            double_distance(distance);
        sum_columns(distance / 4u);
    }
}

// Bytes past the tile are not ours, even in the same word, and another may be writing them.
void store_part_of_word(uint index, uint end)
{
    uint ours = bytes_before(end, index) & ~bytes_before(steps.skip_nbytes, index);
    if (ours != 0u && ours != ~0u)
        atomicXor(PLAIN_WORD(index),
                  (PLAIN_WORD(index) ^ word_before(index, steps.skip_nbytes)) & ours);
}

void store_body()
{
    uint end = steps.skip_nbytes + body_nbytes, first = nwords_in(steps.skip_nbytes);
    uint shift = (0u - steps.skip_nbytes) % 4u * 8u;
    for (uint i = invocation; first + i < end / 4u; i += NINVOCATIONS) {
        uint word = SCRATCH_WORD(i);
        if (shift != 0u)
            word = word >> shift | SCRATCH_WORD(i + 1u) << 32u - shift;
        PLAIN_WORD(first + i) = word;
    }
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
    if (steps.is_valid && nbytes > steps.skip_nbytes && nbytes <= 65536u) {
        body_nbytes = nbytes - steps.skip_nbytes;
        numbers_nbytes = body_nbytes - body_nbytes % steps.number_nbytes;
        join_fields();
        uint ndeltas = steps.order + (steps.near_nbytes != 0u ? 1u : 0u);
        [[dont_unroll]] for (uint i = 0u; i < ndeltas; i++)
            undo_delta(i < steps.order ? steps.far_nbytes : steps.near_nbytes);
        store_body();
    }
}
