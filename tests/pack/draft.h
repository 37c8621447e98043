/* Writes packs, right or wrong, from docs/pack.md and with nothing but gdtool_compress. */
#ifndef GDTOOL_TESTS_PACK_DRAFT_H
#define GDTOOL_TESTS_PACK_DRAFT_H

#include "api/fixtures.h"

struct draft_entry {
    const char *name;
    uint64_t nbytes;
    uint32_t stream;
    uint16_t offset;
};

/* A pack up to its directory. */
struct draft {
    struct blob body, footers;
};

struct draft draft_new(void);
void draft_free(struct draft draft);

void draft_add_stream(struct draft *draft, struct blob plain, uint32_t flags);

/* The directory's plain bytes. */
struct blob draft_directory(const struct draft *draft, const struct draft_entry *entries,
                            size_t nentries);

/* The whole pack. The second makes the directory too. */
struct blob draft_finish(const struct draft *draft, struct blob directory);
struct blob draft_pack(const struct draft *draft, const struct draft_entry *entries,
                       size_t nentries);

#endif
