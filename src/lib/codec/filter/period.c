/* Finds the distances at which a tile's bytes resemble each other. */
#include "codec/filter/choose.h"

#include "base/vector.h"

enum {
    MAX_GAP = 31, /* more would let the random bytes of a record drown the rest */
    PLACE_NBYTES = 4 * VECTOR_NBYTES,
    RECORD_NPLACES = 32,
    ROW_NPLACES = 16,
    COLUMN_NPLACES = 128,

    NPROBES = 4, /* vectors that are compared at each distance that may be a row */
    PROBE_NCHOICES = 8,
    GROUP_NDISTANCES = 256, /* the best of each so many gets a closer look */
    ANY_ROW_NBYTES = 1024,  /* longer rows are probed only at multiples of LONG_ROW_STEP */
    LONG_ROW_STEP = 4,
    MIN_NROWS = 4,

    NOISE_MIN_GAP_QUARTERS = 105, /* between random bytes, the mean gap is 27.25 */
    NEARLY_AS_GOOD_ONE_IN = 40,
};

/* How far apart each pair of bytes is, the short way round. */
ALWAYS_INLINE u8x16 bytes_gap(u8x16 a, u8x16 b)
{
    return vector_min_u8(a - b, b - a);
}

/* Where a tile is compared with what comes before. */
struct places {
    size_t count;
    const uint8_t *at[RECORD_NPLACES];
};

static struct places spread_places(const uint8_t *from, size_t nbytes, size_t count)
{
    struct places places = {.count = min_u64(count, nbytes / PLACE_NBYTES)};
    for (size_t i = 0; i < places.count; i++) {
        size_t stride = nbytes / places.count;
        places.at[i] = from + i * stride + scatter(i, stride - PLACE_NBYTES);
    }
    return places;
}

/* How much the bytes differ from those `distance` before. */
static uint32_t difference_at(const struct places *places, size_t distance)
{
    u8x16 limit = (u8x16){0} + MAX_GAP;
    u32x4 total = {0};
    for (size_t i = 0; i < places->count; i++) {
        u8x16 sums = {0};
#pragma GCC unroll 4
        for (size_t offset = 0; offset < PLACE_NBYTES; offset += VECTOR_NBYTES) {
            const uint8_t *at = places->at[i] + offset;
            sums += vector_min_u8(bytes_gap(vector_load(at), vector_load(at - distance)), limit);
        }
        total += vector_sad(sums, (u8x16){0});
    }
    return vector_sad_total(total);
}

static bool is_like_noise(const struct places *places, size_t distance)
{
    return 4 * (size_t)difference_at(places, distance) >
           NOISE_MIN_GAP_QUARTERS * places->count * PLACE_NBYTES;
}

/* The best of the sizes that are no multiple of `excluded`; or its least divisor that is nearly as
 * good. */
static unsigned best_record(const uint32_t *scores, unsigned excluded)
{
    unsigned best = 0;
    for (unsigned size = 2; size <= FILTER_MAX_NPLANES; size++) {
        if (size % excluded && (!best || scores[size] < scores[best]))
            best = size;
    }
    for (unsigned size = 2; size < best; size++) {
        if (best % size == 0 && scores[size] <= scores[best] + scores[best] / NEARLY_AS_GOOD_ONE_IN)
            return size;
    }
    return best;
}

/* The vector that changes most, of a few in a stretch. A flat one would match at any distance. */
static const uint8_t *pick_probe(const uint8_t *stretch, size_t nbytes, size_t record_nbytes)
{
    const uint8_t *best = stretch;
    uint32_t most = 0;
    for (size_t i = 0; i < PROBE_NCHOICES; i++) {
        const uint8_t *at = stretch + scatter(i, nbytes - VECTOR_NBYTES);
        uint32_t change =
            vector_sum_u8(bytes_gap(vector_load(at), vector_load(at - record_nbytes)));
        if (change > most) {
            most = change;
            best = at;
        }
    }
    return best;
}

/* The distance, from `first` up to `end`, at which the probes fit best. */
static unsigned probe_distances(const uint8_t *const probes[NPROBES], size_t first, size_t end,
                                size_t step)
{
    unsigned best = 0;
    uint32_t least = UINT32_MAX;
    for (size_t distance = first; distance < end; distance += step) {
        u32x4 parts = {0};
#pragma GCC unroll 4
        for (size_t i = 0; i < NPROBES; i++)
            parts += vector_sad(vector_load(probes[i] - distance), vector_load(probes[i]));
        if (RARELY(vector_sad_total(parts) < least)) {
            least = vector_sad_total(parts);
            best = (unsigned)distance;
        }
    }
    return best;
}

