/* Packs with right checksums that break one rule of docs/pack.md each, or come close to it. */
#include "base/bytes.h"
#include "pack/draft.h"

static struct draft draft; /* a stream of 10 bytes */

/* `cause` is NULL if the pack must open. Frees it. */
static void expect(struct blob whole, const char *cause, const char *what)
{
    struct gdtool_pack *pack;
    struct gdtool_error error = {"it opened"};
    enum gdtool_result result =
        gdtool_pack_new_memory(&pack, whole.bytes, whole.nbytes, NULL, &error);
    CHECK_THAT(cause ? result == GDTOOL_BAD_DATA && strstr(error.text, cause) : result == GDTOOL_OK,
               "%s: %s", what, error.text);
    for (const char *at = error.text; *at; at++)
        CHECK((uint8_t)*at >= ' ' && *at != 0x7F);
    gdtool_pack_free(pack);
    free(whole.bytes);
}

static void expect_names(const char *first, const char *second, const char *cause)
{
    const struct draft_entry entries[] = {{.name = first}, {.name = second}};
    expect(draft_pack(&draft, entries, second ? 2 : 1), cause, first);
}

static void names(void)
{
    static const struct {
        const char *cause, *names[16];
    } cases[] = {
        {NULL,
         {"a", ".a", "..a", " a", "a..b/c", "console", "com", "com10", "lpt.1", "a.con", "con a",
          "\xC2\x80", "\xEF\xBF\xBD", "\xF4\x8F\xBF\xBF", "com\xC2\xBA"}},
        {"absolute", {"/", "/etc/passwd", "//host/share"}},
        {"'..'", {"..", "../a", "a/../../b", "a/.."}},
        {"empty part", {"", "a/", "a//b"}},
        {"a dot or a space", {".", "./a", "a/./b", "a.", "a ", "a /b", "...", ".. /a"}},
        {"Windows does not", {"..\\a", "C:a", "a:stream", "a*", "a?", "\"", "<", ">", "a/|"}},
        {"control", {"a\nb", "\x1B[2J", "a\x7F", "\1"}},
        {"not UTF-8",
         {"\xE9", "\x80", "\xBF\xBF", "\xC0\xAF", "\xE0\x80\xAF", "\xC3", "\xE2\x82/",
          "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xF8\x88\x80\x80"}},
        {"device",
         {"con", "PRN", "a/Aux.c", "nul.tar.gz", "nul .a", "com1", "LPT9/a", "CONIN$", "conout$",
          "com\xC2\xB9", "lpt\xC2\xB3.a"}},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
        for (const char *const *name = cases[i].names; *name; name++)
            expect_names(*name, NULL, cases[i].cause);
}

static void neighbours(void)
{
    expect_names("a", "B", NULL);
    expect_names("A/b", "a/c", NULL);
    expect_names("a/b", "a b", NULL);
    expect_names("a", "a", "repeats");
    expect_names("a/B", "A/b", "only in case");
    expect_names("a", "A/b", "needs a folder");
    expect_names("caf\xC3\xA9", "caf\xC3\xA9", "'caf\xC3\xA9' repeats");
    expect_names("\xC2\x9B\xE9\x1B", NULL, "'\\xc2\\x9b\\xe9\\x1b'");
    expect_names("b", "a", "out of order");
    expect_names("a b", "a/b", "out of order");
    expect_names("a/b", "a", "out of order");
    expect_names("12345678", "12345678", "repeats");
    expect_names("12345678", "12345678/a", "needs a folder");
    expect_names("1234567/a", "1234567/b:", "Windows does not");
    expect_names("12345/com", "12345/com1", "device");
    expect_names("a/b/co", "a/b/con", "device");
    expect_names("a/..a", "a/../a", "'..'");
}

static void long_names(void)
{
    char name[4098] = "";
    memset(name, 'a', 255);
    expect_names(name, NULL, NULL);
    name[255] = 'a';
    expect_names(name, NULL, "255 bytes");
    for (size_t i = 0; i < 4095; i++)
        name[i] = i % 100 == 99 ? '/' : 'a';
    expect_names(name, NULL, NULL);
    name[4095] = 'a';
    expect_names(name, NULL, "4095 bytes");
}

static void places(void)
{
    static const struct draft_entry wrong[] = {
        {"a", 11, 0, 0}, {"a", 1, 0, 10}, {"a", 0, 0, 11}, {"a", UINT64_MAX, 0, 1}, {"a", 0, 1, 0}};
    for (size_t i = 0; i < ARRAY_LENGTH(wrong); i++)
        expect(draft_pack(&draft, &wrong[i], 1), "does not fit", "a place");
    expect(draft_pack(&draft, &(struct draft_entry){"a", 0, 0, 10}, 1), NULL, "the end");
    expect(draft_pack(&draft, NULL, 0), "has no entry", "an unused stream");

    struct draft large = draft_new();
    expect(draft_pack(&large, NULL, 0), NULL, "nothing");
    struct blob plain = blob_sample(TILE + 1, 1);
    draft_add_stream(&large, plain, 0);
    expect(draft_pack(&large, &(struct draft_entry){"a", TILE, 0, 0}, 1), "does not fit", "a part");
    free(plain.bytes);
    draft_free(large);
}

/* Changes a field of a directory with one entry, "a", and the stream's footer at byte 80. */
static void expect_field(size_t offset, uint32_t value, const char *cause)
{
    struct blob directory = draft_directory(&draft, &(struct draft_entry){.name = "a"}, 1);
    store_le32(directory.bytes + offset, value);
    expect(draft_finish(&draft, directory), cause, "a field");
    free(directory.bytes);
}

static void counts_and_sizes(void)
{
    expect_field(0, 0, "does not end in a directory");
    expect_field(4, (1 << 22) + 1, "over the limit of 4194304");
    expect_field(4, 1 << 22, "too short");
    expect_field(8, UINT32_MAX, "over the limit of 256 MiB");
    expect_field(8, 0, "do not fill");
    expect_field(12, UINT32_MAX, NULL);
    expect_field(76, 0x61610000, "fewer names");
    expect_field(4, 0, "more names");
    expect_field(84, 1, "cannot hold");
    expect_field(88, 0, "cannot hold");
    expect_field(92, UINT32_MAX, "cannot hold");
}

static void a_huge_directory_is_not_decoded(void)
{
    struct blob directory = blob_noise(600000), whole = draft_finish(&draft, directory);
    store_le64(whole.bytes + whole.nbytes - 32, (256 << 20) + 1);
    expect(whole, "over the limit of 256 MiB", "a huge directory");
    free(directory.bytes);
}

static void a_later_version_is_refused(void)
{
    for (size_t offset = 8; offset < 12; offset++) {
        struct blob whole = draft_pack(&draft, &(struct draft_entry){.name = "a"}, 1);
        whole.bytes[offset]++;
        store_le32(whole.bytes + 12, gdtool_crc32(0, whole.bytes, 12));
        expect(whole, "newer gdtool", "a header");
    }
}

int main(void)
{
    uint8_t text[] = "0123456789";
    draft = draft_new();
    draft_add_stream(&draft, (struct blob){text, 10}, 0);
    RUN(names);
    RUN(neighbours);
    RUN(long_names);
    RUN(places);
    RUN(counts_and_sizes);
    RUN(a_huge_directory_is_not_decoded);
    RUN(a_later_version_is_refused);
    draft_free(draft);
    return 0;
}
