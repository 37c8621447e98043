#include "cli/text.h"

#include <unistr.h>

#include "base/bytes.h"
#include "os/process.h"

static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0x61C || code == 0x200E ||
           code == 0x200F || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069);
}

struct character text_first_character(const char *text)
{
    ucs4_t code;
    int nbytes = u8_mbtoucr(&code, (const uint8_t *)text, strnlen(text, 4));
    if (nbytes < 0)
        return (struct character){.nbytes = 1, .code = (uint8_t)*text};
    return (struct character){(size_t)nbytes, code, true, is_control(code)};
}

bool text_is_utf8(const char *text)
{
    return !u8_check((const uint8_t *)text, strlen(text));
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

void text_print(FILE *stream, const char *text)
{
    while (*text) {
        struct character character = text_first_character(text);
        for (size_t i = 0; i < character.nbytes; i++, text++) {
            if (character.is_valid && !character.is_control)
                fputc(*text, stream);
            else
                fprintf(stream, "\\x%02x", (uint8_t)*text);
        }
    }
}

struct error_text text_error(const struct error *error)
{
    static const char *const advice[] = {
        [ADVICE_NONE] = "",
        [ADVICE_SCAN] = "; --scan finds the streams inside any file",
        [ADVICE_RAW_OR_SCAN] = "; try --format=raw for bare tiles, or --scan",
        [ADVICE_SKIP_OR_SCAN] =
            "; --skip=0 reads the first alone, and --scan finds all that are sound",
        [ADVICE_SKIP_OR_SALVAGE] =
            "; --skip=0 reads the first alone, and --salvage goes past damage",
        [ADVICE_CHUNKS_OR_GDT] = "; use --chunk-size or --format=gdt",
        [ADVICE_GDT] = "; use --format=gdt",
        [ADVICE_NO_CHECK] = "; use --no-check",
        [ADVICE_CPU] = "; try --backend=cpu",
    };
    struct error_text words;
    snprintf(words.text, sizeof words.text, "%s%s", error->text, advice[error->advice]);
    return words;
}

struct short_text text_ratio(uint64_t plain_nbytes, uint64_t compressed_nbytes)
{
    struct short_text ratio = {"-"};
    if (plain_nbytes && compressed_nbytes)
        snprintf(ratio.text, sizeof ratio.text, "%.3f",
                 (double)plain_nbytes / (double)compressed_nbytes);
    return ratio;
}

void text_print_bar(FILE *stream, double fraction, unsigned ncolumns, const char *rest)
{
    static const char *const eighths[] = {"▏", "▎", "▍", "▌", "▋", "▊", "▉", "█"};
    bool is_utf8 = os_terminal_is_utf8();
    unsigned nleft = (unsigned)(fraction * ncolumns * 8);
    for (unsigned column = 0; column < ncolumns; column++) {
        unsigned nhere = min_u64(nleft, 8);
        fputs(!nhere ? rest : is_utf8 ? eighths[nhere - 1] : "#", stream);
        nleft -= nhere;
    }
}
