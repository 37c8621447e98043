// Undoes the deltas of the body in the scratch memory. A delta at a distance of whole words is a
// prefix sum down each column of a table that wide. What follows the last number may be spoilt.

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
    uint nwords = nwords_in(body_nbytes);
    for (uint done = 0u; done < nwords; done += NINVOCATIONS) {
        uint i = nwords - 1u - done - invocation; // may wrap
        uint word = add(body_word(i), word_before(i, distance));
        wait_for_all();
        if (i < nwords)
            SCRATCH_WORD(i) = word;
    }
    wait_for_all();
}

// ---- Far deltas: each invocation takes whole columns ----

const uint BATCH_NROWS = 4u;

// Goes `nrows` down a column, for up to three deltas at once. All the loads come first, to overlap.
void sum_rows(inout uint index, uint ncolumns, uint nrows, uint order, inout uvec3 sums)
{
    uint words[BATCH_NROWS];
    [[unroll]] for (uint i = 0u, at = index; i < nrows; i++, at += ncolumns)
        words[i] = SCRATCH_WORD(at);
    [[unroll]] for (uint delta = 0u; delta < 3u; delta++)
        if (delta == 0u || delta < order)
            [[unroll]] for (uint i = 0u; i < nrows; i++)
                words[i] = sums[delta] = add(sums[delta], words[i]);
    [[unroll]] for (uint i = 0u; i < nrows; i++, index += ncolumns)
        SCRATCH_WORD(index) = words[i];
}

void undo_far_deltas(uint ncolumns, uint order)
{
    uint nwords = nwords_in(body_nbytes);
    for (uint column = invocation; column < ncolumns; column += NINVOCATIONS) {
        uvec3 sums = uvec3(0u);
        uint index = column;
        while (index + (BATCH_NROWS - 1u) * ncolumns < nwords)
            sum_rows(index, ncolumns, BATCH_NROWS, order, sums);
        while (index < nwords)
            sum_rows(index, ncolumns, 1u, order, sums);
    }
    wait_for_all();
}

// ---- Near deltas: too few columns for the workgroup ----

// A chunk at a time goes to shared memory, where its rows are cut into bands. Each worker takes one
// column of one band.
const uint MAX_NEAR_NBYTES = 4u * (NWORKERS / 8u);

// Enough that seven eighths of the workers cover a chunk. It is odd, to spread the bands over the
// banks, and a multiple of 3, so that all start alike at a distance of 3 bytes.
const uint BAND_NROWS = NWORKERS == 256u ? 15u : NWORKERS == 128u ? 33u : 57u;

shared uint totals[1u + NWORKERS]; // the first is 0

void share_total(uint total)
{
    if (NINVOCATIONS == NWORKERS || invocation < NWORKERS)
        totals[1u + invocation] = total;
    barrier();
}

uint total_before(uint nworkers)
{
    return totals[max(int(min(1u + invocation, NWORKERS) - nworkers), 0)];
}

// The sum of the totals of the workers that are a multiple of `ncolumns` before this one.
uint sum_of_earlier(uint total, uint ncolumns)
{
    share_total(total);
    for (uint stride = ncolumns; stride < NWORKERS; stride *= 2u) {
        total = add(total, total_before(stride));
        barrier();
        share_total(total);
    }
    return total_before(ncolumns);
}

// What a word adds to the one below it. At a distance within a word, that is its last bytes over
// and over.
uint passed_on(uint word, uint distance)
{
    uint nbits = 8u * min(distance, 4u);
    uint repeats = mix(1u | 1u << nbits % 32u, 0x01010101u, distance == 1u);
    return (word >> 32u - nbits) * repeats;
}

// Sums each band by itself, and then adds what the earlier ones pass on. In the first band, `above`
// is what the previous chunk passes on, and in the others 0.
void sum_chunk(uint nwords, uint distance, uint above)
{
    uint ncolumns = nwords_in(distance);
    uint band_start = invocation / ncolumns * ncolumns * BAND_NROWS;
    uint first = band_start + invocation % ncolumns, words[BAND_NROWS], total = above;
    if (band_start < nwords) {
        [[unroll]] for (uint i = 0u, at = first; i < BAND_NROWS; i++, at += ncolumns)
            words[i] = chunk[at];

        // First the sums within each word.
        [[unroll]] for (uint times = 1u; times <= 2u; times++)
            if (times * distance < 4u)
                [[unroll]] for (uint i = 0u; i < BAND_NROWS; i++)
                    words[i] = add(words[i], words[i] << 8u * times * distance);
        [[unroll]] for (uint i = 0u; i < BAND_NROWS; i++) {
            words[i] = add(words[i], total);
            total = passed_on(words[i], distance);
        }
    }
    uint earlier = sum_of_earlier(total, ncolumns);
    if (band_start < nwords) {
        uvec3 addends = uvec3(earlier, passed_on(earlier, distance), 0u);
        addends.z = passed_on(addends.y, distance);
        [[unroll]] for (uint i = 0u, at = first; i < BAND_NROWS; i++, at += ncolumns)
            chunk[at] = add(words[i], addends[i % 3u]);
    }
}

void undo_near_delta(uint distance)
{
    uint npages = (body_nbytes - 1u) / (4u * PAGE_NWORDS) + 1u, ncolumns = nwords_in(distance);
    uint above = 0u;
    if (invocation == 0u)
        totals[0] = 0u;
    for (uint page = 0u; page < npages; page += CHUNK_NPAGES) {
        Pointer pages = pointer_after(scratch, page * PAGE_NWORDS);
        uint nstrands = min(npages - page, CHUNK_NPAGES) * PAGE_NSTRANDS;
        for (uint strand = invocation; strand < nstrands; strand += NINVOCATIONS)
            [[unroll]] for (uint i = 0u; i < STRAND_NWORDS; i++)
                chunk[index_in_strand(strand, i)] = SCRATCH_STRAND(pages, strand, i);
        barrier();
        sum_chunk(nstrands * STRAND_NWORDS, distance, above);
        barrier();
        for (uint strand = invocation; strand < nstrands; strand += NINVOCATIONS)
            [[unroll]] for (uint i = 0u; i < STRAND_NWORDS; i++)
                SCRATCH_STRAND(pages, strand, i) = chunk[index_in_strand(strand, i)];
        if (invocation < ncolumns)
            above = passed_on(chunk[CHUNK_NWORDS - ncolumns + invocation], distance);
        wait_for_all();
    }
}

// ---- Any delta ----

// Undoes `order` deltas, which may be none. Doubling brings a distance to whole words.
void undo_deltas(uint distance, uint order)
{
    if (order != 0u && distance < body_nbytes) {
        for (; distance % 4u != 0u && distance > min(MAX_NEAR_NBYTES, 3u); distance *= 2u)
            for (uint i = 0u; i < order; i++)
                double_distance(distance);
        if (distance > MAX_NEAR_NBYTES)
            undo_far_deltas(distance / 4u, order);
        else
            for (uint i = 0u; i < order; i++)
                undo_near_delta(distance);
    }
}
