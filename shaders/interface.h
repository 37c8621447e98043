/* What the shader and the host agree on. Both the GLSL and the C compiler read this file. */
#ifndef GDTOOL_SHADERS_INTERFACE_H
#define GDTOOL_SHADERS_INTERFACE_H

/* The specialization constant: how many invocations decode a tile. A power of two. */
#define SHADER_WIDTH_ID 0
#define SHADER_MIN_WIDTH 4
#define SHADER_MAX_WIDTH 64

/* TILE_NBYTES and TILE_MAX_COMPRESSED_NBYTES. */
#define SHADER_TILE_NBYTES 65536
#define SHADER_MAX_COMPRESSED_NBYTES 262144

/* decode.comp leaves a tile of more blocks to the CPU, so that none can keep a device for long. A
 * dynamic block counts as several. */
#define SHADER_MAX_NBLOCKS 2048
#define SHADER_DYNAMIC_BLOCK_WEIGHT 8

/* The storage buffers of decode.comp. Workgroup i decodes region i and writes status i. */
#define BINDING_REGIONS 0
#define BINDING_COMPRESSED 1
#define BINDING_PLAIN 2
#define BINDING_STATUSES 3
#define NBINDINGS 4

/* The storage buffers of unfilter.comp. */
#define UNFILTER_BINDING_TILES 0
#define UNFILTER_BINDING_PLAIN 1
#define UNFILTER_BINDING_SCRATCH 2
#define UNFILTER_NBINDINGS 3
#define UNFILTER_ENTRY_NBYTES 12 /* a tile's offset, its size and its filter */

/* The values of enum tile_status. */
#define STATUS_OK 0
#define STATUS_TRUNCATED 1
#define STATUS_RESERVED_BLOCK_TYPE 2
#define STATUS_OVERSUBSCRIBED_CODE 3
#define STATUS_INCOMPLETE_CODE 4
#define STATUS_NO_END_OF_BLOCK_CODE 5
#define STATUS_REPEAT_COMES_FIRST 6
#define STATUS_RUN_PAST_LAST_LENGTH 7
#define STATUS_UNASSIGNED_CODEWORD 8
#define STATUS_RESERVED_LENGTH_SYMBOL 9
#define STATUS_DISTANCE_BEFORE_START 10
#define STATUS_TOO_LONG 11
#define STATUS_TOO_SHORT 12

/* Legal so far, but more work than a tile may take on the device. The CPU must decode it. */
#define STATUS_TOO_MANY_BLOCKS 50

/* Faults of the driver, not of the tile. */
#define STATUS_NOT_RUN 100         /* what the host fills in beforehand */
#define STATUS_CUT_SHORT 101       /* the driver ended the shader's loops early */
#define STATUS_SPLIT_WORKGROUP 102 /* the workgroup was not one subgroup */

#endif
