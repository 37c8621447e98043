#include "cli/pack/case_clash.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "cli/text.h"
#include "os/process.h"
#include "pack/names.h"

struct folded {
    const char *name;
    char *key;
};

static bool is_ascii(const char *name)
{
    while (*name && (uint8_t)*name < 0x80)
        name++;
    return !*name;
}

/* Spells each character beyond ASCII as its capital's number, after a byte that no name has. */
static bool fold(const char *name, struct buffer *key, struct error *error)
{
    while (*name) {
        struct character character = text_first_character(name);
        char text[16] = {*name};
        if (character.nbytes > 1)
            snprintf(text, sizeof text, "*%06" PRIx32, os_to_upper(character.code));
        if (!buffer_append(key, text, strlen(text), error))
            return false;
        name += character.nbytes;
    }
    return buffer_append(key, "", 1, error);
}

static int compare_keys(const void *a, const void *b)
{
    return pack_name_compare(((const struct folded *)a)->key, ((const struct folded *)b)->key);
}

bool case_clash_check(const char *(*name_at)(const void *context, size_t index),
                      const void *context, size_t nnames, struct error *error)
{
    struct folded *names = malloc((nnames + 1) * sizeof *names);
    if (!names)
        return error_no_memory(error);
    bool ok = true;
    size_t count = 0;
    for (size_t i = 0; ok && i < nnames; i++) {
        const char *name = name_at(context, i);
        struct buffer key = {0};
        if (is_ascii(name))
            continue;
        ok = fold(name, &key, error);
        names[count++] = (struct folded){name, (char *)key.bytes};
    }
    if (ok)
        qsort(names, count, sizeof *names, compare_keys);
    for (size_t i = 1; ok && i < count; i++)
        if (pack_name_clash(names[i].key, names[i - 1].key))
            ok = error_set(error, "'%.200s' and '%.200s' would clash in a folder that ignores case",
                           names[i - 1].name, names[i].name);
    for (size_t i = 0; i < count; i++)
        free(names[i].key);
    free(names);
    return ok;
}
