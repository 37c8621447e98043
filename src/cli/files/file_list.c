#include "cli/files/file_list.h"

#include "base/bytes.h"

#define UTF8_BOM "\xEF\xBB\xBF"
#define BLANKS " \t\x1A" /* DOS ends a file with the last */

enum encoding {
    ENCODING_BYTES,
    ENCODING_UTF16LE,
    ENCODING_UTF16BE,
};

/* With no byte order mark, UTF-16 shows as zeros in most of the even or odd bytes. */
static enum encoding detect_encoding(const struct buffer *list)
{
    if (list->nbytes < 2)
        return ENCODING_BYTES;
    size_t nzeros[2] = {0, 0};
    for (size_t i = 0; i < list->nbytes; i++)
        nzeros[i % 2] += !list->bytes[i];
    size_t most = list->nbytes % 2 ? SIZE_MAX : max_u64(list->nbytes / 4, 1);
    uint16_t mark = load_le16(list->bytes);
    if (mark == 0xFEFF || (mark != 0xFFFE && nzeros[1] > most))
        return ENCODING_UTF16LE;
    return mark == 0xFFFE || nzeros[0] > most ? ENCODING_UTF16BE : ENCODING_BYTES;
}

static uint32_t unit_at(const struct buffer *list, size_t offset, enum encoding encoding)
{
    uint16_t unit = offset + 1 < list->nbytes ? load_le16(list->bytes + offset) : 0;
    return encoding == ENCODING_UTF16BE ? __builtin_bswap16(unit) : unit;
}

static bool append_utf8(struct buffer *text, uint32_t code, struct error *error)
{
    static const uint8_t leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t nbytes = 1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    uint8_t bytes[4];
    for (size_t i = nbytes - 1; i > 0; i--, code >>= 6)
        bytes[i] = 0x80 | (code & 0x3F);
    bytes[0] = (uint8_t)(leads[nbytes] | code);
    return buffer_append(text, bytes, nbytes, error);
}

static bool convert_utf16(struct buffer *list, enum encoding encoding, struct error *error)
{
    struct buffer text = {0};
    bool ok = list->nbytes % 2 == 0 || error_set(error, "the UTF-16 list is cut short");
    for (size_t offset = 0; ok && offset < list->nbytes; offset += 2) {
        uint32_t code = unit_at(list, offset, encoding), next = unit_at(list, offset + 2, encoding);
        if ((code & 0xFC00) == 0xD800 && (next & 0xFC00) == 0xDC00) {
            code = 0x10000 + ((code & 0x3FF) << 10 | (next & 0x3FF));
            offset += 2;
        }
        ok = append_utf8(&text, code, error);
    }
    buffer_release(list);
    *list = text;
    return ok;
}

static bool split_lines(struct buffer *list, struct error *error)
{
    enum encoding encoding = detect_encoding(list);
    if (encoding != ENCODING_BYTES && !convert_utf16(list, encoding, error))
        return false;
    for (size_t i = 0; i < list->nbytes; i++) {
        uint8_t *at = list->bytes + i;
        if (!*at)
            return error_set(error, "the list has NUL bytes; if they end its names, add --null");
        /* Lists that were joined have a mark at the start of each. */
        bool starts_line = i == 0 || !at[-1];
        if (starts_line && list->nbytes - i >= 3 && memcmp(at, UTF8_BOM, 3) == 0)
            memset(at, '\n', 3);
        if (*at == '\r' || *at == '\n')
            *at = '\0';
    }
    return true;
}

bool file_list_split(struct buffer *list, bool has_nuls, struct error *error)
{
    return (has_nuls || split_lines(list, error)) && buffer_append(list, "", 1, error);
}

void file_list_tidy(char *line)
{
    const char *start = line + strspn(line, BLANKS);
    size_t length = strlen(start);
    while (length && strchr(BLANKS, start[length - 1]))
        length--;
    if (length > 2 && start[0] == '"' && start[length - 1] == '"') {
        start++;
        length -= 2;
    }
    for (size_t i = 0; i < length; i++)
        line[i] = start[i] == '\\' ? '/' : start[i];
    line[length] = '\0';
}
