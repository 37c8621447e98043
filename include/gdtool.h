/* libgdtool: GDeflate on the CPU. This header is the manual, and gdtool_vulkan.h that for a GPU. It
 * compiles as C99 and as C++.
 *
 * There are four depths:
 *   a tile                 for engines with an archive format of their own
 *   a buffer               any container, from memory to memory, on threads
 *   a reader and a writer  large files, pipes, random access, and regions for Vulkan
 *   a pack                 many files in one, each opened by name as a reader
 *
 * What holds for all of them:
 * - Any input is safe. Nothing is printed, and no signal handler is set.
 * - There is no global state. An object serves one thread at a time; any number work at once.
 *   The library's own threads have ended by the time that a call returns.
 * - `options` may be NULL for the defaults, and `error` may be NULL. Other pointers may be NULL
 *   only where it is said, or where their size is 0. Buffers need no alignment, and must not
 *   overlap.
 * - After a failure, a new object is NULL and the output buffer's contents are unspecified.
 * - A program built with this header works with every later libgdtool. The compressed bytes for an
 *   input are the same on every CPU and for any number of threads, but may change with a release.
 */
#ifndef GDTOOL_H
#define GDTOOL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The library's version, such as "2.0.0". */
const char *gdtool_version(void);

/* ---- Results ---- */

/* Later releases may add failures, so compare with GDTOOL_OK. */
enum gdtool_result {
    GDTOOL_OK = 0,
    GDTOOL_BAD_DATA = 1,     /* damaged, cut short, not GDeflate, or from a newer gdtool */
    GDTOOL_NO_ROOM = 2,      /* the output buffer is too small */
    GDTOOL_NO_MEMORY = 3,    /* an allocation failed */
    GDTOOL_BAD_ARGUMENT = 4, /* also for more data than the chosen format can hold */
    GDTOOL_IO_FAILED = 5,    /* the caller's function, or a temporary file */
    GDTOOL_OVER_LIMIT = 6,   /* more plain bytes than max_plain_nbytes */
    GDTOOL_FILTERED = 7,     /* from gdtool_reader_regions */
    GDTOOL_UNALIGNED = 8,    /* from gdtool_reader_regions */

    /* These come only from gdtool_vulkan.h. */
    GDTOOL_UNFIT_DEVICE = 9,   /* the device lacks something, or the library has no Vulkan */
    GDTOOL_DEVICE_FAILED = 10, /* it gave an error, wrong bytes, or no answer */
    GDTOOL_DEVICE_LOST = 11,   /* VK_ERROR_DEVICE_LOST */
    GDTOOL_DECLINED = 12,      /* a tile is too much work for the device: decode it on the CPU */
    GDTOOL_CANCELLED = 13,     /* a request that you have cancelled */

    /* These come only from packs. */
    GDTOOL_NOT_FOUND = 14,  /* no entry has the name or the index */
    GDTOOL_SHARED_TILE = 15 /* from gdtool_reader_regions */
};

/* A static phrase for any value, such as "bad data". */
const char *gdtool_result_text(enum gdtool_result result);

/* A call that fails writes the cause here, such as "tile 12 at byte 80412: damaged (checksum
 * mismatch)". The wording is for people, and may change. */
struct gdtool_error {
    char text[512];
};

/* ---- A tile ----
 *
 * A tile is GDeflate with nothing around it: what one Vulkan region holds. It records no size and
 * no checksum. Encoding and decoding allocate nothing, except where it is said. */

#define GDTOOL_TILE_NBYTES 65536 /* the most plain bytes in a tile */
#define GDTOOL_TILE_BOUND 65800  /* room that is enough for any tile that we write */

struct gdtool_encoder;

/* Level 0 stores, 1 is the fastest, 6 is the usual one, and 12 is the smallest. */
enum gdtool_result gdtool_encoder_new(struct gdtool_encoder **encoder, int level,
                                      struct gdtool_error *error);
void gdtool_encoder_free(struct gdtool_encoder *encoder); /* or NULL */

/* Encodes 1 to GDTOOL_TILE_NBYTES bytes. The tile's size is a multiple of 4. */
enum gdtool_result gdtool_encode_tile(struct gdtool_encoder *encoder, const void *in,
                                      size_t in_nbytes, void *out, size_t out_capacity,
                                      size_t *out_nbytes, struct gdtool_error *error);

/* The same, after choosing a reversible filter, which makes arrays of numbers much smaller. Store
 * *filter beside the tile. It is 0 if no filter helps, and the tile is then gdtool_encode_tile's.
 * An encoder's first such call allocates. */
