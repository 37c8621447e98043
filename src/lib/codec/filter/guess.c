/* Turns a tile's periods into filters worth trying. */
#include "codec/filter/choose.h"

#include "base/bytes.h"

enum {
    MAX_WORD_NBYTES = 4,
    MAX_UNORDERED_NPLANES = 8,
    MAX_PIXEL_NBYTES = 4, /* a longer record is taken for a row of numbers */

    /* A column starts a word if it is this much noisier than the column before. */
    WORD_LEAP_FACTOR = 8,
    WORD_LEAP_MARGIN = 1000,

    /* Blocks seldom start between multiples of 4, so that needs a clearly better score. */
    ODD_START_PERCENT = 150,
    ODD_START_MARGIN = 500,

    /* The blocks of compressed textures, and the ends of their fields for filter_of_fields. */
    SMALL_BLOCK_NBYTES = 8,
    LARGE_BLOCK_NBYTES = 16,
    FIELDS_4_4 = 0x88,
    FIELDS_1_1_6 = 0x83,
    FIELDS_2_6_4_4 = 0x8882,
    FIELDS_4_4_2_6 = 0x8288,
};

/* A filter of numbers with its distances in bytes, and its skip still to be found. */
struct shape {
    unsigned word_nbytes, nplanes;
    unsigned order, far_nbytes, near_nbytes;
};

static unsigned widest_word(unsigned nbytes)
{
    return nbytes % 4 == 0 ? 4 : nbytes % 2 == 0 ? 2 : 1;
}

/* A word starts where the noise rises most: from one word's top byte to the next one's low byte. */
static unsigned find_word_start(const struct periods *periods, unsigned word_nbytes,
                                unsigned distance)
{
    if (word_nbytes == 1)
        return 0;
    int32_t noise[PERIOD_NCOLUMNS], leaps[MAX_WORD_NBYTES] = {0};
    period_column_noise(periods, distance, noise);
    for (unsigned i = 1; i <= PERIOD_NCOLUMNS; i++)
        leaps[i % word_nbytes] += noise[i % PERIOD_NCOLUMNS] - noise[i - 1];
    unsigned best = 0;
    for (unsigned start = 1; start < word_nbytes; start++)
        best = leaps[start] > leaps[best] ? start : best;
    return best;
}

/* The bytes of a pixel change about alike, but a word's low byte far more than its top one. */
static unsigned find_word_nbytes(const struct periods *periods, unsigned distance)
{
    int32_t noise[PERIOD_NCOLUMNS];
    period_column_noise(periods, distance, noise);
    unsigned nleaps = 0;
    for (unsigned low = 1; low <= MAX_WORD_NBYTES; low++)
        nleaps += noise[low] > WORD_LEAP_FACTOR * noise[low - 1] + WORD_LEAP_MARGIN;
    unsigned word_nbytes = nleaps == 0 ? 1 : nleaps == 1 ? 4 : 2;
    return distance % word_nbytes ? 1 : word_nbytes;
}

static bool shape_makes_sense(struct shape shape)
{
    unsigned word_nbytes = shape.word_nbytes, far_nbytes = shape.order ? shape.far_nbytes : 0;
    bool has_whole_words = !((far_nbytes | shape.near_nbytes | shape.nplanes) & (word_nbytes - 1));
    return has_whole_words && (shape.order ? far_nbytes && shape.nplanes : shape.nplanes > 1) &&
           shape.order <= FILTER_MAX_ORDER && shape.nplanes <= FILTER_MAX_NPLANES &&
           far_nbytes <= FILTER_MAX_DISTANCE_NWORDS * word_nbytes &&
           shape.near_nbytes <= FILTER_MAX_NEAR_NWORDS * word_nbytes;
}

static uint32_t filter_of_shape(const struct periods *periods, struct shape shape)
{
    /* Equal deltas get one filter word, so that they are tried once. */
    if (shape.near_nbytes && (!shape.order || shape.near_nbytes == shape.far_nbytes)) {
        shape.order++;
        shape.far_nbytes = shape.near_nbytes;
        shape.near_nbytes = 0;
    }
    if (!shape_makes_sense(shape))
        return FILTER_NONE;
    unsigned word_log = shape.word_nbytes / 2;
    return filter_of_numbers((struct numbers){
        .word_nbytes = shape.word_nbytes,
        .skip_nbytes = find_word_start(periods, shape.word_nbytes,
                                       shape.order ? shape.far_nbytes : shape.nplanes),
        .nplanes = shape.nplanes,
        .order = shape.order,
        .distance_nwords = shape.far_nbytes >> word_log,
        .near_nwords = shape.near_nbytes >> word_log,
    });
}

