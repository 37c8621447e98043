/* A libFuzzer target for packs. An input that starts as a pack does is one. Any other is the plain
 * start of a directory, whose streams and checksums are supplied. */
#include <strings.h>

#include "base/bytes.h"
#include "pack/draft.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes);

enum {
    MAX_NENTRIES_READ = 8
};

static void check_name(const char *name, const char *previous)
{
    size_t length = strlen(name);
    CHECK(length && name[0] != '/' && !strchr("/. ", name[length - 1]));
    CHECK(!strstr(name, "./") && !strstr(name, "//") && !strpbrk(name, "\\:\n\x1B"));
    CHECK(strcasecmp(name, previous) != 0);
}

static void check_regions(struct gdtool_reader *reader, uint64_t plain_nbytes, size_t pack_nbytes)
{
    struct gdtool_region regions[3];
    uint32_t filters[ARRAY_LENGTH(regions)];
    size_t nregions;
    gdtool_reader_regions(reader, 0, regions, filters, ARRAY_LENGTH(regions), &nregions, NULL);
    for (const struct gdtool_region *region = regions; region < regions + nregions; region++)
        CHECK(region->src_offset % 4 == 0 &&
              region->src_offset + region->compressed_nbytes <= pack_nbytes &&
              region->dst_offset + region->plain_nbytes <= plain_nbytes);
}

/* An entry has the size that the directory states, or fails. */
static void read_entry(const struct gdtool_pack *pack, const struct gdtool_entry *entry,
                       const struct gdtool_options *options, size_t pack_nbytes)
{
    struct gdtool_reader *reader;
    struct gdtool_sizes sizes;
    uint8_t bytes[100];
    size_t nread;
    if (gdtool_reader_new_entry(&reader, pack, entry->name, options, NULL) != GDTOOL_OK)
        return;
    uint64_t offset = entry->plain_nbytes - min_u64(entry->plain_nbytes, sizeof bytes / 2);
    CHECK(gdtool_reader_read(reader, offset, bytes, sizeof bytes, &nread, NULL) != GDTOOL_OK ||
          nread == entry->plain_nbytes - offset);
    CHECK(gdtool_reader_sizes(reader, &sizes, NULL) != GDTOOL_OK ||
          sizes.plain_nbytes == entry->plain_nbytes);
    check_regions(reader, entry->plain_nbytes, pack_nbytes);
    gdtool_reader_free(reader);
}

static void use_pack(struct blob whole, uint32_t flags)
{
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 1);
    struct device device = device_on(whole);
    struct gdtool_pack *pack;
    options.flags = flags;
    if (flags ? gdtool_pack_new_memory(&pack, whole.bytes, whole.nbytes, &options, NULL)
              : gdtool_pack_new(&pack, device_read, &device, whole.nbytes, &options, NULL))
        return;
    struct gdtool_entry entry, found = {.name = ""};
    for (size_t i = 0; i < gdtool_pack_nentries(pack); i++) {
        CHECK_OK(gdtool_pack_entry(pack, i, &entry, NULL));
        check_name(entry.name, found.name);
        CHECK_OK(gdtool_pack_find(pack, entry.name, &found, NULL));
        CHECK(found.name == entry.name &&
              entry.stream_offset + entry.stream_nbytes <= whole.nbytes);
        if (i < MAX_NENTRIES_READ)
            read_entry(pack, &entry, &options, whole.nbytes);
    }
    gdtool_pack_free(pack);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes)
{
    static struct draft draft;
    if (!draft.body.nbytes) {
        uint8_t text[] = "0123456789";
        draft = draft_new();
        draft_add_stream(&draft, (struct blob){text, 10}, 0);
    }
    struct blob input = blob_new(0);
    blob_append(&input, data, nbytes);
    if (nbytes && data[0] == 0x89) {
        use_pack(input, 0);
        use_pack(input, GDTOOL_NO_CHECK);
    } else {
        blob_append(&input, draft.footers.bytes, draft.footers.nbytes);
        struct blob whole = draft_finish(&draft, input);
        use_pack(whole, 0);
        free(whole.bytes);
    }
    free(input.bytes);
    return 0;
}
