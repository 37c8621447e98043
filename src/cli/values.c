#include "cli/values.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CAUSE_NOT_A_SIZE "give bytes, such as 4096, 0x1000, 4K, 16M or 2G"

/* Unlike strtoull alone, takes no sign and no spaces. */
static bool take_digits(const char **text, int base, uint64_t *number)
{
    if (!isdigit((uint8_t) * *text))
        return false;
    char *end;
    errno = 0;
    *number = strtoull(*text, &end, base);
    *text = end;
    return errno == 0;
}

static bool take_number(const char **text, unsigned least, unsigned most, unsigned *number)
{
    uint64_t wide;
    if (!take_digits(text, 10, &wide) || wide < least || wide > most)
        return false;
    *number = (unsigned)wide;
    return true;
}

static bool refuse_number(unsigned least, unsigned most, struct error *error)
{
    return error_set(error, "choose from %u to %u", least, most);
}

bool value_number(const char *text, unsigned least, unsigned most, unsigned *number,
                  struct error *error)
{
    return (take_number(&text, least, most, number) && !*text) || refuse_number(least, most, error);
}

bool value_list(const char *text, unsigned least, unsigned most, struct number_list *list,
                struct error *error)
{
    for (list->count = 0; list->count < MAX_LIST_NVALUES; text++) {
        if (!take_number(&text, least, most, &list->values[list->count++]) ||
            (*text && *text != ','))
            return refuse_number(least, most, error);
        if (!*text)
            return true;
    }
    return error_set(error, "a list has at most %d values", MAX_LIST_NVALUES);
}

static bool take_size(const char **text, uint64_t *nbytes)
{
    static const char units[] = "KMGT";
    bool is_hex = (*text)[0] == '0' && toupper((uint8_t)(*text)[1]) == 'X';
    if (!take_digits(text, is_hex ? 16 : 10, nbytes))
        return false;
    const char *unit = **text ? strchr(units, toupper((uint8_t) * *text)) : NULL;
    unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;
    if (unit) {
        ++*text;
        *text += toupper((uint8_t) * *text) == 'I';
    }
    *text += toupper((uint8_t) * *text) == 'B';
    if (*nbytes > (uint64_t)INT64_MAX >> shift)
        return false;
    *nbytes <<= shift;
    return true;
}

bool value_size(const char *text, uint64_t *nbytes, struct error *error)
{
    return (take_size(&text, nbytes) && !*text) || error_set(error, CAUSE_NOT_A_SIZE);
}

bool value_range(const char *text, struct range *range, struct error *error)
{
    *range = RANGE_ALL;
    bool ok = take_size(&text, &range->start);
    if (ok && *text == ':' && *++text) {
        ok = take_size(&text, &range->end);
        range->end += range->start;
    }
    return (ok && !*text) || error_set(error, "write OFFSET or OFFSET:LENGTH; " CAUSE_NOT_A_SIZE);
}

bool value_choice(const char *text, const char *const *choices, size_t nchoices, unsigned *index,
                  struct error *error)
{
    for (*index = 0; *index < nchoices; ++*index)
        if (strcmp(text, choices[*index]) == 0)
            return true;
    error_format(error, "choose from %s", choices[0]);
    for (size_t i = 1; i < nchoices; i++) {
        size_t length = strlen(error->text);
        snprintf(error->text + length, sizeof error->text - length, ", %s", choices[i]);
    }
    return false;
}