/* A texture's block starts with its end points, which are quieter than the indices before them. */
static unsigned find_block_start(const int32_t noise[PERIOD_NCOLUMNS], unsigned block_nbytes)
{
    static const int8_t weights[8] = {1, 1, 1, 1, -1, -2, 0, -1}; /* from four bytes before */
    int32_t leaps[PERIOD_NCOLUMNS] = {0};
    for (unsigned start = 0; start < PERIOD_NCOLUMNS; start++) {
        for (unsigned i = 0; i < ARRAY_LENGTH(weights); i++)
            leaps[start % block_nbytes] +=
                weights[i] * noise[(start + PERIOD_NCOLUMNS - 4 + i) % PERIOD_NCOLUMNS];
    }
    unsigned best = 0;
    for (unsigned start = 4; start < block_nbytes; start += 4)
        best = leaps[start] > leaps[best] ? start : best;
    int32_t enough = leaps[best] * ODD_START_PERCENT / 100 + ODD_START_MARGIN;
    for (unsigned start = 1; start < block_nbytes; start++) {
        if (leaps[start] > leaps[best] && leaps[start] > enough)
            best = start;
    }
    return best;
}

/* Fields that suit the blocks of compressed textures. */
static size_t guess_blocks(const struct periods *periods, uint32_t *filters)
{
    int32_t noise[PERIOD_NCOLUMNS];
    period_column_noise(periods, LARGE_BLOCK_NBYTES, noise);
    unsigned start = find_block_start(noise, SMALL_BLOCK_NBYTES);
    filters[0] = filter_of_fields(start, FIELDS_4_4);
    filters[1] = filter_of_fields(start, FIELDS_1_1_6);
    if (periods->record_nbytes % LARGE_BLOCK_NBYTES)
        return 2;
    start = find_block_start(noise, LARGE_BLOCK_NBYTES);
    filters[2] = filter_of_fields(start, FIELDS_2_6_4_4);
    filters[3] = filter_of_fields(start % 4, FIELDS_4_4_2_6);
    filters[4] = filter_of_fields(start, FIELDS_4_4_2_6);
    return 5;
}

size_t guess_first(const struct periods *periods, uint32_t filters[GUESS_MAX_NFIRST])
{
    unsigned record = periods->record_nbytes, row = periods->row_nbytes;
    struct shape rising = {widest_word(record), record, 1, record, 0};
    /* Numbers in no order suggest any multiple of their size, and a few planes serve them as well.
     */
    struct shape unordered = {1, record > MAX_UNORDERED_NPLANES ? widest_word(record) : record, 0,
                              0, 0};
    unsigned word = record > MAX_PIXEL_NBYTES ? widest_word(row) : find_word_nbytes(periods, row);
    struct shape frames = {word, word, 1, row, 0};
    /* period_find gives a record size of 2 for data that has no records. */
    struct shape pixels = {1, record == 2 ? 1 : record, 1, row, record == 4 ? 4 : 1};
    filters[0] = filter_of_shape(periods, rising);
    filters[1] = filter_of_shape(periods, unordered);
    filters[2] = filter_of_shape(periods, record > MAX_PIXEL_NBYTES || word > 1 ? frames : pixels);
    if (record % SMALL_BLOCK_NBYTES == 0)
        return 3 + guess_blocks(periods, filters + 3);

    struct shape sound8 = {1, 1, 1, 1, 0}, sound16 = {2, 2, 1, 2, 0};
    filters[3] = filter_of_shape(periods, sound8);
    filters[4] = filter_of_shape(periods, sound16);
    return 5;
}

/* Changes to a filter of numbers, with those that gain most often first. */
enum change {
    HIGHER_ORDER,
    OTHER_PLANES,
    OTHER_DIMENSION,
    LOWER_ORDER,
    RIVAL_RECORD,
    OTHER_WORD,
    OTHER_NEAR,
    FEW_PLANES,
    HALF_PLANES,
    RECORD_NEAR,
    DOUBLE_RECORD,
    NO_PLANES,
    HALF_WORD,
    PLANES_FAR,
    NCHANGES, /* then come the other skips */
};

