#include "base/gdeflate.h"

const char *tile_status_text(enum tile_status status)
{
    switch (status) {
    case TILE_OK:
        return "no error";
    case TILE_TRUNCATED:
        return "truncated tile";
    case TILE_RESERVED_BLOCK_TYPE:
        return "reserved block type";
    case TILE_OVERSUBSCRIBED_CODE:
        return "over-subscribed Huffman code";
    case TILE_INCOMPLETE_CODE:
        return "incomplete Huffman code";
    case TILE_NO_END_OF_BLOCK_CODE:
        return "no end-of-block code";
    case TILE_REPEAT_COMES_FIRST:
        return "repeat with no previous code length";
    case TILE_RUN_PAST_LAST_LENGTH:
        return "run past the last code length";
    case TILE_UNASSIGNED_CODEWORD:
        return "unassigned codeword";
    case TILE_RESERVED_LENGTH_SYMBOL:
        return "reserved length symbol";
    case TILE_DISTANCE_BEFORE_START:
        return "match distance before the start of the tile";
    case TILE_TOO_LONG:
        return "tile is longer than its stated size or 64 KiB";
    case TILE_TOO_SHORT:
        return "tile is shorter than its stated size";
    case TILE_UNKNOWN_FILTER:
        return "unknown filter";
    case TILE_DAMAGED:
        return "damaged (checksum mismatch)";
    case TILE_PLAIN_MISMATCH:
        return "checksum mismatch in the decoded data";
    case TILE_GPU_MISMATCH:
        return "checksum mismatch in what the GPU decoded";
    case TILE_DECLINED:
        return "too many blocks for the device's watchdog or loop limit";
    case TILE_NOT_READ:
        return "not read";
    }
    return "unknown tile status";
}
