/* What the shaders and the host agree on. Both the GLSL and the C compiler read this file. */
#ifndef GDTOOL_SHADERS_INTERFACE_H
#define GDTOOL_SHADERS_INTERFACE_H

/* The specialization constant: how many invocations take a tile. For the decoder, a power of two.
 */
#define SHADER_WIDTH_ID 0
#define SHADER_MIN_WIDTH 4
#define SHADER_MAX_WIDTH 64

#define SHADER_TILE_NBYTES 65536

/* A legal tile can hold 200,000 empty blocks, which could trip a GPU's watchdog. At this limit the
 * worst tile is about ten times the usual work. A dynamic block counts as several. */
#define SHADER_MAX_NBLOCKS 2048
#define SHADER_DYNAMIC_BLOCK_WEIGHT 8

/* The storage buffers of a shader that is built with BOUND. */
#define BINDING_INPUT 0   /* the regions, their count, their filters and the tiles */
#define BINDING_OUTPUT 1  /* the plain bytes and the statuses */
#define BINDING_SCRATCH 2 /* for unfilter.comp */
#define NBINDINGS 3

/* What checksum.comp is to do, as bits. */
#define CHECK_COMPRESSED 1u
#define CHECK_PLAIN 2u
#define CHECK_REPORTS 4u /* writes the plain CRCs */
#define CHECK_ADMITS 8u  /* writes a count, and a table of the regions that have passed */
#define ADMITTED_OFFSET 8u
#define ADMITTED_STRIDE 40u

/* What is wrong with a tile: the values of enum tile_status. */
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
#define STATUS_UNKNOWN_FILTER 13
#define STATUS_DAMAGED 14
#define STATUS_GPU_MISMATCH 16

/* Legal so far, but more work than a tile may take on the device. The CPU must decode it. */
#define STATUS_TOO_MANY_BLOCKS 50

#define STATUS_UNALIGNED 60 /* the region has an address that is not a multiple of 4 */

/* Faults of the driver, not of the tile. */
#define STATUS_NOT_RUN 100         /* what the host fills in beforehand */
#define STATUS_CUT_SHORT 101       /* the driver ended the shader's loops early */
#define STATUS_SPLIT_WORKGROUP 102 /* the workgroup was not one subgroup */

#endif
