/* Text for people: names that are safe to show, errors, sizes, ratios and bars. */
#ifndef GDTOOL_CLI_TEXT_H
#define GDTOOL_CLI_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

struct character {
    size_t nbytes;
    uint32_t code;
    bool is_valid;   /* as UTF-8; if not, it is one byte */
    bool is_control; /* it could move the cursor, break the line or reorder the text */
};

/* The first character of a string that is not empty. */
struct character text_first_character(const char *text);

bool text_is_utf8(const char *text);

struct short_text {
    char text[32];
};

struct short_text text_size(uint64_t nbytes); /* "1.5 MiB" */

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
