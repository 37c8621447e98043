/* Salvage gives each good tile at its own place, zeros for the rest, and tells of all damage. */
#include "cli/self_test/random.h"
#include "format/reading.h"
#include "format/specimen.h"
#include "support/check.h"

enum {
    SEGMENT_NBYTES = GDT_SEGMENT_PLAIN_NBYTES,
};

/* No byte of a specimen is 0, so each that is salvaged must be right or 0. The place of what comes
 * after a loss of unknown size is not checked. */
static struct reading salvage(const struct specimen *specimen, struct view file, enum medium medium)
{
    struct buffer plain = {0};
    struct reading reading =
        read_file(file, (struct reading){WAY_SALVAGE, medium, .plain = &plain});
    if (reading.ok && !reading.may_be_more) {
        CHECK_THAT(plain.nbytes == specimen->plain.nbytes, "%zu bytes", plain.nbytes);
        size_t nzeros = 0;
        for (size_t at = 0; at < plain.nbytes; at += 4096) {
            size_t nbytes = min_u64(plain.nbytes - at, 4096);
            if (memcmp(plain.bytes + at, specimen->plain.bytes + at, nbytes) == 0)
                continue;
            for (size_t i = at; i < at + nbytes; i++) {
                CHECK_THAT(!plain.bytes[i] || plain.bytes[i] == specimen->plain.bytes[i], "%zu", i);
                nzeros += !plain.bytes[i];
            }
        }
        CHECK(nzeros == reading.lost_nbytes);
    }
    buffer_release(&plain);
    return reading;
}

/* Inverts each byte from `from` to `to` in turn. */
static void flip_each(const struct specimen *specimen, size_t from, size_t to,
                      uint64_t max_lost_nbytes)
{
    for (size_t at = from; at < to; at++) {
        specimen->file.bytes[at] ^= 0xFF;
        struct reading reading = salvage(specimen, view_of(specimen->file), at % 2);
        CHECK_THAT(reading.ok && !reading.may_be_more && reading.lost_nbytes <= max_lost_nbytes,
                   "byte %zu: %s", at, reading.error.text);
        CHECK_THAT(reading.nlosses || read_file(view_of(specimen->file), (struct reading){0}).ok,
                   "byte %zu", at);
        specimen->file.bytes[at] ^= 0xFF;
    }
}

static void one_bad_byte_outside_the_tiles_costs_nothing(void)
{
    struct specimen specimen = {0};
    for (size_t i = 0; i < 2; i++)
        specimen_add(&specimen, SPECIMEN_GDT, 2 * TILE_NBYTES + 5);
    size_t second = specimen_add(&specimen, SPECIMEN_GDT, 7).offset, end = specimen.file.nbytes;
    flip_each(&specimen, 0, 16 + 24 + 3 * 24, 0);
    flip_each(&specimen, second - 48, second + 16 + 24 + 24, 0);
    flip_each(&specimen, end - 48, end, 0);
    flip_each(&specimen, second + 64, end - 48, 7);
    specimen_release(&specimen);
}

/* Where the checksum of the plain bytes fails, the filter's word may be the cause. */
static void with_filters_it_costs_a_tile_at_most(void)
{
    struct specimen specimen = {0};
    specimen_add(&specimen, SPECIMEN_FILTERED, 2 * TILE_NBYTES + 5);
    flip_each(&specimen, 0, 16 + 24 + 20, 0);
    flip_each(&specimen, 16 + 24 + 20, 16 + 24 + 3 * 28, TILE_NBYTES);
    specimen_release(&specimen);
}

static void a_bad_table_of_another_format_costs_nothing(void)
{
    struct specimen specimen = {0};
    specimen_add(&specimen, SPECIMEN_DSTORAGE, 3 * TILE_NBYTES + 5);
    size_t zarr = specimen_add(&specimen, SPECIMEN_ZARR, 3 * TILE_NBYTES + 5).offset;
    flip_each(&specimen, 10, 8 + 4 * 4, 0);
    flip_each(&specimen, zarr + 24, zarr + 16 + 3 * 8, 0);

    /* An offset of 0 leads to a tile that decodes, but is another one. */
    store_le32(specimen.file.bytes + 8 + 2 * 4, 0);
    struct reading reading = salvage(&specimen, view_of(specimen.file), MEDIUM_FILE);
    CHECK(reading.ok && reading.nlosses == 1 && !reading.lost_nbytes && !reading.may_be_more);
    specimen_release(&specimen);

    specimen_add(&specimen, SPECIMEN_NVCOMP_REVERSED, 3 * SPECIMEN_CHUNK_NBYTES);
    flip_each(&specimen, 72, 72 + 3 * 16, SPECIMEN_CHUNK_NBYTES);
    specimen_release(&specimen);
}

