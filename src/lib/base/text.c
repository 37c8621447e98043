#include "base/text.h"

#include <stdio.h>

#include "base/bytes.h"

static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0x61C || code == 0x200E ||
           code == 0x200F || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069);
}

struct character text_first_character(const char *text)
{
    static const uint32_t least_code[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;
    const struct character invalid = {.nbytes = 1, .code = bytes[0]};
    if (bytes[0] < 0x80)
        return (struct character){1, bytes[0], true, is_control(bytes[0])};
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8)
        return invalid;

    size_t nbytes = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & 0x7F >> nbytes;
    for (size_t i = 1; i < nbytes; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return invalid;
        code = code << 6 | (bytes[i] & 0x3F);
    }
    if (code < least_code[nbytes] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
        return invalid;
    return (struct character){nbytes, code, true, is_control(code)};
}

bool text_is_utf8(const char *text)
{
    while (*text) {
        struct character character = text_first_character(text);
        if (!character.is_valid)
            return false;
        text += character.nbytes;
    }
    return true;
}

struct short_text text_size(uint64_t nbytes)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB"};
    double amount = (double)nbytes;
    size_t unit = 0;
    for (; amount >= 1024 && unit + 1 < ARRAY_LENGTH(units); unit++)
        amount /= 1024;
    struct short_text size;
    snprintf(size.text, sizeof size.text, "%.*f %s", unit ? 1 : 0, amount, units[unit]);
    return size;
}
