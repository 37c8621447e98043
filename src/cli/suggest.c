#include "cli/suggest.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/bytes.h"

enum {
    MAX_WORD_NBYTES = 32,
    MAX_NEAR_NEDITS = 2,
};

static size_t count_edits(const char *word, const char *name)
{
    size_t length = strlen(word), row[MAX_WORD_NBYTES + 1];
    for (size_t i = 0; i <= length; i++)
        row[i] = i;
    for (; *name; name++) {
        size_t diagonal = row[0]++;
        for (size_t i = 1; i <= length; i++) {
            size_t replaced = diagonal + (word[i - 1] != *name);
            diagonal = row[i];
            row[i] = min_u64(replaced, min_u64(row[i], row[i - 1]) + 1);
        }
    }
    return row[length];
}

static bool is_near(const char *word, const char *name)
{
    return strstr(name, word) || strstr(word, name) || count_edits(word, name) <= MAX_NEAR_NEDITS;
}

static bool is_prefix(const char *word, const char *name)
{
    return strncmp(word, name, strlen(word)) == 0;
}

static void append(struct error *error, const char *dashes, const char *name)
{
    size_t length = strlen(error->text);
    snprintf(error->text + length, sizeof error->text - length, " %s%s", dashes, name);
}

void suggest_long_option(const char *argument, const struct option *known, struct error *error)
{
    char word[MAX_WORD_NBYTES + 1];
    snprintf(word, sizeof word, "%.*s", (int)strcspn(argument + 2, "="), argument + 2);
    bool any_is_near = false, is_ambiguous = false;
    for (const struct option *option = known; option->name; option++) {
        any_is_near |= is_near(word, option->name);
        is_ambiguous |= is_prefix(word, option->name);
    }
    error_format(error, "%s option '--%s'; %s", is_ambiguous ? "ambiguous" : "unknown", word,
                 any_is_near ? "try" : "choose from");
    for (const struct option *option = known; option->name; option++)
        if (is_ambiguous ? is_prefix(word, option->name)
                         : !any_is_near || is_near(word, option->name))
            append(error, "--", option->name);
}

void suggest_short_option(char letter, const struct option *known, struct error *error)
{
    error_format(error, "unknown option '-%c'; choose from -0 to -12", letter);
    for (const struct option *option = known; option->name; option++)
        if (option->val <= CHAR_MAX)
            append(error, "-", (char[]){(char)option->val, '\0'});
}
