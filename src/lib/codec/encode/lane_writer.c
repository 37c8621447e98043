#include "codec/encode/lane_writer.h"

#include "base/bytes.h"

enum {
    /* Fills the lanes after the end of a block, with no bits. */
    IDLE_TOKEN = LITLEN_NSYMBOLS,
};

void lanes_end_phase(struct lane_writer *lanes)
{
    while (lanes->nsteps % TILE_NLANES != 0)
        lanes_put(lanes, 0, 0);
}

/* Each lane's bytes from four rounds, as one word. Compilers vectorise these loops. */
static inline void join_rounds(uint32_t *restrict words, const uint8_t *restrict bytes)
{
    uint8_t pairs[2][2 * TILE_NLANES];
    for (size_t half = 0; half < 2; half++, bytes += 2 * TILE_NLANES) {
        for (size_t lane = 0; lane < TILE_NLANES; lane++) {
            pairs[half][2 * lane] = bytes[lane];
            pairs[half][2 * lane + 1] = bytes[TILE_NLANES + lane];
        }
    }
    uint16_t halves[2][TILE_NLANES], both[2 * TILE_NLANES];
    memcpy(halves, pairs, sizeof halves);
    for (size_t lane = 0; lane < TILE_NLANES; lane++) {
        both[2 * lane] = halves[0][lane];
        both[2 * lane + 1] = halves[1][lane];
    }
    memcpy(words, both, sizeof both);
}

void lanes_put_bytes(struct lane_writer *lanes, const uint8_t *bytes, size_t nbytes)
{
    size_t at = 0;
    for (; at + 4 * TILE_NLANES <= nbytes; at += 4 * TILE_NLANES)
        join_rounds(lanes->bits + lanes->nsteps + at / 4, bytes + at);
    memset(lanes->nbits + lanes->nsteps, FOUR_BYTES_NBITS, at / 4);
    lanes->nsteps += at / 4;
    for (; at < nbytes; at++)
        lanes_put(lanes, bytes[at], 8);
    lanes_end_phase(lanes);
}

static struct lanes_dealer deal(struct lanes_dealer dealer, const uint32_t *stop)
{
    for (; dealer.litlens < stop; dealer.dealt += TILE_NLANES) {
        uint32_t idle = ~dealer.owing;
        for (; dealer.owing != 0; dealer.owing &= dealer.owing - 1)
            dealer.dealt[trailing_zeros(dealer.owing)] = *dealer.distances++;
        for (; idle != 0; idle &= idle - 1) {
            unsigned lane = trailing_zeros(idle);
            uint32_t token = dealer.dealt[lane] = *dealer.litlens++;
            dealer.owing |= (uint32_t)token_is_length(token) << lane;
        }
    }
    return dealer;
}

static void code(struct lane_writer *lanes, const struct lanes_code *codes, const uint32_t *tokens,
                 size_t ntokens, bool are_literals)
{
    (void)are_literals;
    uint32_t *bits = lanes->bits + lanes->nsteps;
    uint8_t *nbits = lanes->nbits + lanes->nsteps;
#pragma GCC unroll 8
    for (size_t i = 0; i < ntokens; i++) {
        const struct lanes_code *found = &codes[token_symbol(tokens[i])];
        bits[i] = found->codeword | token_extra(tokens[i]) << found->codeword_nbits;
        nbits[i] = found->step_nbits;
    }
    lanes->nsteps += ntokens;
}

void lanes_put_tokens(struct lane_writer *lanes, const struct lanes_code *codes,
                      const struct tokens *tokens, struct mark start, struct mark end)
{
    const uint32_t *litlens = tokens->litlens + start.nlitlens;
    const uint32_t *last = tokens->litlens + end.nlitlens;
    if (start.ndistances == end.ndistances) {
        /* Literals alone are dealt in their own order. */
        size_t count = (size_t)(last - litlens) / TILE_NLANES * TILE_NLANES;
        lanes->code(lanes, codes, litlens, count, true);
        litlens += count;
    }
    uint32_t *dealt = lanes->bits + lanes->nsteps;
    struct lanes_dealer dealer = {litlens, tokens->distances + start.ndistances, dealt, 0};
    if (last - litlens > TILE_NLANES)
        dealer = lanes->deal(dealer, last - TILE_NLANES);

    uint32_t tail[3 * TILE_NLANES];
    size_t nleft = (size_t)(last - dealer.litlens);
    for (size_t i = 0; i < ARRAY_LENGTH(tail); i++)
        tail[i] = IDLE_TOKEN;
    memcpy(tail, dealer.litlens, nleft * sizeof *tail);
    tail[nleft] = END_OF_BLOCK_SYMBOL;
    dealer.litlens = tail;
    dealer = lanes->deal(dealer, tail + nleft + 1);
    if (dealer.owing != 0)
        dealer = lanes->deal(dealer, dealer.litlens + 1);
    lanes->code(lanes, codes, dealt, (size_t)(dealer.dealt - dealt), false);
}

