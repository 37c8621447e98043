/* Takes a reader past damage to a container. A bad tile is not its business: that is found by
 * decoding. docs/formats.md says what can be saved. */
#ifndef GDTOOL_RECOVER_SALVAGE_H
#define GDTOOL_RECOVER_SALVAGE_H

#include "container/reader.h"

enum salvage_mode {
    SALVAGE_NONE,
    /* At no cost to a sound file. Nothing is searched for outside .gdt, so there damage to the
     * container is mostly the last loss. */
    SALVAGE_LIGHT,
    SALVAGE_FULL,
};

struct salvage_loss {
    uint64_t plain_offset;
    uint64_t plain_nbytes; /* that no tile will bring; 0 if the damage cost none that we know of */
    bool may_be_more;      /* an unknown amount is lost after those, and offsets leave it out */
    struct error cause;
};

struct salvage;

/* The reader, which is no cursor, must from now on be started and filled only through the salvage.
 * Ask the reader itself for its totals, and whether it is done. */
struct salvage *salvage_new(struct reader *reader, enum salvage_mode mode, struct error *error);
void salvage_free(struct salvage *salvage);

/* As reader_start and reader_append, but damage only ends a batch early, perhaps with no tiles. */
bool salvage_start(struct salvage *salvage, struct input input, enum reader_hint hint,
                   struct error *error);
bool salvage_append(struct salvage *salvage, struct batch *batch, uint64_t *plain_offset,
                    struct error *error);

/* What was lost after the latest batch's tiles, or NULL. Valid until the next. */
const struct salvage_loss *salvage_get_loss(const struct salvage *salvage);

#endif