_Static_assert(NCHANGES + MAX_WORD_NBYTES <= GUESS_NVARIANTS, "each skip is a variant");

static struct shape change_shape(const struct periods *periods, struct shape shape,
                                 enum change change)
{
    unsigned word = shape.word_nbytes, record = periods->record_nbytes;
    switch (change) {
    case HIGHER_ORDER:
        shape.order += shape.order > 0;
        break;
    case OTHER_PLANES:
        shape.nplanes = shape.nplanes == word ? record : word;
        break;
    case OTHER_DIMENSION:
        if (shape.order && shape.far_nbytes <= MAX_PIXEL_NBYTES)
            return (struct shape){word, shape.nplanes, 1, periods->row_nbytes, shape.far_nbytes};
        shape.near_nbytes = shape.near_nbytes ? 0 : word;
        break;
    case LOWER_ORDER:
        shape.order -= shape.order > 0;
        break;
    case RIVAL_RECORD:
        shape.nplanes = shape.far_nbytes = periods->rival_nbytes;
        break;
    case OTHER_WORD:
        shape.word_nbytes = word > 1 ? 1 : widest_word(shape.nplanes);
        break;
    case OTHER_NEAR:
        shape.near_nbytes = shape.near_nbytes ? 0 : word;
        break;
    case FEW_PLANES:
        shape.nplanes = shape.nplanes == 3 ? 1 : shape.nplanes % 4 ? 3 : 4;
        break;
    case HALF_PLANES:
        shape.nplanes /= 2;
        break;
    case RECORD_NEAR:
        shape.near_nbytes = record;
        break;
    case DOUBLE_RECORD:
        shape.far_nbytes *= shape.far_nbytes == shape.nplanes ? 2 : 1;
        shape.nplanes *= 2;
        break;
    case NO_PLANES:
        shape.nplanes = shape.word_nbytes = 1;
        break;
    case HALF_WORD:
        shape.word_nbytes = word == 2 ? 4 : 2;
        break;
    default: /* PLANES_FAR */
        return (struct shape){word, shape.nplanes, 1, shape.nplanes, 0};
    }
    return shape;
}

static uint32_t vary_numbers(const struct periods *periods, struct numbers numbers, unsigned number)
{
    unsigned word_nbytes = numbers.word_nbytes;
    if (number >= NCHANGES) {
        numbers.skip_nbytes = (number - NCHANGES) % word_nbytes;
        return filter_of_numbers(numbers);
    }
    struct shape shape = {word_nbytes, numbers.nplanes, numbers.order,
                          numbers.distance_nwords * word_nbytes, numbers.near_nwords * word_nbytes};
    return filter_of_shape(periods, change_shape(periods, shape, number));
}

/* Adds or removes one cut, moves the start, or takes two small blocks as one. */
static uint32_t vary_fields(struct steps steps, unsigned number)
{
    /* The bytes of a record before each cut. A 0 stands for starting 4 bytes later. */
    static const uint8_t cuts[] = {2, 6, 0, 1, 10, 4, 8, 14, 9, 12, 3, 7, 5, 11, 13, 15};
    unsigned ends = steps.field_ends, skip_nbytes = steps.skip_nbytes;
    if (number == ARRAY_LENGTH(cuts) && steps.record_nbytes == SMALL_BLOCK_NBYTES)
        ends |= ends << SMALL_BLOCK_NBYTES;
    else if (number >= ARRAY_LENGTH(cuts))
        skip_nbytes += number % 4;
    else if (cuts[number] == 0)
        skip_nbytes += 4;
    else if (cuts[number] < steps.record_nbytes)
        ends ^= 1U << (cuts[number] - 1);
    bool splits = ends & (ends - 1);
    return splits ? filter_of_fields(skip_nbytes % steps.record_nbytes, ends) : FILTER_NONE;
}

uint32_t guess_variant(const struct periods *periods, uint32_t filter, unsigned number)
{
    struct steps steps = filter_steps(filter);
    return steps.field_ends ? vary_fields(steps, number)
                            : vary_numbers(periods, filter_numbers(filter), number);
}
