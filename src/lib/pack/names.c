#include "pack/names.h"

#include <stdbool.h>
#include <stdio.h>

#include "base/bytes.h"

enum {
    MAX_NAME_NBYTES = 4095,
    MAX_PART_NBYTES = 255,
    KEY_OF_SLASH = 1, /* the lowest, so that what is in a folder follows a file of that name */
};

static int key_of(char byte)
{
    return byte == '/'                  ? KEY_OF_SLASH
           : byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a'
                                        : (uint8_t)byte;
}

/* How many bytes at the start of two names have equal keys. */
static size_t count_alike(const char *a, const char *b)
{
    size_t i = 0;
    while (a[i] && (a[i] == b[i] || key_of(a[i]) == key_of(b[i])))
        i++;
    return i;
}

int pack_name_compare(const char *a, const char *b)
{
    size_t i = count_alike(a, b);
    return key_of(a[i]) - key_of(b[i]);
}

const char *pack_name_clash(const char *name, const char *previous)
{
    size_t i = count_alike(name, previous);
    if (!previous[i] && !name[i])
        return strcmp(name, previous) == 0 ? "repeats" : "differs only in case from";
    if (!previous[i] && name[i] == '/')
        return "needs a folder in place of";
    return key_of(name[i]) < key_of(previous[i]) ? "is out of order after" : NULL;
}

/* The length of the UTF-8 sequence of several bytes that starts here, or 0 if it is not valid. */
static size_t sequence_length(const uint8_t *bytes)
{
    static const uint32_t least_codes[] = {[2] = 0x80, 0x800, 0x10000};
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    uint32_t code = bytes[0] & 0xFF >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3F);
    }
    bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return bytes[0] >= 0xC0 && code >= least_codes[length] && code <= 0x10FFFF && !is_surrogate
               ? length
               : 0;
}

/* What follows `start`, which is in lower case, or NULL if the text starts otherwise. */
static const char *skip(const char *text, const char *start)
{
    for (; *start; start++)
        if (key_of(*text++) != (uint8_t)*start)
            return NULL;
    return text;
}

/* Windows takes these for devices in any folder, and with any suffix. */
static bool is_device(const char *part)
{
    static const char *const devices[] = {"conin$", "conout$", "con", "prn", "aux", "nul"};
    static const char *const superscripts[] = {"\xC2\xB9", "\xC2\xB2", "\xC2\xB3"};
    const char *rest = NULL;
    if (skip(part, "com") || skip(part, "lpt")) {
        rest = part[3] >= '0' && part[3] <= '9' ? part + 4 : NULL;
        for (size_t i = 0; !rest && i < ARRAY_LENGTH(superscripts); i++)
            rest = skip(part + 3, superscripts[i]);
    }
    for (size_t i = 0; !rest && i < ARRAY_LENGTH(devices); i++)
        rest = skip(part, devices[i]);
    while (rest && *rest == ' ')
        rest++;
    return rest && (!*rest || *rest == '.' || *rest == '/');
}

/* Sets `length` to that of the part, up to a slash or the end. */
static const char *find_part_fault(const char *part, size_t *length)
{
    static const bool is_special[0x80] = {
        ['\\'] = true, [':'] = true, ['*'] = true, ['?'] = true, ['"'] = true,
        ['<'] = true,  ['>'] = true, ['|'] = true, ['/'] = true,
    };
    const uint8_t *bytes = (const uint8_t *)part;
    size_t i = 0;
    for (size_t step = 1; step; i += step) {
        while (bytes[i] >= ' ' && bytes[i] < 0x7F && !is_special[bytes[i]])
            i++;
        step = bytes[i] < 0x80 ? 0 : sequence_length(bytes + i);
    }
    if (bytes[i] && bytes[i] != '/')
        return bytes[i] >= 0x80 ? "the name is not UTF-8"
               : is_special[bytes[i]]
                   ? "the name has one of \\ : * ? \" < > |, which Windows does not allow"
                   : "the name has a control character";
    *length = i;
    if (!i)
        return "the name has an empty part";
    if (i > MAX_PART_NBYTES)
        return "a part of the name is over the limit of 255 bytes";
    if (i == 2 && memcmp(part, "..", i) == 0)
        return "the name has '..', which could lead out of its folder";
    if (part[i - 1] == '.' || part[i - 1] == ' ')
        return "a part of the name ends in a dot or a space, which Windows drops";
    return is_device(part) ? "a part of the name is that of a device on Windows" : NULL;
}

const char *pack_name_fault(const char *name, size_t nshared)
{
    if (*name == '/')
        return "the name is an absolute path";
    size_t at = nshared;
    while (at && name[at - 1] != '/')
        at--;
    for (size_t length;; at++) {
        const char *cause = find_part_fault(name + at, &length);
        if (cause)
            return cause;
        at += length;
        if (at > MAX_NAME_NBYTES)
            return "the name is over the limit of 4095 bytes";
        if (!name[at])
            return NULL;
    }
}

struct pack_quoted pack_name_quote(const char *name)
{
    struct pack_quoted quoted = {""};
    size_t at = 0;
    for (const uint8_t *next = (const uint8_t *)name; *next;) {
        if (at >= PACK_MAX_QUOTED_NBYTES) {
            memcpy(quoted.text + at, "...", sizeof "...");
            break;
        }
        bool is_control = *next < ' ' || *next == 0x7F || (*next == 0xC2 && next[1] < 0xA0);
        size_t length = is_control ? 0 : *next < 0x80 ? 1 : sequence_length(next);
        memcpy(quoted.text + at, next, length);
        at +=
            length ? length : (size_t)snprintf(quoted.text + at, sizeof "\\xFF", "\\x%02x", *next);
        next += length ? length : 1;
    }
    return quoted;
}
