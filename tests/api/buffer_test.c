/* Whole buffers, and the options. */
#include "api/fixtures.h"
#include "support/guarded.h"

static const enum gdtool_format containers[] = {GDTOOL_FORMAT_GDT, GDTOOL_FORMAT_DSTORAGE,
                                                GDTOOL_FORMAT_ZARR};
static uint8_t room[4 * TILE];

/* With the exact room, against a guard page, and with one byte less. */
static void check_round_trip(struct blob plain, struct gdtool_options options)
{
    struct blob packed = pack(plain, options);
    struct guarded guarded = guarded_new(packed.nbytes + plain.nbytes);
    size_t nbytes;
    for (size_t lack = 0; lack <= 1; lack++) {
        options.nthreads = 3 - options.nthreads % 3;
        enum gdtool_result wanted = lack ? GDTOOL_NO_ROOM : GDTOOL_OK;
        size_t capacity = packed.nbytes - lack;
        uint8_t *out = guarded.end - capacity;
        CHECK_RESULT(
            gdtool_compress(plain.bytes, plain.nbytes, out, capacity, &nbytes, &options, NULL),
            wanted);
        CHECK(lack || blob_equal((struct blob){out, nbytes}, packed));
        if (lack > plain.nbytes)
            break;
        capacity = plain.nbytes - lack;
        out = guarded.end - capacity;
        CHECK_RESULT(
            gdtool_decompress(packed.bytes, packed.nbytes, out, capacity, &nbytes, &options, NULL),
            wanted);
        CHECK(lack || blob_equal((struct blob){out, nbytes}, plain));
    }
    struct blob back = unpack(packed, options_for(options.format, 1));
    CHECK(blob_equal(back, plain));
    guarded_free(guarded);
    free(back.bytes);
    free(packed.bytes);
}

static void every_format_round_trips(void)
{
    static const size_t sizes[] = {0, 1, TILE, TILE + 1, 20 * TILE, 33 * TILE - 3};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        struct blob plain = blob_sample(sizes[i], i);
        for (size_t j = 0; j < sizeof containers / sizeof *containers; j++)
            check_round_trip(plain, options_for(containers[j], 1));
        if (plain.nbytes && plain.nbytes <= TILE)
            check_round_trip(plain, options_for(GDTOOL_FORMAT_RAW, 1));
        free(plain.bytes);
    }
}

static void noise_fits_the_bound(void)
{
    struct blob noise = blob_noise(3 * TILE + 1);
    for (size_t i = 0; i < sizeof containers / sizeof *containers; i++)
        check_round_trip(noise, options_for(containers[i], 1));
    free(noise.bytes);
    CHECK(gdtool_compress_bound(SIZE_MAX - 1000) == 0);
}

static void filters_shrink_numbers(void)
{
    struct blob ramp = blob_ramp(17 * TILE + 6);
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 1);
    struct blob usual = pack(ramp, options);
    options.flags = GDTOOL_FILTER;
    struct blob filtered = pack(ramp, options);
    CHECK(filtered.nbytes < usual.nbytes / 2);
    check_round_trip(ramp, options);
    free(ramp.bytes);
    free(usual.bytes);
    free(filtered.bytes);
}

static void check_refused(const struct gdtool_options *options, size_t nbytes, const char *cause)
{
    static const uint8_t zeros[TILE + 1];
    struct gdtool_error error;
    CHECK_RESULT(gdtool_compress(zeros, nbytes, room, sizeof room, &nbytes, options, &error),
                 GDTOOL_BAD_ARGUMENT);
    CHECK_THAT(strstr(error.text, cause) && !strstr(error.text, "--"), "%s", error.text);
}

static void bad_options_are_refused(void)
{
    struct gdtool_options options = options_for(GDTOOL_FORMAT_RAW, 1);
    check_refused(&options, 0, "one tile");
    check_refused(&options, TILE + 1, "one tile");
    options.flags = GDTOOL_FILTER;
    check_refused(&options, 1, "filters");
    options.flags = 0x8000;
    check_refused(&options, 1, "unknown");
    options = options_for(99, 1);
    check_refused(&options, 1, "unknown format 99");
    options = options_for(GDTOOL_FORMAT_GDT, 1);
    options.level = 13;
    check_refused(&options, 1, "0 to 12");
    check_refused(&(struct gdtool_options){0}, 1, "GDTOOL_DEFAULT_OPTIONS");
}

