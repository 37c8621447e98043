/* Text for people: names that are safe to show, ratios and bars. */
#ifndef GDTOOL_CLI_TEXT_H
#define GDTOOL_CLI_TEXT_H

#include <stdio.h>

#include "base/error.h"
#include "base/text.h"

/* Writes controls and invalid bytes as \xNN, so that no name can drive a terminal. */
void text_print(FILE *stream, const char *text);

struct error_text {
    char text[sizeof(struct error) + 128];
};

/* The cause, and the options that may get past it. */
struct error_text text_error(const struct error *error);

struct short_text text_ratio(uint64_t plain_nbytes, uint64_t compressed_nbytes);

/* Takes exactly `ncolumns`, of which `fraction` is filled and the rest is `rest`. */
void text_print_bar(FILE *stream, double fraction, unsigned ncolumns, const char *rest);

#endif
