/* Reading UTF-8, and sizes as words. */
#ifndef GDTOOL_BASE_TEXT_H
#define GDTOOL_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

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

#endif