enum gdtool_result gdtool_encode_filtered_tile(struct gdtool_encoder *encoder, const void *in,
                                               size_t in_nbytes, void *out, size_t out_capacity,
                                               size_t *out_nbytes, uint32_t *filter,
                                               struct gdtool_error *error);

struct gdtool_decoder;

enum gdtool_result gdtool_decoder_new(struct gdtool_decoder **decoder, struct gdtool_error *error);
void gdtool_decoder_free(struct gdtool_decoder *decoder); /* or NULL */

/* Decodes the tile at the start of `in`, and ignores what follows it. A valid tile changes nothing
 * past its plain bytes. If you know their number, compare it with *out_nbytes. */
enum gdtool_result gdtool_decode_tile(struct gdtool_decoder *decoder, const void *in,
                                      size_t in_nbytes, void *out, size_t out_capacity,
                                      size_t *out_nbytes, struct gdtool_error *error);

/* The same, and undoes the tile's filter, which may be 0. One that is unknown gives
 * GDTOOL_BAD_DATA. */
enum gdtool_result gdtool_decode_filtered_tile(struct gdtool_decoder *decoder, const void *in,
                                               size_t in_nbytes, void *out, size_t out_capacity,
                                               size_t *out_nbytes, uint32_t filter,
                                               struct gdtool_error *error);

/* ---- Options ---- */

/* Reading detects the container, these and others (nvCOMP's, and the framings of Microsoft's and
 * NVIDIA's samples), and takes streams that are joined. Only bare tiles must be named. */
enum gdtool_format {
    GDTOOL_FORMAT_GDT = 0,      /* gdtool's own: checksums, an index, any size */
    GDTOOL_FORMAT_DSTORAGE = 1, /* a DirectStorage tile stream, of up to 65535 tiles */
    GDTOOL_FORMAT_RAW = 2,      /* bare tiles: one is written, and any number are read */
    GDTOOL_FORMAT_ZARR = 3      /* a chunk of the zarrs.gdeflate codec */
};

/* Writing, for GDTOOL_FORMAT_GDT only: find a reversible filter for each tile. Arrays of numbers
 * get much smaller. Reading undoes filters unasked, but for gdtool_reader_regions. */
#define GDTOOL_FILTER 0x1u
/* Reading: do not verify checksums. Bad input is still safe on the CPU. An nvCOMP file that has
 * checksums needs this, since their method is not public. */
#define GDTOOL_NO_CHECK 0x2u
/* Reading: the input starts with one stream, and whatever follows it is not ours. */
#define GDTOOL_EMBEDDED 0x4u
/* For gdtool_reader_new_entry: if the entry shares a tile, the reader has all of that. */
#define GDTOOL_WHOLE_TILES 0x8u

/* Always start from the defaults, since later releases add fields at the end:
 *
 *     struct gdtool_options options = GDTOOL_DEFAULT_OPTIONS;
 *     options.level = 10;
 *
 * A flag or a field that the library is too old to know gives GDTOOL_BAD_ARGUMENT, if it is set. */
struct gdtool_options {
    uint64_t struct_nbytes;    /* leave it as it is */
    uint64_t max_plain_nbytes; /* reading: refuse data that is larger */
    uint32_t format;           /* an enum gdtool_format */
    uint32_t flags;
    int32_t level;     /* writing: 0 to 12 */
    uint32_t nthreads; /* 0 for each usable CPU; 1 to start no thread and use the caller's */
};

#define GDTOOL_DEFAULT_OPTIONS                                                                     \
    {                                                                                              \
        sizeof(struct gdtool_options), UINT64_MAX, GDTOOL_FORMAT_GDT, 0, 6, 0                      \
    }

/* ---- A buffer ---- */

/* Room that is enough to compress this many bytes, with any options. 0 if no size_t holds it. */
size_t gdtool_compress_bound(size_t plain_nbytes);

enum gdtool_result gdtool_compress(const void *in, size_t in_nbytes, void *out, size_t out_capacity,
                                   size_t *out_nbytes, const struct gdtool_options *options,
                                   struct gdtool_error *error);

/* The room that gdtool_decompress needs, from the container's tables. A small input can hold
 * hundreds of times its size, so set max_plain_nbytes for input that you do not trust. The library
 * itself never allocates by the plain size. */
enum gdtool_result gdtool_plain_size(const void *in, size_t in_nbytes, uint64_t *plain_nbytes,
                                     const struct gdtool_options *options,
                                     struct gdtool_error *error);

enum gdtool_result gdtool_decompress(const void *in, size_t in_nbytes, void *out,
                                     size_t out_capacity, size_t *out_nbytes,
                                     const struct gdtool_options *options,
                                     struct gdtool_error *error);

