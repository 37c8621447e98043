/* The decoder's kernel for AArch64. */
#include "base/compiler.h"

#ifdef HAVE_NEON_KERNELS
#include <arm_neon.h>

#include "codec/decode/kernel.h"
#include "codec/shuffles.h"

enum {
    VECTOR_NLANES = 4
};

/* As lanes_peek, for four lanes. A negative count shifts to the right. */
static inline uint32x4_t peek_vector(const struct lanes *lanes, size_t lane)
{
    int32x4_t spare_nbits = vreinterpretq_s32_u32(vld1q_u32(lanes->spare_nbits + lane));
    return vshlq_u32(vld1q_u32(lanes->older + lane), spare_nbits - (int32_t)WORD_NBITS) |
           vshlq_u32(vld1q_u32(lanes->newer + lane), spare_nbits);
}

/* Eight lanes, as two vectors of words. Where 16 bits do, they make one vector. */
struct neon_group {
    uint32x4_t windows[2], entries[2];
};

static inline uint16x8_t low_halves(const uint32x4_t words[2])
{
    return vuzp1q_u16(vreinterpretq_u16_u32(words[0]), vreinterpretq_u16_u32(words[1]));
}

static inline uint16x8_t high_halves(const uint32x4_t words[2])
{
    return vuzp2q_u16(vreinterpretq_u16_u32(words[0]), vreinterpretq_u16_u32(words[1]));
}

/* Which of the entries have a flag from their high half set. */
static inline size_t flag_mask(const struct neon_group *group, uint32_t flag)
{
    uint16x8_t flagged = vtstq_u16(high_halves(group->entries), vdupq_n_u16(flag >> 16));
    return vaddvq_u16(flagged & (uint16x8_t){1, 2, 4, 8, 16, 32, 64, 128});
}

static inline uint32x4_t step_nbits(uint32x4_t entries)
{
    return entries >> ENTRY_STEP_SHIFT & 31;
}

/* As entry_value, in the low half of each element. */
static inline uint32x4_t entry_values(uint32x4_t entries, uint32x4_t windows)
{
    uint32x4_t steps = windows & ~(vdupq_n_u32(UINT32_MAX) << step_nbits(entries));
    return entries + (steps >> (entries >> ENTRY_CODEWORD_SHIFT & 31));
}

static inline uint32x4_t gather(const uint32_t *origin, uint32x4_t indices)
{
    return (uint32x4_t){origin[(int32_t)indices[0]], origin[(int32_t)indices[1]],
                        origin[(int32_t)indices[2]], origin[(int32_t)indices[3]]};
}

static inline struct neon_group look_up(const struct lanes *lanes, size_t lane,
                                        const uint32_t *origin, uint32_t owing)
{
    struct neon_group group;
#pragma GCC unroll 2
    for (size_t i = 0; i < 2; i++, lane += VECTOR_NLANES) {
        uint32x4_t owes = vtstq_u32(vdupq_n_u32(owing >> lane), (uint32x4_t){1, 2, 4, 8});
        group.windows[i] = peek_vector(lanes, lane);
        group.entries[i] = gather(origin, (group.windows[i] & (uint32_t)TABLE_INDEX_MASK) |
                                              (owes & (uint32_t)TABLE_DISTANCE_INDEX));
    }
    return group;
}

static inline void follow_links(struct neon_group *group, const uint32_t *origin)
{
#pragma GCC unroll 2
    for (size_t i = 0; i < 2; i++) {
        uint32x4_t entries = group->entries[i];
        uint32x4_t is_link = vceqq_u32(entries & (uint32_t)ENTRY_KIND, vdupq_n_u32(ENTRY_LINK));
        uint32x4_t targets = entry_values(entries, group->windows[i]) & 0xFFFF & is_link;
        group->entries[i] = vbslq_u32(is_link, gather(origin, targets), entries);
    }
}

/* As lanes_skip, for four lanes. A lane that refills takes the word after those of lower lanes. */
static inline void skip(struct lanes *lanes, size_t lane, uint32x4_t nbits)
{
    uint32x4_t spare_nbits = vld1q_u32(lanes->spare_nbits + lane);
    uint32x4_t refills = vcgtq_u32(nbits, spare_nbits);
    vst1q_u32(lanes->spare_nbits + lane, (spare_nbits - nbits) & (WORD_NBITS - 1));

    uint32x4_t none = vdupq_n_u32(0);
    uint32x4_t counts = refills + vextq_u32(none, refills, 3);
    counts = -(counts + vextq_u32(none, counts, 2));
    uint8x16_t offsets = vreinterpretq_u8_u32((counts - 1) * 0x04040404 + 0x03020100);
    uint32x4_t words = vreinterpretq_u32_u8(vqtbl1q_u8(vld1q_u8(lanes->next), offsets));
    lanes->next += WORD_NBYTES * counts[3];

    uint32x4_t newer = vld1q_u32(lanes->newer + lane);
    vst1q_u32(lanes->older + lane, vbslq_u32(refills, newer, vld1q_u32(lanes->older + lane)));
    vst1q_u32(lanes->newer + lane, vbslq_u32(refills, words, newer));
}

