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

static inline void widen(uint32_t *restrict to, const uint8_t *restrict from, size_t nbytes)
{
    for (size_t i = 0; i < nbytes; i++)
        to[i] = from[i];
}

void lanes_put_bytes(struct lane_writer *lanes, const uint8_t *bytes, size_t nbytes)
{
    uint32_t *bits = lanes->bits + lanes->nsteps;
    size_t at = 0;
    for (; at + TILE_NLANES <= nbytes; at += TILE_NLANES)
        widen(bits + at, bytes + at, TILE_NLANES); /* a constant count, which compilers vectorise */
    widen(bits + at, bytes + at, nbytes - at);
    memset(lanes->nbits + lanes->nsteps, 8, nbytes);
    lanes->nsteps += nbytes;
    lanes_end_phase(lanes);
}

static inline void put_token(uint32_t *bits, uint8_t *nbits, const struct lanes_code *codes,
                             uint32_t token)
{
    const struct lanes_code *code = &codes[token_symbol(token)];
    *bits = code->codeword | token_extra(token) << code->codeword_nbits;
    *nbits = code->step_nbits;
}

static struct lanes_dealer deal(struct lane_writer *lanes, const struct lanes_code *codes,
                                struct lanes_dealer dealer, const uint32_t *stop)
{
    while (dealer.litlens < stop) {
        uint32_t *bits = lanes->bits + lanes->nsteps;
        uint8_t *nbits = lanes->nbits + lanes->nsteps;
        lanes->nsteps += TILE_NLANES;
        uint32_t idle = ~dealer.owing;
        for (; dealer.owing != 0; dealer.owing &= dealer.owing - 1) {
            unsigned lane = trailing_zeros(dealer.owing);
            put_token(bits + lane, nbits + lane, codes, *dealer.distances++);
        }
        for (; idle != 0; idle &= idle - 1) {
            unsigned lane = trailing_zeros(idle);
            uint32_t token = *dealer.litlens++;
            put_token(bits + lane, nbits + lane, codes, token);
            dealer.owing |= (uint32_t)token_is_length(token) << lane;
        }
    }
    return dealer;
}

void lanes_put_tokens(struct lane_writer *lanes, const struct lanes_code *codes,
                      const struct tokens *tokens, struct mark start, struct mark end)
{
    struct lanes_dealer dealer = {tokens->litlens + start.nlitlens,
                                  tokens->distances + start.ndistances, 0};
    const uint32_t *last = tokens->litlens + end.nlitlens;
    if (last - dealer.litlens > TILE_NLANES)
        dealer = lanes->deal(lanes, codes, dealer, last - TILE_NLANES);

    uint32_t tail[3 * TILE_NLANES];
    size_t nleft = (size_t)(last - dealer.litlens);
    for (size_t i = 0; i < ARRAY_LENGTH(tail); i++)
        tail[i] = IDLE_TOKEN;
    memcpy(tail, dealer.litlens, nleft * sizeof *tail);
    tail[nleft] = END_OF_BLOCK_SYMBOL;
    dealer.litlens = tail;
    dealer = lanes->deal(lanes, codes, dealer, tail + nleft + 1);
    if (dealer.owing != 0)
        lanes->deal(lanes, codes, dealer, dealer.litlens + 1);
}

struct lanes_totals lanes_sum(const struct lane_writer *lanes)
{
    /* Narrow sums go faster, and this many rounds of 31 bits fit them. */
    const size_t batch_nsteps = 2048 * TILE_NLANES;
    struct lanes_totals totals = {{0}};
    for (size_t step = 0; step < lanes->nsteps;) {
        uint16_t sums[TILE_NLANES] = {0};
        for (size_t end = min_u64(step + batch_nsteps, lanes->nsteps); step < end;
             step += TILE_NLANES) {
            for (size_t lane = 0; lane < TILE_NLANES; lane++)
                sums[lane] += lanes->nbits[step + lane];
        }
        for (size_t lane = 0; lane < TILE_NLANES; lane++)
            totals.nbits[lane] += sums[lane];
    }
    return totals;
}

size_t lanes_tile_nbytes(const struct lanes_totals *totals)
{
    size_t nwords = TILE_NLANES; /* each lane reads one word ahead */
    for (size_t lane = 0; lane < TILE_NLANES; lane++)
        nwords += (totals->nbits[lane] + 31) / 32;
    return 4 * nwords;
}

/* Runs the decoder backwards, from the last word to the first. A lane then already holds the bits
 * of a word when it comes to the refill that reads it, so no word is reserved and filled later. */
static void interleave(const struct lane_writer *lanes, const uint32_t *unused_nbits, uint8_t *end)
{
    uint64_t queues[TILE_NLANES] = {0};
    uint32_t surplus_nbits[TILE_NLANES]; /* what a queue holds beyond 32 bits */
    memcpy(surplus_nbits, unused_nbits, sizeof surplus_nbits);

    uint8_t *word = end - 4;
    for (size_t round = lanes->nsteps; round > 0;) {
        round -= TILE_NLANES;
#pragma GCC unroll 8
        for (size_t lane = TILE_NLANES; lane-- > 0;) {
            unsigned nbits = lanes->nbits[round + lane], sum = surplus_nbits[lane] + nbits;
            /* Without a refill, a later step overwrites this word. */
            store_le32(word, (uint32_t)(queues[lane] >> surplus_nbits[lane]));
            word -= (size_t)(sum / 32) * 4;
            surplus_nbits[lane] = sum % 32;
            queues[lane] = queues[lane] << nbits | lanes->bits[round + lane];
        }
    }
    for (size_t lane = 0; lane < TILE_NLANES; lane++)
        store_le32(word - 4 * (TILE_NLANES - 1 - lane), (uint32_t)queues[lane]);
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
    lanes->interleave = interleave;
#ifdef __x86_64__
    if (simd_has_avx2(simd))
        lanes_use_avx2(lanes);
#else
    (void)simd;
#endif
}
