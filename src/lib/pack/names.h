/* The rules for the names in a pack, and their order. docs/pack.md is the specification. */
#ifndef GDTOOL_PACK_NAMES_H
#define GDTOOL_PACK_NAMES_H

#include <stddef.h>

/* Why a name cannot be in a pack, or NULL. Its first `nshared` bytes are those of a name that has
 * passed, so the folders among them need no second look. */
const char *pack_name_fault(const char *name, size_t nshared);

/* As strcmp, in the directory's order. Names that differ only in ASCII case are equal. */
int pack_name_compare(const char *a, const char *b);

/* Why a name cannot come straight after another, in words that go between it and that, or NULL. */
const char *pack_name_clash(const char *name, const char *previous);

enum {
    PACK_MAX_QUOTED_NBYTES = 160
};

struct pack_quoted {
    char text[PACK_MAX_QUOTED_NBYTES + sizeof "\\xFF..."];
};

/* A stranger's name may hold anything, and callers print our errors as they are. This keeps its
 * text, and spells out controls and bytes that are not UTF-8. */
struct pack_quoted pack_name_quote(const char *name);

#endif
