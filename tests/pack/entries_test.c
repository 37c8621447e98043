/* The entries of a sound pack, and of one that has met with an accident, through gdtool.h. */
#include <pthread.h>

#include "base/bytes.h"
#include "pack/draft.h"

enum {
    LARGE_NBYTES = 70 * TILE + 3, /* two segments */
    NTHREADS = 4,
};

static const struct draft_entry entries[] = {
    {"a/empty", 0, 0, 1000}, {"A/first", 1001, 0, 0},      {"a.b", 2000, 0, 1001},
    {"alone", 77, 2, 0},     {"copy", LARGE_NBYTES, 1, 0}, {"large", LARGE_NBYTES, 1, 0},
    {"\xC3\xA9", 5, 0, 7},
};
static struct blob plains[3], whole;
static struct gdtool_error error;

static struct gdtool_pack *open_memory(struct blob bytes)
{
    struct gdtool_pack *pack;
    CHECK_OK(gdtool_pack_new_memory(&pack, bytes.bytes, bytes.nbytes, NULL, NULL));
    return pack;
}

/* The result is the first failure. Whatever is read must be right. */
static enum gdtool_result read_range(const struct gdtool_pack *pack,
                                     const struct draft_entry *entry, size_t offset, size_t nbytes)
{
    struct gdtool_reader *reader;
    struct blob got = blob_new(nbytes);
    enum gdtool_result result = gdtool_reader_new_entry(&reader, pack, entry->name, NULL, NULL);
    if (result == GDTOOL_OK)
        result = gdtool_reader_read(reader, offset, got.bytes, nbytes, &got.nbytes, NULL);
    offset = min_u64(offset, entry->nbytes);
    struct blob wanted = {plains[entry->stream].bytes + entry->offset + offset,
                          min_u64(nbytes, entry->nbytes - offset)};
    CHECK_THAT(result != GDTOOL_OK || blob_equal(got, wanted), "%s at %zu", entry->name, offset);
    gdtool_reader_free(reader);
    free(got.bytes);
    return result;
}

static void *read_everything(void *pack)
{
    for (const struct draft_entry *entry = entries; entry < entries + ARRAY_LENGTH(entries);
         entry++) {
        CHECK_OK(read_range(pack, entry, 0, entry->nbytes + 9));
        CHECK_OK(read_range(pack, entry, entry->nbytes - entry->nbytes / 20, 50));
        CHECK_OK(read_range(pack, entry, entry->nbytes, 1));
        CHECK_OK(read_range(pack, entry, SIZE_MAX - 3, 9));
    }
    return NULL;
}

static void entries_are_listed_and_found(void)
{
    struct gdtool_pack *pack = open_memory(whole);
    struct gdtool_entry listed, found;
    CHECK(gdtool_pack_nentries(pack) == ARRAY_LENGTH(entries));
    for (size_t i = 0; i < ARRAY_LENGTH(entries); i++) {
        CHECK_OK(gdtool_pack_entry(pack, i, &listed, NULL));
        CHECK_OK(gdtool_pack_find(pack, entries[i].name, &found, NULL));
        CHECK(strcmp(listed.name, entries[i].name) == 0 && found.name == listed.name);
        CHECK(found.plain_nbytes == entries[i].nbytes && found.tile_offset == entries[i].offset);
        struct blob stream = {whole.bytes + found.stream_offset, found.stream_nbytes};
        struct blob plain = unpack(stream, options_for(GDTOOL_FORMAT_GDT, 1));
        CHECK(blob_equal(plain, plains[entries[i].stream]));
        free(plain.bytes);
    }
    static const char *const missing[] = {"", "a", "a/first", "Large", "large/", "\xFF"};
    for (size_t i = 0; i < ARRAY_LENGTH(missing); i++) {
        struct gdtool_reader *reader;
        CHECK_RESULT(gdtool_pack_find(pack, missing[i], &found, NULL), GDTOOL_NOT_FOUND);
        CHECK_RESULT(gdtool_reader_new_entry(&reader, pack, missing[i], NULL, NULL),
                     GDTOOL_NOT_FOUND);
        CHECK(!reader);
    }
    CHECK_RESULT(gdtool_pack_entry(pack, ARRAY_LENGTH(entries), &listed, NULL), GDTOOL_NOT_FOUND);
    gdtool_pack_free(pack);
}

static void threads_share_a_pack(void)
{
    struct gdtool_pack *pack = open_memory(whole);
    pthread_t threads[NTHREADS];
    for (size_t i = 0; i < NTHREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, read_everything, pack) == 0);
    for (size_t i = 0; i < NTHREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
    gdtool_pack_free(pack);
}

