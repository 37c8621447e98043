#include "cli/text.h"

#include "base/bytes.h"
#include "os/process.h"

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