struct lanes_totals lanes_sum(const struct lane_writer *lanes)
{
    /* Narrow sums go faster: four rounds fit a byte, and this many fit 16 bits. */
    const size_t batch_nsteps = 1024 * TILE_NLANES;
    struct lanes_totals totals = {{0}};
    size_t step = 0, fours_nsteps = lanes->nsteps - lanes->nsteps % (4 * TILE_NLANES);
    while (step < fours_nsteps) {
        uint16_t sums[TILE_NLANES] = {0};
        for (size_t end = min_u64(step + batch_nsteps, fours_nsteps); step < end;
             step += 4 * TILE_NLANES) {
            const uint8_t(*rounds)[TILE_NLANES] = (const void *)(lanes->nbits + step);
            for (size_t lane = 0; lane < TILE_NLANES; lane++)
                sums[lane] += (uint8_t)(rounds[0][lane] + rounds[1][lane] + rounds[2][lane] +
                                        rounds[3][lane]);
        }
        for (size_t lane = 0; lane < TILE_NLANES; lane++)
            totals.nbits[lane] += sums[lane];
    }
    for (; step < lanes->nsteps; step++)
        totals.nbits[step % TILE_NLANES] += lanes->nbits[step];
    return totals;
}

size_t lanes_tile_nbytes(const struct lanes_totals *totals)
{
    size_t nwords = TILE_NLANES; /* each lane reads one word ahead */
    for (size_t lane = 0; lane < TILE_NLANES; lane++)
        nwords += (totals->nbits[lane] + 31) / 32;
    return 4 * nwords;
}

struct queue {
    uint64_t bits;
    uint32_t surplus_nbits; /* beyond 32 */
};

/* Takes back one step. Returns where the next word goes. */
static inline uint8_t *unstep(struct queue *queue, uint32_t bits, unsigned nbits, uint8_t *word)
{
    unsigned sum = queue->surplus_nbits + nbits;
    /* Without a refill, a later step overwrites this word. */
    store_le32(word, (uint32_t)(queue->bits >> queue->surplus_nbits));
    *queue = (struct queue){queue->bits << nbits | bits, sum % 32};
    return word - (size_t)(sum / 32) * 4;
}

/* Runs the decoder backwards, from the last word to the first. A lane then already holds the bits
 * of a word when it comes to the refill that reads it, so no word is reserved and filled later. */
static void interleave(const struct lane_writer *lanes, const uint32_t *unused_nbits, uint8_t *end)
{
    struct queue queues[TILE_NLANES];
    for (size_t lane = 0; lane < TILE_NLANES; lane++)
        queues[lane] = (struct queue){0, unused_nbits[lane]};

    uint8_t *word = end - 4;
    for (size_t round = lanes->nsteps; round > 0;) {
        round -= TILE_NLANES;
        const uint32_t *bits = lanes->bits + round;
        if (lanes->nbits[round] != FOUR_BYTES_NBITS) {
#pragma GCC unroll 8
            for (size_t lane = TILE_NLANES; lane-- > 0;)
                word = unstep(&queues[lane], bits[lane], lanes->nbits[round + lane], word);
            continue;
        }
        for (unsigned byte = 4; byte-- > 0;) {
#pragma GCC unroll 8
            for (size_t lane = TILE_NLANES; lane-- > 0;)
                word = unstep(&queues[lane], bits[lane] >> 8 * byte & 0xFF, 8, word);
        }
    }
    for (size_t lane = 0; lane < TILE_NLANES; lane++)
        store_le32(word - 4 * (TILE_NLANES - 1 - lane), (uint32_t)queues[lane].bits);
}

void lanes_interleave(const struct lane_writer *lanes, const struct lanes_totals *totals,
                      uint8_t *out)
{
    uint32_t unused_nbits[TILE_NLANES];
    for (size_t lane = 0; lane < TILE_NLANES; lane++)
        unused_nbits[lane] = -totals->nbits[lane] % 32;
    lanes->interleave(lanes, unused_nbits, out + lanes_tile_nbytes(totals));
}

void lanes_init(struct lane_writer *lanes, enum simd simd)
{
    lanes->deal = deal;
    lanes->code = code;
    lanes->interleave = interleave;
#ifdef __x86_64__
    if (simd_has_avx2(simd))
        lanes_use_avx2(lanes);
#else
    (void)simd;
#endif
}
