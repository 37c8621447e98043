/* Small files of every format, whose tiles all differ. Ours come from the writer; the others are
 * put together here from their descriptions. */
#ifndef GDTOOL_TESTS_SPECIMEN_H
#define GDTOOL_TESTS_SPECIMEN_H

#include "base/buffer.h"
#include "container/format.h"

enum specimen_kind {
    SPECIMEN_GDT,
    SPECIMEN_FILTERED,
    SPECIMEN_DSTORAGE,
    SPECIMEN_DEMO,
    SPECIMEN_GDF1,
    SPECIMEN_GDEF,
    SPECIMEN_NVCOMP,
    SPECIMEN_NVCOMP_6,
    SPECIMEN_NVCOMP_REVERSED, /* its chunks lie last to first */
    SPECIMEN_NMARKED,         /* those above have a magic number */
    SPECIMEN_NVCOMP_2 = SPECIMEN_NMARKED,
    SPECIMEN_ZARR,
    SPECIMEN_RAW,
    SPECIMEN_NKINDS,
};

enum {
    SPECIMEN_CHUNK_NBYTES = 50001 /* for nvCOMP */
};

/* A zeroed one is empty. */
struct specimen {
    struct buffer file, plain;
    uint64_t ntiles;
};

/* Appends a stream, and says where. */
struct stream_info specimen_add(struct specimen *specimen, enum specimen_kind kind,
                                size_t plain_nbytes);

void specimen_release(struct specimen *specimen);

/* Appends bytes, or zeros for NULL. */
void put_bytes(struct buffer *buffer, const void *from, size_t nbytes);

/* Appends the low `nbytes` of a little-endian integer. */
void put_integer(struct buffer *buffer, uint64_t value, size_t nbytes);

#endif
