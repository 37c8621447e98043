#include "codec/encode/deflate_parser.h"

#include "base/bytes.h"
#include "codec/encode/huffman.h"

/* The stream is libdeflate's own, so nothing here checks it. */
struct reader {
    const uint8_t *stream;
    size_t at_nbits;
};

struct table {
    uint32_t mask;
    uint16_t entries[1 << MAX_CODEWORD_NBITS]; /* a symbol above a 4-bit length */
};

static uint32_t peek(const struct reader *reader)
{
    return load_le32(reader->stream + reader->at_nbits / 8) >> reader->at_nbits % 8;
}

static uint32_t take(struct reader *reader, unsigned nbits)
{
    uint32_t bits = peek(reader) & ((1U << nbits) - 1);
    reader->at_nbits += nbits;
    return bits;
}

static uint32_t take_range(struct reader *reader, struct symbol_range range)
{
    return range.base + take(reader, range.extra_nbits);
}

static unsigned take_symbol(struct reader *reader, const struct table *table)
{
    unsigned entry = table->entries[peek(reader) & table->mask];
    reader->at_nbits += entry & 15;
    return entry >> 4;
}

static void build_table(struct table *table, const uint8_t *lengths, unsigned nsymbols)
{
    uint16_t codewords[LITLEN_MAX_NLENGTHS];
    huffman_codewords(lengths, nsymbols, codewords);
    table->mask = 0;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        table->mask |= (1U << lengths[symbol]) - 1;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++) {
        unsigned nbits = lengths[symbol];
        for (uint32_t i = codewords[symbol]; nbits != 0 && i <= table->mask; i += 1U << nbits)
            table->entries[i] = (uint16_t)(symbol << 4 | nbits);
    }
}

static void read_codes(struct reader *reader, bool is_fixed, struct table *litlen,
                       struct table *distance)
{
    uint8_t lengths[NSYMBOLS] = {0};
    unsigned nlitlens = LITLEN_MAX_NLENGTHS, ndistances = DISTANCE_NSYMBOLS;
    if (is_fixed) {
        for (unsigned i = 0; i < NSYMBOLS; i++)
            lengths[i] = i < nlitlens ? fixed_litlen_nbits(i) : FIXED_DISTANCE_NBITS;
    } else {
        nlitlens = LITLEN_MIN_NLENGTHS + take(reader, 5);
        ndistances = DISTANCE_MIN_NLENGTHS + take(reader, 5);
        for (unsigned i = 0, n = PRECODE_MIN_NLENGTHS + take(reader, 4); i < n; i++)
            lengths[precode_order[i]] = (uint8_t)take(reader, 3);
        build_table(litlen, lengths, PRECODE_NSYMBOLS);
        for (unsigned at = 0, run; at < nlitlens + ndistances; at += run) {
            unsigned symbol = take_symbol(reader, litlen), length = symbol;
            run = 1;
            if (symbol >= REPEAT_SYMBOL) {
                run = take_range(reader, run_ranges[symbol - REPEAT_SYMBOL]);
                length = symbol == REPEAT_SYMBOL && at > 0 ? lengths[at - 1] : 0;
            }
            memset(lengths + at, (int)length, run);
        }
    }
    build_table(litlen, lengths, nlitlens);
    build_table(distance, lengths + nlitlens, ndistances);
}

static void read_huffman_block(struct reader *reader, bool is_fixed, struct tokens *tokens,
                               struct mark *end)
{
    struct table litlen, distance;
    read_codes(reader, is_fixed, &litlen, &distance);
    for (unsigned symbol; (symbol = take_symbol(reader, &litlen)) != END_OF_BLOCK_SYMBOL;) {
        if (symbol < END_OF_BLOCK_SYMBOL) {
            tokens_put_literal(tokens, end, (uint8_t)symbol);
            continue;
        }
        uint32_t length = symbol == LONG_LENGTH_SYMBOL
                              ? MAX_SHORT_MATCH_NBYTES
                              : take_range(reader, length_ranges[symbol - FIRST_LENGTH_SYMBOL]);
        tokens_put_match(tokens, end, length,
                         take_range(reader, distance_ranges[take_symbol(reader, &distance)]));
    }
}

unsigned deflate_parse(struct libdeflate_compressor *compressor, const uint8_t *in,
                       uint32_t in_nbytes, struct tokens *tokens,
                       struct mark marks[TILE_MAX_NBLOCKS + 1])
{
    uint8_t stream[TILE_NBYTES + 4];
    size_t stream_nbytes =
        libdeflate_deflate_compress(compressor, in, in_nbytes, stream, TILE_NBYTES);
    store_le32(stream + stream_nbytes, 0);

    struct reader reader = {stream, 0};
    struct mark end = marks[0] = (struct mark){0};
    unsigned nblocks = 0;
    while (end.nbytes < in_nbytes) {
        uint32_t type = stream_nbytes ? take(&reader, 3) >> 1 : BLOCK_STORED;
        if (type == BLOCK_STORED) {
            size_t at = divide_up(reader.at_nbits, 8);
            uint32_t nbytes = stream_nbytes ? load_le16(stream + at) : in_nbytes;
            reader.at_nbits = 8 * (at + 4 + nbytes);
            while (nbytes-- > 0)
                tokens_put_literal(tokens, &end, in[end.nbytes]);
        } else {
            read_huffman_block(&reader, type == BLOCK_FIXED, tokens, &end);
        }
        nblocks += nblocks < TILE_MAX_NBLOCKS && end.nbytes > marks[nblocks].nbytes;
        marks[nblocks] = end;
    }
    return nblocks;
}
