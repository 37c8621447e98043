// Decodes one GDeflate tile with one subgroup.
//
// The file that includes this one says where the tile is, by defining COMPRESSED_WORD(index)
// and PLAIN_WORD(index).

// Each builds on those above it.
#include "bytes.glsl"
#include "subgroup.glsl"
#include "lanes.glsl"
#include "codes.glsl"
#include "header.glsl"
#include "output.glsl"
#include "data.glsl"

// After 65,535 passes in all, some versions of lavapipe silently leave every loop after one pass.
// This loop takes 9 to 11, which the compiler cannot foresee. Two would not do: it may move the
// counting of a pass or two out of the loop.
bool do_loops_still_run()
{
    uint rest = 256u + (last_index & 1023u), npasses = 0u;
    [[dont_unroll]] do {
        rest /= 2u;
        npasses++;
    } while (rest != 0u);
    return npasses > 8u;
}

// Leaves the verdict in `status`, and the number of plain bytes in `claimed_nbytes`.
void decode_tile(uint compressed_nbytes, uint room_nbytes, uint max_nblocks)
{
    status = STATUS_OK;
    claimed_nbytes = 0u;
    refuse_if(!is_one_subgroup(), STATUS_SPLIT_WORKGROUP);
    refuse_if(compressed_nbytes < 4u * NLANES, STATUS_TRUNCATED);
    if (is_sound()) {
        start_lanes(compressed_nbytes / 4u);
        start_output(room_nbytes);
        has_fixed_codes = false;

        // Every header takes bits from lane 0, so the end of the tile ends this loop too.
        uint nblocks = 0u;
        Block block;
        do {
            block = read_block_header();
            nblocks += block.type == BLOCK_DYNAMIC ? SHADER_DYNAMIC_BLOCK_WEIGHT : 1u;
            refuse_if(nblocks > max_nblocks, STATUS_TOO_MANY_BLOCKS);
            if (is_sound() && !block.has_no_data)
                decode_data(block);
        } while (is_sound() && !block.is_final);

        if (is_sound() && chunk_start < claimed_nbytes)
            write_last_chunk(claimed_nbytes);
        if (!do_loops_still_run())
            status = STATUS_CUT_SHORT;
    }
}
