/* Gets the code lengths of a fixed or dynamic block. */
#include "codec/decode/header.h"

static enum tile_status read_precode(struct lanes *lanes, unsigned nlengths, uint32_t *precode)
{
    uint8_t lengths[PRECODE_NSYMBOLS] = {0};
    for (unsigned lane = 0; lane < nlengths; lane++)
        lengths[precode_order[lane]] = (uint8_t)lanes_take(lanes, lane, 3);
    return table_build_precode(precode, lengths);
}

static enum tile_status read_lengths(struct lanes *lanes, const uint32_t *precode,
                                     struct code_lengths lengths, read_lengths_fn *read_bulk)
{
    uint32_t first = precode[lanes_peek(lanes, 0) % PRECODE_NENTRIES];
    if (first & PRECODE_REPEAT) {
        lanes_skip(lanes, 0, entry_step_nbits(first));
        return TILE_REPEAT_COMES_FIRST;
    }
    size_t lane = read_bulk ? read_bulk(lanes, precode, &lengths) : 0;
    for (; lengths.next < lengths.end; lane = (lane + 1) % TILE_NLANES) {
        uint32_t window = lanes_peek(lanes, lane);
        uint32_t entry = precode[window % PRECODE_NENTRIES];
        if (entry & ENTRY_SPECIAL)
            return TILE_UNASSIGNED_CODEWORD;
        lanes_skip(lanes, lane, entry_step_nbits(entry));
        uint16_t value = entry_value(entry, window);
        if ((uint8_t)value > lengths.end - lengths.next)
            return TILE_RUN_PAST_LAST_LENGTH;
        code_lengths_append(&lengths, (entry & PRECODE_REPEAT) | value);
    }
    return TILE_OK;
}

enum tile_status header_read_codes(struct lanes *lanes, struct table *table,
                                   const struct kernel *kernel)
{
    unsigned litlen_nlengths = LITLEN_MIN_NLENGTHS + lanes_take(lanes, 0, 5);
    unsigned distance_nlengths = DISTANCE_MIN_NLENGTHS + lanes_take(lanes, 0, 5);
    unsigned precode_nlengths = PRECODE_MIN_NLENGTHS + lanes_take(lanes, 0, 4);

    uint32_t precode[PRECODE_NENTRIES];
    enum tile_status status = read_precode(lanes, precode_nlengths, precode);
    if (status != TILE_OK)
        return status;

    uint8_t lengths[MAX_NLENGTHS + sizeof(uint64_t)] = {0};
    uint8_t *end = lengths + litlen_nlengths + distance_nlengths;
    status =
        read_lengths(lanes, precode, (struct code_lengths){lengths, end, 0}, kernel->read_lengths);
    if (status != TILE_OK)
        return status;
    if (lengths[END_OF_BLOCK_SYMBOL] == 0)
        return TILE_NO_END_OF_BLOCK_CODE;
    return kernel->build_table(table, lengths, litlen_nlengths, distance_nlengths);
}

void header_use_fixed_codes(struct table *table, const struct kernel *kernel)
{
    uint8_t lengths[MAX_NLENGTHS];
    for (unsigned symbol = 0; symbol < LITLEN_MAX_NLENGTHS; symbol++)
        lengths[symbol] = (uint8_t)fixed_litlen_nbits(symbol);
    memset(lengths + LITLEN_MAX_NLENGTHS, FIXED_DISTANCE_NBITS, DISTANCE_NSYMBOLS);
    kernel->build_table(table, lengths, LITLEN_MAX_NLENGTHS, DISTANCE_NSYMBOLS);
}
