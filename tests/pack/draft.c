#include "pack/draft.h"

enum {
    FOOTER_NBYTES = 32
};

struct draft draft_new(void)
{
    struct draft draft = {blob_new(0), blob_new(0)};
    blob_append(&draft.body, "\x89GDP\r\n\x1A\n\1\0\0\0", 12);
    uint32_t crc = gdtool_crc32(0, draft.body.bytes, 12);
    blob_append(&draft.body, &crc, sizeof crc);
    return draft;
}

void draft_free(struct draft draft)
{
    free(draft.body.bytes);
    free(draft.footers.bytes);
}

static void append_stream(struct blob *to, struct blob plain, int level, uint32_t flags)
{
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 1);
    options.level = level;
    options.flags = flags;
    struct blob stream = pack(plain, options);
    blob_append(to, stream.bytes, stream.nbytes);
    free(stream.bytes);
}

void draft_add_stream(struct draft *draft, struct blob plain, uint32_t flags)
{
    append_stream(&draft->body, plain, 1, flags);
    blob_append(&draft->footers, draft->body.bytes + draft->body.nbytes - FOOTER_NBYTES,
                FOOTER_NBYTES);
}

struct blob draft_directory(const struct draft *draft, const struct draft_entry *entries,
                            size_t nentries)
{
    struct blob directory = blob_new(64 + 14 * nentries);
    uint8_t *bytes = memset(directory.bytes, 0, 64);
    uint32_t head[] = {0x5453494C, (uint32_t)nentries, draft->footers.nbytes / FOOTER_NBYTES};
    memcpy(bytes, head, sizeof head);
    for (size_t i = 0; i < nentries; i++) {
        memcpy(bytes + 64 + 8 * i, &entries[i].nbytes, 8);
        memcpy(bytes + 64 + 8 * nentries + 4 * i, &entries[i].stream, 4);
        memcpy(bytes + 64 + 12 * nentries + 2 * i, &entries[i].offset, 2);
    }
    for (size_t i = 0; i < nentries; i++)
        blob_append(&directory, entries[i].name, strlen(entries[i].name) + 1);
    blob_append(&directory, draft->footers.bytes, draft->footers.nbytes);
    return directory;
}

struct blob draft_finish(const struct draft *draft, struct blob directory)
{
    struct blob whole = blob_new(0);
    blob_append(&whole, draft->body.bytes, draft->body.nbytes);
    append_stream(&whole, directory, 0, 0);
    return whole;
}

struct blob draft_pack(const struct draft *draft, const struct draft_entry *entries,
                       size_t nentries)
{
    struct blob directory = draft_directory(draft, entries, nentries);
    struct blob whole = draft_finish(draft, directory);
    free(directory.bytes);
    return whole;
}