static void the_callers_function_is_called_little_and_may_fail(void)
{
    for (size_t failing_call = 1;; failing_call++) {
        struct device device = device_on(whole);
        struct gdtool_pack *pack;
        device.failing_call = failing_call;
        enum gdtool_result result =
            gdtool_pack_new(&pack, device_read, &device, whole.nbytes, NULL, NULL);
        CHECK(result != GDTOOL_OK || device.ncalls == 3);
        if (result == GDTOOL_OK)
            result = read_range(pack, &entries[2], 0, 2000);
        if (result == GDTOOL_OK) {
            CHECK(device.ncalls < failing_call && device.ncalls <= 8);
            device = device_on(whole);
            device.max_read_nbytes = 3001;
            read_everything(pack);
        }
        gdtool_pack_free(pack);
        if (result == GDTOOL_OK)
            break;
        CHECK_RESULT(result, GDTOOL_IO_FAILED);
    }
    struct gdtool_pack *pack;
    CHECK_RESULT(gdtool_pack_new(&pack, device_read, NULL, GDTOOL_UNKNOWN_NBYTES, NULL, NULL),
                 GDTOOL_BAD_ARGUMENT);
}

/* As a GPU would, from the pack's own bytes. */
static struct blob decode_regions(struct gdtool_reader *reader)
{
    struct gdtool_sizes sizes;
    struct gdtool_region regions[80];
    uint32_t filters[ARRAY_LENGTH(regions)];
    struct gdtool_decoder *decoder;
    size_t nregions, nbytes;
    CHECK_OK(gdtool_decoder_new(&decoder, NULL));
    CHECK_OK(gdtool_reader_sizes(reader, &sizes, NULL));
    CHECK_OK(
        gdtool_reader_regions(reader, 0, regions, filters, ARRAY_LENGTH(regions), &nregions, NULL));
    struct blob plain = blob_new(sizes.plain_nbytes);
    for (size_t i = 0; i < nregions; i++) {
        struct gdtool_region region = regions[i];
        CHECK(region.src_offset % 4 == 0 &&
              region.src_offset + region.compressed_nbytes <= sizes.compressed_nbytes &&
              region.dst_offset + region.plain_nbytes <= plain.nbytes);
        CHECK_OK(gdtool_decode_filtered_tile(
            decoder, whole.bytes + region.src_offset, region.compressed_nbytes,
            plain.bytes + region.dst_offset, region.plain_nbytes, &nbytes, filters[i], NULL));
    }
    gdtool_decoder_free(decoder);
    return plain;
}

static void regions_never_overrun_an_entry(void)
{
    struct gdtool_options options = GDTOOL_DEFAULT_OPTIONS;
    for (size_t i = 0; i < 2 * ARRAY_LENGTH(entries); i++) {
        const struct draft_entry *entry = &entries[i / 2];
        struct gdtool_pack *pack = open_memory(whole);
        struct gdtool_reader *reader;
        options.flags = i % 2 ? GDTOOL_WHOLE_TILES : 0;
        CHECK_OK(gdtool_reader_new_entry(&reader, pack, entry->name, &options, NULL));
        gdtool_pack_free(pack);
        if (options.flags || entry->stream) {
            struct blob plain = decode_regions(reader);
            CHECK(blob_equal(plain, plains[entry->stream]));
            free(plain.bytes);
        } else {
            struct gdtool_sizes sizes;
            struct gdtool_region region;
            size_t nregions;
            CHECK_OK(gdtool_reader_sizes(reader, &sizes, NULL));
            CHECK_RESULT(gdtool_reader_regions(reader, 0, &region, NULL, 1, &nregions, NULL),
                         entry->nbytes ? GDTOOL_SHARED_TILE : GDTOOL_OK);
            CHECK(sizes.plain_nbytes == entry->nbytes && !nregions);
        }
        gdtool_reader_free(reader);
    }
}

static void the_limit_is_on_the_entry_and_not_its_tile(void)
{
    struct gdtool_pack *pack = open_memory(whole);
    struct gdtool_options options = GDTOOL_DEFAULT_OPTIONS;
    struct gdtool_reader *reader;
    uint8_t bytes[2000];
    size_t nread;
    options.max_plain_nbytes = sizeof bytes - 1;
    CHECK_RESULT(gdtool_reader_new_entry(&reader, pack, "a.b", &options, NULL), GDTOOL_OVER_LIMIT);
    options.max_plain_nbytes++;
    CHECK_OK(gdtool_reader_new_entry(&reader, pack, "a.b", &options, NULL));
    CHECK_OK(gdtool_reader_read(reader, 0, bytes, sizeof bytes, &nread, NULL));
    CHECK(nread == sizeof bytes);
    gdtool_reader_free(reader);
    gdtool_pack_free(pack);
}