/* ---- A reader ----
 *
 * The caller's functions, here and for the writer, are called only during a call on their object,
 * and on the thread that made it. They return 0, or anything else to fail the call with
 * GDTOOL_IO_FAILED. They must not throw, or call their own object. */

/* Reads 1 to `nbytes` bytes from `offset` and sets *nread, which is 0 only at the end. */
typedef int gdtool_read_function(void *context, uint64_t offset, void *to, size_t nbytes,
                                 size_t *nread);

/* The size of a pipe. Each read then starts where the last one ended, and the reader can only go
 * forward: it has no sizes and no regions. */
#define GDTOOL_UNKNOWN_NBYTES UINT64_MAX

struct gdtool_reader;

/* Both check how the input starts. The input must stay as it is until the reader is freed. A reader
 * walks joined streams only once, and keeps up to about 3 MiB of places to seek to. */
enum gdtool_result gdtool_reader_new(struct gdtool_reader **reader, gdtool_read_function *read,
                                     void *context, uint64_t in_nbytes,
                                     const struct gdtool_options *options,
                                     struct gdtool_error *error);
enum gdtool_result gdtool_reader_new_memory(struct gdtool_reader **reader, const void *in,
                                            size_t in_nbytes, const struct gdtool_options *options,
                                            struct gdtool_error *error);
void gdtool_reader_free(struct gdtool_reader *reader); /* or NULL */

struct gdtool_sizes {
    uint64_t compressed_nbytes; /* with GDTOOL_EMBEDDED, where the stream ends */
    uint64_t plain_nbytes;
    uint64_t ntiles;
};

/* The first call reads and checks all the container's tables. */
enum gdtool_result gdtool_reader_sizes(struct gdtool_reader *reader, struct gdtool_sizes *sizes,
                                       struct gdtool_error *error);

/* Decodes `nbytes` plain bytes from `plain_offset`, in bounded memory. *nread is less than `nbytes`
 * only at the end of the data, and to read in order until then checks the whole input. Damage
 * fails only the reads that meet it, unless the input is a pipe or a table is lost. */
enum gdtool_result gdtool_reader_read(struct gdtool_reader *reader, uint64_t plain_offset,
                                      void *out, size_t nbytes, size_t *nread,
                                      struct gdtool_error *error);

/* One tile, laid out as VkDecompressMemoryRegionEXT. Add to src_offset the device address of the
 * input, and to dst_offset that of the plain data. */
struct gdtool_region {
    uint64_t src_offset;
    uint64_t dst_offset;
    uint64_t compressed_nbytes;
    uint64_t plain_nbytes;
};

/* Describes up to `capacity` tiles, in order, from the one that holds `plain_offset`. *nregions is
 * less than `capacity` only at the end of the data. The regions lie within gdtool_reader_sizes.
 *
 * The drivers' commands trust their input. So where the container has checksums of its compressed
 * tiles, as .gdt has, this reads the tiles and verifies them, unless GDTOOL_NO_CHECK is set.
 * That finds damage, not malice: only decoding shows that a tile is valid.
 *
 * `filters` has `capacity` words too, and gets each tile's filter, or 0 for none. You must undo the
 * filters after decoding, as gdtool(3) says. If you cannot, pass NULL: a filtered tile then gives
 * GDTOOL_FILTERED.
 *
 * Vulkan needs offsets that are multiples of 4. A tile that has others, as may happen where streams
 * are joined, gives GDTOOL_UNALIGNED. After either result, gdtool_reader_read still works. */
enum gdtool_result gdtool_reader_regions(struct gdtool_reader *reader, uint64_t plain_offset,
                                         struct gdtool_region *regions, uint32_t *filters,
                                         size_t capacity, size_t *nregions,
                                         struct gdtool_error *error);

struct gdtool_checksums {
    uint32_t are_known;      /* 0 if the container has none for this tile, and so are the others */
    uint32_t compressed_crc; /* of the region's bytes in the input */
    uint32_t plain_crc;      /* of its plain bytes, with any filter undone */
};

/* The same, but it reads no tile. It fills `capacity` checksums, so that you can verify the bytes
 * that you upload as you read them. With NULL for those, it is gdtool_reader_regions. */
enum gdtool_result
gdtool_reader_regions_and_checksums(struct gdtool_reader *reader, uint64_t plain_offset,
                                    struct gdtool_region *regions, uint32_t *filters,
                                    struct gdtool_checksums *checksums, size_t capacity,
                                    size_t *nregions, struct gdtool_error *error);