/* Moves the mask's items to the front. */
static inline uint16x8_t pack(uint16x8_t items, size_t mask)
{
    uint16x8_t order = vmovl_u8(vcreate_u8(shuffles.pack[mask]));
    uint8x16_t offsets = vreinterpretq_u8_u16(order * 0x0202 + 0x0100);
    return vreinterpretq_u16_u8(vqtbl1q_u8(vreinterpretq_u8_u16(items), offsets));
}

/* Queues the symbols, none of them special. Returns which lanes now owe a distance. */
static inline size_t queue_symbols(const struct neon_group *group, size_t owing,
                                   struct symbol_queue *queue)
{
    size_t lengths = flag_mask(group, ENTRY_LENGTH);
    size_t takers = owing ^ (GROUP_NMASKS - 1);
    uint32x4_t wide_values[2] = {entry_values(group->entries[0], group->windows[0]),
                                 entry_values(group->entries[1], group->windows[1])};
    uint16x8_t values = low_halves(wide_values);
    uint16x8_t slots =
        vaddw_u8(vdupq_n_u16((uint16_t)queue->nslots), vcreate_u8(shuffles.deal[takers]));

    vst1q_u16(queue->distances + queue->ndistances, pack(values, owing));
    queue->ndistances += (size_t)POPCOUNT(owing);
    uint16x8x2_t fields = {{pack(values, lengths), pack(slots, lengths)}};
    vst2q_u16((uint16_t *)(queue->lengths + queue->nlengths), fields);
    queue->nlengths += (size_t)POPCOUNT(lengths);
    vst1_u8(queue->slots + queue->nslots,
            vtbl1_u8(vmovn_u16(values), vcreate_u8(shuffles.pack[takers])));
    queue->nslots += (size_t)POPCOUNT(takers);
    return lengths;
}

struct turn neon_decode_symbols(struct lanes *lanes, const struct code_table *table,
                                struct symbol_queue *queue, uint32_t owing,
                                struct tile_output ahead)
{
    const uint32_t *origin = table_origin(table);
    while (!queue_is_full(queue) && lanes_unread_nbytes(lanes) >= ROUND_MAX_NBYTES) {
        output_prefetch(&ahead);
        for (unsigned lane = 0; lane < TILE_NLANES; lane += GROUP_NLANES) {
            struct neon_group group = look_up(lanes, lane, origin, owing);
            if (RARELY(flag_mask(&group, ENTRY_SPECIAL))) {
                follow_links(&group, origin);
                if (flag_mask(&group, ENTRY_SPECIAL))
                    return (struct turn){lane, owing};
            }
            skip(lanes, lane, step_nbits(group.entries[0]));
            skip(lanes, lane + VECTOR_NLANES, step_nbits(group.entries[1]));
            size_t owed = (owing >> lane) % GROUP_NMASKS;
            owing ^= (uint32_t)(owed | queue_symbols(&group, owed, queue)) << lane;
        }
    }
    return (struct turn){0, owing};
}

void neon_decode_literals(struct lanes *lanes, const struct code_table *table,
                          struct tile_output *output)
{
    const uint32_t *origin = table_origin(table);
    for (; round_fits(lanes->next, lanes->end, output); output->next += TILE_NLANES) {
        struct neon_group groups[NGROUPS];
#pragma GCC unroll 4
        for (size_t i = 0; i < NGROUPS; i++) {
            groups[i] = look_up(lanes, i * GROUP_NLANES, origin, 0);
            if (RARELY(flag_mask(&groups[i], ENTRY_NOT_LITERAL))) {
                follow_links(&groups[i], origin);
                if (flag_mask(&groups[i], ENTRY_NOT_LITERAL))
                    return;
            }
        }
#pragma GCC unroll 4
        for (size_t i = 0, lane = 0; i < NGROUPS; i++, lane += GROUP_NLANES) {
            skip(lanes, lane, step_nbits(groups[i].entries[0]));
            skip(lanes, lane + VECTOR_NLANES, step_nbits(groups[i].entries[1]));
            vst1_u8(output->next + lane, vmovn_u16(low_halves(groups[i].entries)));
        }
    }
}

/* Four lanes' windows give a byte to each round. This writes sixteen lanes of four rounds. */
static inline void store_rounds(uint8_t *out, const struct lanes *lanes, size_t lane)
{
    uint16x8_t halves[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < ARRAY_LENGTH(halves); i++)
        halves[i] = vreinterpretq_u16_u32(peek_vector(lanes, lane + i * VECTOR_NLANES));
    uint16x8x2_t low = vuzpq_u16(halves[0], halves[1]);
    uint16x8x2_t high = vuzpq_u16(halves[2], halves[3]);
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; half++) {
        uint8x16x2_t rounds =
            vuzpq_u8(vreinterpretq_u8_u16(low.val[half]), vreinterpretq_u8_u16(high.val[half]));
        vst1q_u8(out + 2 * half * TILE_NLANES + lane, rounds.val[0]);
        vst1q_u8(out + (2 * half + 1) * TILE_NLANES + lane, rounds.val[1]);
    }
}

void neon_copy_stored(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                      size_t nbytes)
{
    for (size_t at = 0; at < nbytes; at += ROUND_MAX_NBYTES) {
        store_rounds(out + at, lanes, 0);
        store_rounds(out + at, lanes, TILE_NLANES / 2);
        lanes_refill_all(lanes, order);
    }
}
#endif
