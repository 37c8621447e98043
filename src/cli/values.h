/* Parses the values of options. An error says what would have been valid. */
#ifndef GDTOOL_CLI_VALUES_H
#define GDTOOL_CLI_VALUES_H

#include "container/reader.h"

enum {
    MAX_LIST_NVALUES = 16
};

struct number_list {
    size_t count;
    unsigned values[MAX_LIST_NVALUES];
};

bool value_number(const char *text, unsigned least, unsigned most, unsigned *number,
                  struct error *error);

/* Numbers with commas between them. */
bool value_list(const char *text, unsigned least, unsigned most, struct number_list *list,
                struct error *error);

/* Decimal or 0x hexadecimal, then perhaps K, M, G or T for a power of 1024, and perhaps B or iB. */
bool value_size(const char *text, uint64_t *nbytes, struct error *error);

/* OFFSET[:[LENGTH]] */
bool value_range(const char *text, struct range *range, struct error *error);

bool value_choice(const char *text, const char *const *choices, size_t nchoices, unsigned *index,
                  struct error *error);

#endif
