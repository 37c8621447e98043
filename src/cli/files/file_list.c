#include "cli/files/file_list.h"

#include <errno.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "cli/files/input_file.h"
#include "os/process.h"

#define UTF8_BOM "\xEF\xBB\xBF"
#define BLANKS " \t\x1A" /* DOS ends a file with the last */
#define CAUSE_NULS                                                                                 \
    "the list has NUL bytes; if they end its names, add --null, and if it is UTF-16, save it "     \
    "with a byte-order mark or as UTF-8"

enum {
    MAX_LIST_NBYTES = 256 << 20,
    READ_NBYTES = 65536,
};

static bool has_utf16_mark(const struct buffer *list)
{
    return list->nbytes >= 2 &&
           (load_le16(list->bytes) == 0xFEFF || load_le16(list->bytes) == 0xFFFE);
}

/* Looks at each part as it comes, so that a large file that is no list is refused at once. */
static bool read_list(const struct input *input, bool has_nuls, struct buffer *list,
                      struct error *error)
{
    uint64_t stated_nbytes = input->nbytes == SIZE_UNKNOWN ? 0 : input->nbytes;
    for (size_t nread = 1; nread;) {
        if (!buffer_reserve(list, READ_NBYTES, error))
            return false;
        uint8_t *part = list->bytes + list->nbytes;
        if (!input->read(input->context, part, READ_NBYTES, &nread, error))
            return false;
        list->nbytes += nread;
        if (max_u64(stated_nbytes, list->nbytes) > MAX_LIST_NBYTES)
            return error_set(error, "too large: the limit for a list is %d MiB",
                             MAX_LIST_NBYTES >> 20);
        if (!has_nuls && !has_utf16_mark(list) && memchr(part, 0, nread))
            return error_set(error, CAUSE_NULS);
    }
    return true;
}

static bool convert_utf16(struct buffer *list, struct error *error)
{
    size_t nbytes;
    uint8_t *text = os_utf16_to_utf8(list->bytes, list->nbytes, &nbytes);
    if (!text && (errno == EILSEQ || errno == EINVAL))
        return error_set(error, "the list starts as UTF-16, but is invalid or cut short");
    if (!text)
        return error_set(error, "cannot convert from UTF-16: %s", strerror(errno));
    buffer_release(list);
    *list = (struct buffer){text, nbytes, nbytes};
    return !memchr(text, 0, nbytes) ||
           error_set(error, "the list has NUL characters; save it as UTF-8");
}

static bool split_lines(struct buffer *list, struct error *error)
{
    if (has_utf16_mark(list) && !convert_utf16(list, error))
        return false;
    for (size_t i = 0; i < list->nbytes; i++) {
        uint8_t *at = list->bytes + i;
        /* Lists that were joined have a mark at the start of each. */
        bool starts_line = i == 0 || !at[-1];
        if (starts_line && list->nbytes - i >= 3 && memcmp(at, UTF8_BOM, 3) == 0)
            memset(at, '\n', 3);
        if (*at == '\r' || *at == '\n')
            *at = '\0';
    }
    return true;
}

bool file_list_load(const char *path, bool has_nuls, struct buffer *list, struct error *error)
{
    struct input_file file;
    if (!input_file_open(&file, path, OS_FOLLOW_LINKS, error))
        return false;
    bool ok = read_list(&file.input, has_nuls, list, error);
    return input_file_close(&file, error) && ok && (has_nuls || split_lines(list, error)) &&
           buffer_append(list, "", 1, error);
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