static struct blob small_pack(struct blob first, struct blob second)
{
    const struct draft_entry two[] = {{"a", first.nbytes, 0, 0}, {"b", second.nbytes, 1, 0}};
    struct draft draft = draft_new();
    draft_add_stream(&draft, first, 0);
    draft_add_stream(&draft, second, 0);
    struct blob bytes = draft_pack(&draft, two, 2);
    draft_free(draft);
    return bytes;
}

/* Of a small pack: 0 if it does not open, or else 1 and a bit for each entry that is sound. */
static unsigned try_small_pack(struct blob bytes)
{
    struct gdtool_pack *pack;
    if (gdtool_pack_new_memory(&pack, bytes.bytes, bytes.nbytes, NULL, &error) != GDTOOL_OK)
        return 0;
    unsigned result = 1;
    for (unsigned i = 0; i < 2; i++) {
        struct gdtool_reader *reader;
        struct gdtool_sizes sizes;
        uint8_t room[99];
        size_t nread;
        if (!gdtool_reader_new_entry(&reader, pack, i ? "b" : "a", NULL, &error) &&
            !gdtool_reader_sizes(reader, &sizes, &error) &&
            !gdtool_reader_read(reader, 0, room, sizeof room, &nread, &error))
            result |= 2U << i;
        gdtool_reader_free(reader);
    }
    gdtool_pack_free(pack);
    return result;
}

static void any_damage_is_seen_and_harms_one_stream(void)
{
    struct blob bytes = small_pack(plains[2], plains[2]);
    size_t stream_nbytes = load_le64(bytes.bytes + bytes.nbytes - 24);
    stream_nbytes = (bytes.nbytes - 16 - stream_nbytes) / 2;
    CHECK(try_small_pack(bytes) == 7);
    for (size_t at = 0; at < bytes.nbytes; at++) {
        size_t stream = at < 16 ? 2 : (at - 16) / stream_nbytes;
        bytes.bytes[at] ^= 1U << at % 8;
        CHECK_THAT(try_small_pack(bytes) == (stream < 2 ? 7 - (2U << stream) : 0), "byte %zu", at);
        bytes.bytes[at] ^= 1U << at % 8;
        CHECK_THAT(!try_small_pack((struct blob){bytes.bytes, at}), "cut at %zu", at);
        CHECK_THAT(at < 8 || strstr(error.text, "cut short"), "%s", error.text);
    }
    free(bytes.bytes);
}

static void a_stream_from_another_pack_is_refused(void)
{
    uint8_t old[] = "old", new[] = "new";
    struct blob mixed = small_pack((struct blob){old, 3}, plains[2]);
    struct blob other = small_pack((struct blob){new, 3}, plains[2]);
    CHECK(mixed.nbytes == other.nbytes);
    memcpy(mixed.bytes, other.bytes, other.nbytes - load_le64(other.bytes + other.nbytes - 24));
    CHECK(try_small_pack(mixed) == 5 && strstr(error.text, "does not match the directory"));
    free(mixed.bytes);
    free(other.bytes);
}

int main(void)
{
    struct draft draft = draft_new();
    plains[0] = blob_sample(3001, 1);
    plains[1] = blob_ramp(LARGE_NBYTES);
    plains[2] = blob_sample(77, 2);
    for (size_t i = 0; i < ARRAY_LENGTH(plains); i++)
        draft_add_stream(&draft, plains[i], i == 1 ? GDTOOL_FILTER : 0);
    whole = draft_pack(&draft, entries, ARRAY_LENGTH(entries));
    draft_free(draft);

    RUN(entries_are_listed_and_found);
    RUN(threads_share_a_pack);
    RUN(the_callers_function_is_called_little_and_may_fail);
    RUN(regions_never_overrun_an_entry);
    RUN(the_limit_is_on_the_entry_and_not_its_tile);
    RUN(any_damage_is_seen_and_harms_one_stream);
    RUN(a_stream_from_another_pack_is_refused);
    for (size_t i = 0; i < ARRAY_LENGTH(plains); i++)
        free(plains[i].bytes);
    free(whole.bytes);
    return 0;
}
