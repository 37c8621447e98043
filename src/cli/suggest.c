#include "cli/suggest.h"

#include <stdio.h>
#include <string.h>

#include "base/bytes.h"

enum {
    MAX_WORD_NBYTES = 32,
    MAX_NSUGGESTIONS = 4,
};

/* A letter added, dropped or replaced is one edit, and so are two letters swapped. */
static size_t count_edits(const char *word, const char *name)
{
    size_t length = strlen(word), name_length = strlen(name);
    uint8_t nedits[MAX_WORD_NBYTES + 1][MAX_WORD_NBYTES + 1];
    for (size_t i = 0; i <= length; i++) {
        for (size_t j = 0; j <= name_length; j++) {
            size_t least = i + j;
            if (i && j)
                least = min_u64(nedits[i - 1][j - 1] + (word[i - 1] != name[j - 1]),
                                min_u64(nedits[i - 1][j], nedits[i][j - 1]) + 1);
            if (i > 1 && j > 1 && word[i - 1] == name[j - 2] && word[i - 2] == name[j - 1])
                least = min_u64(least, nedits[i - 2][j - 2] + 1);
            nedits[i][j] = (uint8_t)least;
        }
    }
    return nedits[length][name_length];
}

static bool is_prefix(const char *word, const char *name)
{
    return strncmp(word, name, strlen(word)) == 0;
}

/* An entry that only keeps an old abbreviation alive is not one to suggest. */
static bool is_abbreviation(const struct option *option, const struct option *known)
{
    for (; known < option; known++)
        if (known->val == option->val && is_prefix(option->name, known->name))
            return true;
    return false;
}

static const char *find_near(const char *word, const struct option *known)
{
    const char *nearest = NULL;
    size_t least_nedits = min_u64(strlen(word) / 4, 2) + 1;
    for (const struct option *option = known; option->name; option++) {
        size_t nedits = count_edits(word, option->name);
        if (nedits < least_nedits && !is_abbreviation(option, known)) {
            nearest = option->name;
            least_nedits = nedits;
        }
    }
    return nearest;
}

void suggest_long_option(const char *argument, const struct option *known, struct error *error)
{
    char word[MAX_WORD_NBYTES + 1], names[MAX_NSUGGESTIONS * (MAX_WORD_NBYTES + 3)] = "";
    snprintf(word, sizeof word, "%.*s", (int)strcspn(argument + 2, "="), argument + 2);
    size_t nnames = 0;
    for (const struct option *option = known; option->name; option++)
        if (is_prefix(word, option->name) && !is_abbreviation(option, known) &&
            ++nnames <= MAX_NSUGGESTIONS)
            snprintf(strchr(names, '\0'), MAX_WORD_NBYTES + 3, " --%s", option->name);

    const char *near = nnames ? NULL : find_near(word, known);
    if (near)
        error_format(error, "unknown option '--%s'; try --%s", word, near);
    else if (nnames && nnames <= MAX_NSUGGESTIONS)
        error_format(error, "ambiguous option '--%s'; try%s", word, names);
    else
        error_format(error, "%s option '--%s'; " SUGGEST_HELP, nnames ? "ambiguous" : "unknown",
                     word);
}