static void a_bad_count_of_tiles_costs_nothing(void)
{
    for (unsigned kind = SPECIMEN_DSTORAGE; kind <= SPECIMEN_DEMO; kind++) {
        for (size_t nfull = 0; nfull <= 4; nfull += 2) {
            struct specimen specimen = {0};
            specimen_add(&specimen, kind, nfull * TILE_NBYTES + 5);
            specimen_add(&specimen, kind, 100);
            size_t at = kind == SPECIMEN_DEMO ? 18 : 2;
            flip_each(&specimen, at, at + 2, 0);
            for (unsigned count = !nfull; count < 256; count++) {
                specimen.file.bytes[at] = (uint8_t)count;
                struct reading reading = salvage(&specimen, view_of(specimen.file), count % 2);
                CHECK_THAT(reading.ok && reading.nlosses == (count != nfull + 1) &&
                               !reading.lost_nbytes && !reading.may_be_more,
                           "%u tiles", count);
            }
            specimen_release(&specimen);
        }
    }
}

static void a_wrapper_too_small_for_its_stream_is_told_and_costs_nothing(void)
{
    struct specimen specimen = {0};
    specimen_add(&specimen, SPECIMEN_GDF1, TILE_NBYTES + 5);
    specimen_add(&specimen, SPECIMEN_GDF1, 100);
    store_le32(specimen.file.bytes + 24, 82);
    CHECK(!read_file(view_of(specimen.file), (struct reading){0}).ok);
    for (unsigned medium = 0; medium < 2; medium++) {
        struct reading reading = salvage(&specimen, view_of(specimen.file), medium);
        CHECK(reading.ok && reading.nlosses == 1 && !reading.lost_nbytes && !reading.may_be_more);
    }
    specimen_release(&specimen);
}

static void a_size_that_nothing_bears_out_is_not_told_as_exact(void)
{
    for (unsigned kind = SPECIMEN_DSTORAGE; kind <= SPECIMEN_ZARR; kind++) {
        if (kind >= SPECIMEN_DEMO && kind <= SPECIMEN_GDEF)
            continue;
        struct specimen specimen = {0};
        specimen_add(&specimen, kind, 2 * TILE_NBYTES + 500);
        specimen.file.bytes[kind == SPECIMEN_DSTORAGE ? 5 : kind == SPECIMEN_ZARR ? 0 : 16] ^= 0x55;
        struct reading reading = salvage(&specimen, view_of(specimen.file), MEDIUM_PIPE);
        CHECK_THAT(reading.ok && reading.may_be_more && reading.lost_nbytes < TILE_NBYTES,
                   "kind %u", kind);
        specimen_release(&specimen);
    }

    /* With the first tile bad too, the true count cannot be proved. */
    struct specimen specimen = {0};
    specimen_add(&specimen, SPECIMEN_DSTORAGE, 3 * TILE_NBYTES);
    specimen_add(&specimen, SPECIMEN_DSTORAGE, 100);
    specimen.file.bytes[2] ^= 0x55;
    specimen.file.bytes[8 + 3 * 4] = 7;
    struct reading reading = salvage(&specimen, view_of(specimen.file), MEDIUM_FILE);
    CHECK(reading.ok && reading.may_be_more && reading.end == 100);
    specimen_release(&specimen);
}

/* Replaces `nremoved` bytes at `at` with `nadded` of noise, or with zeros if there is no `random`.
 */
static struct buffer splice(struct buffer file, size_t at, size_t nremoved, size_t nadded,
                            struct random *random)
{
    struct buffer result = {0};
    put_bytes(&result, file.bytes, at);
    while (nadded--)
        put_integer(&result, random ? random_next(random) : 0, 1);
    at = min_u64(at + nremoved, file.nbytes);
    put_bytes(&result, file.bytes + at, file.nbytes - at);
    return result;
}