static void options_can_grow(void)
{
    struct {
        struct gdtool_options known;
        uint64_t added;
    } later = {GDTOOL_DEFAULT_OPTIONS, 0};
    later.known.struct_nbytes = sizeof later;
    size_t nbytes;
    CHECK_OK(gdtool_compress("a", 1, room, sizeof room, &nbytes, &later.known, NULL));
    later.added = 1;
    check_refused(&later.known, 1, "unknown");
}

static void the_plain_size_can_be_capped(void)
{
    struct blob plain = blob_sample(20 * TILE + 1, 1);
    for (unsigned nthreads = 1; nthreads <= 2; nthreads++) {
        struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, nthreads);
        struct blob packed = pack(plain, options);
        options.max_plain_nbytes = plain.nbytes;
        struct blob back = unpack(packed, options);
        options.max_plain_nbytes--;
        uint64_t size;
        size_t nbytes;
        CHECK_RESULT(gdtool_plain_size(packed.bytes, packed.nbytes, &size, &options, NULL),
                     GDTOOL_OVER_LIMIT);
        CHECK_RESULT(gdtool_decompress(packed.bytes, packed.nbytes, back.bytes, back.nbytes,
                                       &nbytes, &options, NULL),
                     GDTOOL_OVER_LIMIT);
        free(packed.bytes);
        free(back.bytes);
    }
    free(plain.bytes);
}

static void check_bad(struct blob packed, const char *cause)
{
    struct gdtool_error error;
    size_t nbytes;
    CHECK_RESULT(
        gdtool_decompress(packed.bytes, packed.nbytes, room, sizeof room, &nbytes, NULL, &error),
        GDTOOL_BAD_DATA);
    CHECK_THAT(strstr(error.text, cause) && !strstr(error.text, "--"), "%s", error.text);
}

static void bad_data_is_named(void)
{
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 1);
    struct blob plain = blob_sample(2 * TILE, 1), packed = pack(plain, options);
    check_bad((struct blob){NULL, 0}, "empty");
    check_bad(plain, "not a GDeflate");
    check_bad((struct blob){packed.bytes, packed.nbytes - 1}, "cut short");

    packed.bytes[1000] ^= 1;
    check_bad(packed, "tile 0 at byte 88: damaged");
    packed.bytes[1000] ^= 1;

    /* The footer's CRC. */
    packed.bytes[packed.nbytes - 5] ^= 1;
    check_bad(packed, "footer");
    options.flags = GDTOOL_NO_CHECK;
    free(unpack(packed, options).bytes);
    packed.bytes[packed.nbytes - 5] ^= 1;

    blob_append(&packed, "another's bytes", 15);
    check_bad(packed, "trailing data");
    options.flags = GDTOOL_EMBEDDED;
    struct blob back = unpack(packed, options);
    CHECK(blob_equal(back, plain));
    free(plain.bytes);
    free(packed.bytes);
    free(back.bytes);
}

static void every_result_has_a_text(void)
{
    const char *unknown = gdtool_result_text(GDTOOL_SHARED_TILE + 1);
    CHECK(strstr(unknown, "unknown"));
    for (enum gdtool_result result = GDTOOL_OK; result <= GDTOOL_SHARED_TILE; result++)
        CHECK(strcmp(gdtool_result_text(result), unknown) != 0);
}

int main(void)
{
    RUN(every_format_round_trips);
    RUN(noise_fits_the_bound);
    RUN(filters_shrink_numbers);
    RUN(bad_options_are_refused);
    RUN(options_can_grow);
    RUN(the_plain_size_can_be_capped);
    RUN(bad_data_is_named);
    RUN(every_result_has_a_text);
    return 0;
}
