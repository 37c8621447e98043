/* Finds the streams inside any file, by their magic numbers. Only one that decodes whole is
 * found.
 * docs/formats.md has the rules. */
#ifndef GDTOOL_RECOVER_SCANNER_H
#define GDTOOL_RECOVER_SCANNER_H

#include "codec/decoder.h"
#include "container/format.h"
#include "io/io.h"

struct scanner_verdict {
    bool is_sound;             /* all its tiles decode, and its checksums hold */
    uint32_t max_spare_nbytes; /* of any tile's origin */
};

struct scanner_client {
    void *context;
    /* Gets each stream, in the order of their offsets, with its bytes as an input for the length
     * of the call. The plain offset counts the streams before it. Returning false ends the scan. */
    bool (*found)(void *context, const struct stream_info *stream, struct input bytes,
                  struct error *error);
    /* Optional. Gets each stream that is surely there, but is damaged, cut short or, if the cause's
     * kind is ERROR_UNSUPPORTED, beyond us. With no checksum to prove damage, `is_proven` is false.
     */
    void (*failed)(void *context, uint64_t offset, const struct error *cause, bool is_proven);
    /* Optional. How far the scan has read. */
    void (*progress)(void *context, uint64_t offset);
    /* Optional. Decodes a candidate whose tables are sound, in the scanner's stead, and so may use
     * threads and keep the plain bytes. If that is sound, `found` gets it next. If not, the scanner
     * finds out why. Returning false ends the scan. */
    bool (*check)(void *context, const struct stream_info *stream, struct input bytes,
                  struct scanner_verdict *verdict, struct error *error);
};

/* One scanner serves many files, one after another. */
struct scanner;

struct scanner *scanner_new(bool check, enum simd simd, struct error *error);
void scanner_free(struct scanner *scanner);

/* Goes through a file or a pipe. To keep the time linear, it gives up on candidates where very
 * many share the same tiles, as only a crafted file has them; *nabandoned counts those. */
bool scanner_run(struct scanner *scanner, struct input input, const struct scanner_client *client,
                 uint64_t *nabandoned, struct error *error);

#endif
