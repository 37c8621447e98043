// Undoes the split and the bias, from the tile to the scratch memory.
//
// A group is as many records as give each worker a word. Each field's share of it is whole words,
// which are loaded side by side into a row of the chunk. That row is the group, split as if it were
// the whole body, so an invocation finds its four bytes at the same places in every row.

const uint BATCH_NGROUPS = 8u;

struct Field {
    uint start, nbytes;
};

Field field_at(uint offset)
{
    Field field = Field(offset, 1u);
    if (steps.field_ends != 0u) {
        field.start = uint(findMSB(bitfieldExtract(steps.field_ends, 0, int(offset))) + 1);
        field.nbytes = uint(findLSB(steps.field_ends >> field.start) + 1);
    }
    return field;
}

// Where a split of `nrecords` puts byte `position`.
uint split_position(uint position, uint nrecords)
{
    uint record = position / steps.record_nbytes, offset = position - record * steps.record_nbytes;
    Field field = field_at(offset);
    uint split = field.start * nrecords + record * field.nbytes + offset - field.start;
    return mix(position, split, record < nrecords);
}

// The slow way to word `index` of the body, with its bias.
uint gather_word(uint index)
{
    uint word = 0u;
    [[unroll]] for (uint i = 0u; i < 4u; i++) {
        uint at = steps.skip_nbytes + split_position(min(4u * index + i, body_nbytes - 1u),
                                                     body_nbytes / steps.record_nbytes);
        word |= (PLAIN_WORD(at / 4u) >> at % 4u * 8u & 0xFFu) << 8u * i;
    }
    return word;
}

// Fills the rows with this invocation's word of each group, from byte `at` and `step` words apart.
void load_groups(uint at, uint step, bool are_aligned)
{
    uint words[BATCH_NGROUPS];
    [[unroll]] for (uint i = 0u; i < BATCH_NGROUPS; i++)
        words[i] = PLAIN_WORD(at / 4u + i * step);
    if (!are_aligned)
        [[unroll]] for (uint i = 0u; i < BATCH_NGROUPS; i++)
            words[i] = across(words[i], PLAIN_WORD(nwords_in(at) + i * step), at % 4u);
    [[unroll]] for (uint i = 0u; i < BATCH_NGROUPS; i++)
        chunk[i * NWORKERS + invocation] = words[i];
}

// Stores the bytes at `places` in each row, as words `step` apart from `index`.
void store_groups(uvec4 places, uint index, uint step)
{
    uint words[BATCH_NGROUPS];
    [[unroll]] for (uint i = 0u; i < BATCH_NGROUPS; i++) {
        uvec4 at = i * NWORKERS + places / 4u;
        words[i] = pick_bytes(uvec4(chunk[at.x], chunk[at.y], chunk[at.z], chunk[at.w]), places);
    }
    if (steps.number_nbytes > 1u)
        [[unroll]] for (uint i = 0u; i < BATCH_NGROUPS; i++)
            words[i] = add(words[i], numbers.minus_bias);
    [[unroll]] for (uint i = 0u; i < BATCH_NGROUPS; i++, index += step)
        SCRATCH_WORD(index) = words[i];
}

// There is at least a batch of groups. The last batch may overlap the one before.
void join_groups(uint ngroups, uint group_nrecords)
{
    uint nrecords = body_nbytes / steps.record_nbytes;
    uint group_nwords = group_nrecords * steps.record_nbytes / 4u;
    Field field = field_at(min(4u * invocation / group_nrecords, steps.record_nbytes - 1u));
    uint at = steps.skip_nbytes + field.start * (nrecords - group_nrecords) + 4u * invocation;
    uint step = field.nbytes * group_nrecords / 4u;
    uvec4 places;
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        places[i] = split_position(4u * invocation + i, group_nrecords);

    for (uint ndone = 0u; ndone < ngroups; ndone += BATCH_NGROUPS) {
        uint group = min(ndone, ngroups - BATCH_NGROUPS);
        if (invocation < group_nwords)
            load_groups(at + 4u * group * step, step, (steps.skip_nbytes | nrecords) % 4u == 0u);
        barrier();
        if (invocation < group_nwords)
            store_groups(places, group * group_nwords + invocation, group_nwords);
        barrier();
    }
}

// For a filter that has no skip, split or bias.
void copy_pages(uint npages)
{
    for (uint strand = invocation; strand < npages * PAGE_NSTRANDS; strand += NINVOCATIONS) {
        uint words[STRAND_NWORDS];
        [[unroll]] for (uint i = 0u; i < STRAND_NWORDS; i++)
            words[i] = OUTPUT_STRAND(plain, strand, i);
        [[unroll]] for (uint i = 0u; i < STRAND_NWORDS; i++)
            SCRATCH_STRAND(scratch, strand, i) = words[i];
    }
}

void join_fields()
{
    uint group_nrecords = NWORKERS / steps.record_nbytes * 4u, ndone = 0u;
    uint group_nbytes = group_nrecords * steps.record_nbytes;
    if (steps.record_nbytes == 1u && steps.number_nbytes == 1u) {
        ndone = body_nbytes / 4u / PAGE_NWORDS * PAGE_NWORDS;
        copy_pages(ndone / PAGE_NWORDS);
    } else if (group_nbytes != 0u && body_nbytes >= BATCH_NGROUPS * group_nbytes) {
        join_groups(body_nbytes / group_nbytes, group_nrecords);
        ndone = body_nbytes / group_nbytes * group_nbytes / 4u;
    }
    for (uint i = ndone + invocation; i < nwords_in(body_nbytes); i += NINVOCATIONS)
        SCRATCH_WORD(i) = add(gather_word(i), numbers.minus_bias);
    wait_for_all();
}

// The bytes after the last whole number have no bias and no deltas, so they are taken anew.
void restore_spare_bytes()
{
    uint end = body_nbytes - body_nbytes % steps.number_nbytes, index = (body_nbytes - 1u) / 4u;
    if (end != body_nbytes && invocation == 0u)
        SCRATCH_WORD(index) =
            bitfieldInsert(gather_word(index), SCRATCH_WORD(index), 0, int(end % 4u * 8u));
    wait_for_all();
}