static void bytes_may_be_wiped_cut_out_or_put_in(void)
{
    for (unsigned kind = SPECIMEN_GDT; kind <= SPECIMEN_FILTERED; kind++) {
        struct specimen specimen = {0};
        size_t nbytes = specimen_add(&specimen, kind, 2 * SEGMENT_NBYTES + 70000).compressed_nbytes;
        specimen_add(&specimen, kind, 100);
        for (uint64_t seed = 0; seed < 24; seed++) {
            struct random random = {seed};
            size_t at = random_below(&random, (uint32_t)nbytes - 2000), count = 1 + seed * 80;
            struct buffer file = splice(specimen.file, at, seed % 3 == 0 ? 0 : count,
                                        seed % 3 == 1 ? 0 : count, seed % 2 ? &random : NULL);
            struct reading from_file = salvage(&specimen, view_of(file), MEDIUM_FILE);
            CHECK_THAT(from_file.ok && from_file.nlosses && !from_file.may_be_more &&
                           from_file.lost_nbytes <= 2 * SEGMENT_NBYTES,
                       "seed %d", (int)seed);
            CHECK(salvage(&specimen, view_of(file), MEDIUM_PIPE).digest == from_file.digest);
            buffer_release(&file);
        }
        specimen_release(&specimen);
    }
}

static size_t find_segment(struct buffer file, size_t number)
{
    size_t at = sizeof(struct gdt_header);
    while (number--)
        at += gdt_segment_head_nbytes(load_le16(file.bytes + at + 20)) +
              load_le32(file.bytes + at + 16);
    return at;
}

static void expect_loss(const struct specimen *specimen, struct buffer file, uint64_t nbytes)
{
    for (enum medium medium = MEDIUM_FILE; medium <= MEDIUM_PIPE; medium++) {
        struct reading full = salvage(specimen, view_of(file), medium);
        CHECK_THAT(full.ok && full.nlosses && !full.may_be_more && full.lost_nbytes == nbytes,
                   "%d lost", (int)full.lost_nbytes);
        CHECK(read_file(view_of(file), (struct reading){WAY_LIGHT_SALVAGE, .medium = medium})
                  .digest == full.digest);
    }
    buffer_release(&file);
}

static void whole_segments_may_be_lost_or_repeated(void)
{
    struct specimen specimen = {0};
    specimen_add(&specimen, SPECIMEN_GDT, 2 * SEGMENT_NBYTES + 5);
    struct buffer file = specimen.file, repeated = {0};
    size_t second = find_segment(file, 1), third = find_segment(file, 2);
    expect_loss(&specimen, splice(file, second, third - second, 0, NULL), SEGMENT_NBYTES);
    expect_loss(&specimen, splice(file, third, find_segment(file, 3) - third, 0, NULL), 5);
    expect_loss(&specimen, splice(file, second, 1560, 1560, NULL), SEGMENT_NBYTES);
    expect_loss(&specimen, splice(file, second, 24 + 2 * 24, 24 + 2 * 24, NULL), 2 * TILE_NBYTES);
    expect_loss(&specimen, splice(file, second + 1560 - 48, 48, 48, NULL), 2 * TILE_NBYTES);

    put_bytes(&repeated, file.bytes, third);
    put_bytes(&repeated, file.bytes + second, file.nbytes - second);
    expect_loss(&specimen, repeated, 0);

    struct buffer headless = splice(file, 0, second - 10, 0, NULL);
    struct reading reading = salvage(&specimen, view_of(headless), MEDIUM_PIPE);
    CHECK(reading.ok && !reading.may_be_more && reading.lost_nbytes == SEGMENT_NBYTES);
    buffer_release(&headless);
    specimen_release(&specimen);
}

static void a_cut_stream_gives_its_start_and_the_next_is_found(void)
{
    for (unsigned kind = 0; kind <= SPECIMEN_ZARR; kind++) {
        struct specimen specimen = {0};
        size_t nbytes = specimen_add(&specimen, kind, 200000).compressed_nbytes;
        specimen_add(&specimen, kind % SPECIMEN_NMARKED, 100);
        for (size_t ncut = 100; ncut <= 300; ncut += 200) {
            struct buffer file = splice(specimen.file, nbytes - ncut, ncut, 0, NULL), plain = {0};
            struct reading cut = read_file((struct view){file.bytes, nbytes - ncut},
                                           (struct reading){WAY_SALVAGE, .plain = &plain});
            CHECK(cut.ok && cut.nlosses && plain.nbytes - cut.lost_nbytes >= 99000);
            CHECK(kind == SPECIMEN_GDEF ? cut.may_be_more : plain.nbytes == 200000);
            salvage(&(struct specimen){.plain = {specimen.plain.bytes, .nbytes = 200000}},
                    (struct view){file.bytes, nbytes - ncut}, MEDIUM_PIPE);

            CHECK(read_file(view_of(file), (struct reading){WAY_SALVAGE, .plain = &plain}).ok);
            CHECK_THAT(
                memcmp(plain.bytes + plain.nbytes - 100, specimen.plain.bytes + 200000, 100) == 0,
                "kind %u", kind);
            buffer_release(&file);
            buffer_release(&plain);
        }
        specimen_release(&specimen);
    }
}