/* The checksum, which is gzip's. Start with a `crc` of 0, and pass the result on for more bytes. */
uint32_t gdtool_crc32(uint32_t crc, const void *bytes, size_t nbytes);

/* ---- A pack ----
 *
 * `gdtool --pack` puts many files in one. A pack never changes once it is open, so it serves any
 * number of threads at once. Each entry's reader calls the pack's read function, on the thread that
 * uses that reader. */

struct gdtool_pack;

/* Both read the directory, in three reads, and check all of it. It takes 18 bytes for each entry,
 * and its name, and is at most 256 MiB. The input needs a known size, and must stay as it is until
 * the pack and its entries' readers are freed. */
enum gdtool_result gdtool_pack_new(struct gdtool_pack **pack, gdtool_read_function *read,
                                   void *context, uint64_t in_nbytes,
                                   const struct gdtool_options *options,
                                   struct gdtool_error *error);
enum gdtool_result gdtool_pack_new_memory(struct gdtool_pack **pack, const void *in,
                                          size_t in_nbytes, const struct gdtool_options *options,
                                          struct gdtool_error *error);
void gdtool_pack_free(struct gdtool_pack *pack); /* or NULL */

struct gdtool_entry {
    /* UTF-8, with "/" between folders. It is relative, and has no ".." and nothing that Windows
     * forbids. It lasts as long as the pack. */
    const char *name;
    uint64_t plain_nbytes;
    uint64_t stream_offset, stream_nbytes; /* the part of the input that its reader reads */
    uint64_t tile_offset;                  /* where it starts in a tile that it shares, or 0 */
};

/* Entries are in order of name, with no regard to case. To find one, the name must be exact. */
size_t gdtool_pack_nentries(const struct gdtool_pack *pack);
enum gdtool_result gdtool_pack_entry(const struct gdtool_pack *pack, size_t index,
                                     struct gdtool_entry *entry, struct gdtool_error *error);
enum gdtool_result gdtool_pack_find(const struct gdtool_pack *pack, const char *name,
                                    struct gdtool_entry *entry, struct gdtool_error *error);

/* A reader of one entry, for reading, for regions or for the Vulkan loader. It may outlive the
 * pack. Each region's src_offset counts from the start of the pack, and so does the
 * compressed_nbytes of its sizes.
 *
 * An entry of under GDTOOL_TILE_NBYTES may share a tile with others. That would not fit the entry's
 * size, so gdtool_reader_regions gives GDTOOL_SHARED_TILE. With GDTOOL_WHOLE_TILES every entry has
 * regions, and starts at its tile_offset in the reader's plain bytes. */
enum gdtool_result gdtool_reader_new_entry(struct gdtool_reader **reader,
                                           const struct gdtool_pack *pack, const char *name,
                                           const struct gdtool_options *options,
                                           struct gdtool_error *error);

/* ---- A writer ----
 *
 * It writes what gdtool_compress would, in bounded memory. DirectStorage and Zarr put a table
 * before the tiles, so all but a few MiB of those wait in a nameless file in the system's temporary
 * folder (TMPDIR). */

/* Writes all of `nbytes`, after what it wrote before. */
typedef int gdtool_write_function(void *context, const void *from, size_t nbytes);

struct gdtool_writer;

enum gdtool_result gdtool_writer_new(struct gdtool_writer **writer, gdtool_write_function *write,
                                     void *context, const struct gdtool_options *options,
                                     struct gdtool_error *error);
enum gdtool_result gdtool_writer_new_memory(struct gdtool_writer **writer, void *out,
                                            size_t out_capacity,
                                            const struct gdtool_options *options,
                                            struct gdtool_error *error);

/* Takes plain bytes, in pieces of any size. After a failure, every later call fails the same way.
 */
enum gdtool_result gdtool_writer_write(struct gdtool_writer *writer, const void *in,
                                       size_t in_nbytes, struct gdtool_error *error);

/* Writes out all that it has taken, so that the output can be read as it stands. That ends a
 * stream, and any later bytes go into a new one, at a cost of about 300 bytes. Programs that
 * read the other formats expect one stream, so only for GDTOOL_FORMAT_GDT does this do anything. */
enum gdtool_result gdtool_writer_flush(struct gdtool_writer *writer, struct gdtool_error *error);

/* Completes the output, and gives its size unless out_nbytes is NULL. No more can be written. */
enum gdtool_result gdtool_writer_finish(struct gdtool_writer *writer, uint64_t *out_nbytes,
                                        struct gdtool_error *error);

/* Writes nothing, so the output of a writer that was not finished is incomplete. */
void gdtool_writer_free(struct gdtool_writer *writer); /* or NULL */

#ifdef __cplusplus
}
#endif

#endif