struct row_search {
    struct places places;
    size_t tile_nbytes, max_nbytes;
    unsigned best;
    uint64_t least;
};

/* The first row has none above it to predict it, so a longer row scores worse. */
static void try_row(struct row_search *search, unsigned nbytes)
{
    if (nbytes <= FILTER_MAX_NPLANES || nbytes > search->max_nbytes || nbytes == search->best)
        return;
    uint64_t score =
        (difference_at(&search->places, nbytes) + 1ULL) * (search->tile_nbytes + nbytes);
    if (score < search->least) {
        search->least = score;
        search->best = nbytes;
    }
}

static unsigned best_row(const uint8_t *tile, size_t nbytes, size_t record_nbytes)
{
    size_t max_nbytes = nbytes / MIN_NROWS, rest_nbytes = nbytes - max_nbytes;
    const uint8_t *rest = tile + max_nbytes, *probes[NPROBES];
    for (size_t i = 0; i < NPROBES; i++) {
        size_t stretch_nbytes = rest_nbytes / NPROBES;
        probes[i] = pick_probe(rest + i * stretch_nbytes, stretch_nbytes, record_nbytes);
    }

    struct row_search search = {
        .places = spread_places(rest, rest_nbytes, ROW_NPLACES),
        .tile_nbytes = nbytes,
        .max_nbytes = max_nbytes,
        .least = UINT64_MAX,
    };
    for (size_t first = FILTER_MAX_NPLANES + 1, end; first <= max_nbytes; first = end) {
        size_t step = first < ANY_ROW_NBYTES ? 1 : LONG_ROW_STEP;
        end = min_u64(round_up(first + 1, step * GROUP_NDISTANCES), max_nbytes + 1);
        try_row(&search, probe_distances(probes, first, end, step));
    }

    /* The probes may have found a multiple of the row size, or a size near it. */
    unsigned found = search.best;
    for (unsigned i = 1; found && i <= LONG_ROW_STEP; i++) {
        try_row(&search, found - i);
        try_row(&search, found + i);
        try_row(&search, found / (i + 1));
    }
    return search.best;
}

struct periods period_find(const uint8_t *tile, size_t nbytes)
{
    struct places places =
        spread_places(tile + FILTER_MAX_NPLANES, nbytes - FILTER_MAX_NPLANES, RECORD_NPLACES);
    uint32_t scores[FILTER_MAX_NPLANES + 1];
    for (unsigned size = 2; size <= FILTER_MAX_NPLANES; size++)
        scores[size] = difference_at(&places, size);
    struct periods periods = {.tile = tile, .tile_nbytes = nbytes};
    periods.record_nbytes = best_record(scores, FILTER_MAX_NPLANES + 1);
    periods.rival_nbytes = best_record(scores, periods.record_nbytes);
    periods.row_nbytes = best_row(tile, nbytes, periods.record_nbytes);
    if (periods.row_nbytes && is_like_noise(&places, periods.record_nbytes)) {
        places =
            spread_places(tile + nbytes / MIN_NROWS, nbytes - nbytes / MIN_NROWS, RECORD_NPLACES);
        periods.is_noise = is_like_noise(&places, periods.row_nbytes);
    }
    return periods;
}

void period_column_noise(const struct periods *periods, size_t distance,
                         int32_t noise[PERIOD_NCOLUMNS])
{
    size_t first = divide_up(distance, VECTOR_NBYTES), end = periods->tile_nbytes / VECTOR_NBYTES;
    u16x8 even = {0}, odd = {0};
    for (size_t i = 0; first < end && i < COLUMN_NPLACES; i++) {
        const uint8_t *at = periods->tile + (first + scatter(i, end - first)) * VECTOR_NBYTES;
        u16x8 gaps = (u16x8)vector_min_u8(bytes_gap(vector_load(at), vector_load(at - distance)),
                                          (u8x16){0} + MAX_GAP);
        even += gaps & 0xFF;
        odd += gaps >> 8;
    }
    for (size_t i = 0; i < PERIOD_NCOLUMNS; i++)
        noise[i] = i % 2 ? odd[i / 2] : even[i / 2];
}