/* In a reversed file, the first chunks are the ones that a cut takes. */
static void a_test_loses_what_salvage_does_at_a_cut_end(void)
{
    for (unsigned kind = 0; kind <= SPECIMEN_ZARR; kind++) {
        struct specimen specimen = {0};
        size_t nbytes = specimen_add(&specimen, kind, 300000).compressed_nbytes;
        for (size_t ncut = 100; ncut <= 700; ncut += 200) {
            struct view cut = {specimen.file.bytes, nbytes - ncut};
            struct reading full = read_file(cut, (struct reading){.way = WAY_SALVAGE});
            for (enum medium medium = MEDIUM_FILE; medium <= MEDIUM_PIPE; medium++) {
                struct reading light =
                    read_file(cut, (struct reading){WAY_LIGHT_SALVAGE, .medium = medium});
                CHECK_THAT(light.ok && light.nlosses == 1 && light.digest == full.digest,
                           "kind %u, %zu cut", kind, ncut);
            }
        }
        specimen_release(&specimen);
    }
}

static void a_wild_claim_gives_no_zeros(void)
{
    struct specimen specimen = {0};
    specimen_add(&specimen, SPECIMEN_GDT, 100);
    struct gdt_segment segment;
    memcpy(&segment, specimen.file.bytes + 16, gdt_segment_head_nbytes(1));
    segment.plain_offset = 1ULL << 60;
    segment.crc = gdt_segment_crc(&segment);
    memcpy(specimen.file.bytes + 16, &segment, gdt_segment_head_nbytes(1));
    struct reading reading =
        read_file(view_of(specimen.file), (struct reading){.way = WAY_SALVAGE});
    CHECK(reading.ok && reading.may_be_more && reading.end - reading.lost_nbytes == 100);
    CHECK(reading.lost_nbytes <= 100);
    specimen_release(&specimen);
}

static void with_nothing_to_save_the_error_stands(void)
{
    static const uint8_t text[] = "SEGM, GDEF and GDT$ are only words here, and more words follow";
    struct reading reading =
        read_file((struct view){text, sizeof text}, (struct reading){.way = WAY_SALVAGE});
    CHECK(!reading.ok && strstr(reading.error.text, "not a GDeflate container"));
}

static void a_read_error_is_not_damage(void)
{
    for (unsigned kind = 0; kind < SPECIMEN_NKINDS; kind++) {
        struct specimen specimen = {0};
        specimen_add(&specimen, kind, TILE_NBYTES + 5);
        specimen_add(&specimen, kind, 5);
        specimen.file.bytes[30] ^= kind < SPECIMEN_DSTORAGE;
        for (size_t at = 0; at <= specimen.file.nbytes; at += 7)
            check_read_error(view_of(specimen.file), at % 2, kind == SPECIMEN_RAW, at);
        specimen_release(&specimen);
    }
}

int main(void)
{
    RUN(one_bad_byte_outside_the_tiles_costs_nothing);
    RUN(with_filters_it_costs_a_tile_at_most);
    RUN(a_bad_table_of_another_format_costs_nothing);
    RUN(a_bad_count_of_tiles_costs_nothing);
    RUN(a_wrapper_too_small_for_its_stream_is_told_and_costs_nothing);
    RUN(a_size_that_nothing_bears_out_is_not_told_as_exact);
    RUN(bytes_may_be_wiped_cut_out_or_put_in);
    RUN(whole_segments_may_be_lost_or_repeated);
    RUN(a_cut_stream_gives_its_start_and_the_next_is_found);
    RUN(a_test_loses_what_salvage_does_at_a_cut_end);
    RUN(a_wild_claim_gives_no_zeros);
    RUN(with_nothing_to_save_the_error_stands);
    RUN(a_read_error_is_not_damage);
    return 0;
}
