#include "pack/pack.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "pack/names.h"
#include "stream/reader.h"

#define DIRECTORY_TAG 0x5453494CU /* LIST */
#define CAUSE_NO_DIRECTORY "the pack does not end in a directory: it is cut short, or damaged"

enum {
    PACK_VERSION = 1,
    MAX_NENTRIES = 1 << 22,
    MAX_DIRECTORY_NBYTES = 256 << 20,
    MAX_RATIO = TILE_NBYTES / (4 * TILE_NLANES), /* that of the smallest tile */
};

struct directory_head {
    uint32_t tag, nentries, nstreams;
    char encoder[PACK_ENCODER_NBYTES];
};

/* Where each column of the directory starts. */
struct columns {
    uint64_t sizes, streams, offsets, names;
};

static struct columns columns_for(uint64_t nentries)
{
    struct columns at = {.sizes = sizeof(struct directory_head)};
    at.streams = at.sizes + nentries * sizeof(uint64_t);
    at.offsets = at.streams + nentries * sizeof(uint32_t);
    at.names = at.offsets + nentries * sizeof(uint16_t);
    return at;
}

static uint64_t directory_nbytes(uint64_t nentries, uint64_t names_nbytes, uint64_t nstreams)
{
    return columns_for(nentries).names + names_nbytes + nstreams * sizeof(struct gdt_footer);
}

struct gdt_header pack_header(void)
{
    struct gdt_header header = {.version = PACK_VERSION};
    memcpy(header.magic, PACK_MAGIC, sizeof header.magic);
    header.crc = gdt_header_crc(&header);
    return header;
}

bool pack_accepts(uint64_t nentries, uint64_t names_nbytes, uint64_t nstreams, struct error *error)
{
    if (nentries > MAX_NENTRIES)
        return error_set(error, "%" PRIu64 " entries are over the limit of %d", nentries,
                         MAX_NENTRIES);
    return directory_nbytes(nentries, names_nbytes, nstreams) <= MAX_DIRECTORY_NBYTES ||
           error_set(error, "the directory is over the limit of 256 MiB");
}

bool pack_build_directory(struct buffer *directory, const char *encoder,
                          const struct pack_entry *entries, size_t nentries,
                          const struct gdt_footer *footers, size_t nstreams, struct error *error)
{
    struct directory_head head = {DIRECTORY_TAG, nentries, .nstreams = nstreams};
    struct columns at = columns_for(nentries);
    snprintf(head.encoder, sizeof head.encoder, "%s", encoder);
    if (!buffer_reserve(directory, at.names, error))
        return false;
    memcpy(directory->bytes, &head, sizeof head);
    directory->nbytes = at.names;
    for (size_t i = 0; i < nentries; i++) {
        store_le64(directory->bytes + at.sizes + i * sizeof(uint64_t), entries[i].nbytes);
        store_le32(directory->bytes + at.streams + i * sizeof(uint32_t), entries[i].stream);
        store_le16(directory->bytes + at.offsets + i * sizeof(uint16_t), entries[i].offset);
        if (!buffer_append(directory, entries[i].name, strlen(entries[i].name) + 1, error))
            return false;
    }
    return buffer_append(directory, footers, nstreams * sizeof *footers, error);
}

static const char *name_of(const struct pack *pack, size_t index)
{
    return (const char *)pack->directory.bytes + pack->name_offsets[index];
}

struct pack_entry pack_entry(const struct pack *pack, size_t index)
{
    struct columns at = columns_for(pack->nentries);
    const uint8_t *bytes = pack->directory.bytes;
    return (struct pack_entry){
        .name = name_of(pack, index),
        .nbytes = load_le64(bytes + at.sizes + index * sizeof(uint64_t)),
        .stream = load_le32(bytes + at.streams + index * sizeof(uint32_t)),
        .offset = load_le16(bytes + at.offsets + index * sizeof(uint16_t)),
    };
}

size_t pack_find(const struct pack *pack, const char *name)
{
    size_t low = 0, high = pack->nentries;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (pack_name_compare(name_of(pack, middle), name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < pack->nentries && strcmp(name_of(pack, low), name) == 0 ? low : pack->nentries;
}

bool pack_check_footer(const struct pack_stream *stream, const struct input *input,
                       struct error *error)
{
    struct gdt_footer footer;
    uint64_t offset = stream->offset + stream->footer.stream_nbytes - sizeof footer;
    return input_read_at(input, offset, &footer, sizeof footer, error) &&
           (memcmp(&footer, &stream->footer, sizeof footer) == 0 ||
            error_set(error, "its footer does not match the directory: it is damaged, or the "
                             "stream was replaced"));
}

bool pack_check_totals(const struct pack_stream *stream, const struct reader_totals *totals,
                       struct error *error)
{
    return (totals->format == FORMAT_GDT && totals->nstreams == 1 &&
            totals->plain_nbytes == stream->footer.plain_nbytes &&
            totals->compressed_nbytes == stream->footer.stream_nbytes) ||
           error_set(error, "it is not the one stream that its footer describes");
}

/* ---- Opening ---- */

static bool check_header(const struct input *input, bool check, struct error *error)
{
    struct gdt_header header = {0};
    if (input->nbytes == SIZE_UNKNOWN)
        return error_set_kind(error, ERROR_ARGUMENT,
                              "a pack is read from its end, so it must be a file, not a pipe");
    if (!input_read_at(input, 0, &header, min_u64(sizeof header, input->nbytes), error))
        return false;
    if (memcmp(header.magic, PACK_MAGIC, sizeof header.magic) != 0)
        return error_set(error, memcmp(header.magic + 1, "GDP", 3) == 0
                                    ? "a pack that is damaged, perhaps by a text-mode transfer"
                                    : "not a pack");
    if (input->nbytes < sizeof header + sizeof(struct gdt_footer))
        return error_set(error, CAUSE_NO_DIRECTORY);
    if (check && header.crc != gdt_header_crc(&header))
        return source_blame(error, "header", 0, CAUSE_DAMAGED);
    return (header.version == PACK_VERSION && !header.flags) ||
           source_blame(error, "header", 0, CAUSE_NEWER " (version %u, flags 0x%x)", header.version,
                        header.flags);
}

/* Whether a stream with this footer could lie in so many bytes, and hold what it claims. */
static bool is_possible(const struct gdt_footer *footer, uint64_t room_nbytes)
{
    return footer->stream_nbytes >= sizeof(struct gdt_header) + GDT_TAG_NBYTES + sizeof *footer &&
           footer->stream_nbytes <= room_nbytes && footer->stream_nbytes % 4 == 0 &&
           footer->plain_nbytes / MAX_RATIO < footer->stream_nbytes;
}

static bool find_directory(const struct input *input, struct pack_stream *stream,
                           struct error *error)
{
    struct gdt_footer *footer = &stream->footer;
    if (!input_read_at(input, input->nbytes - sizeof *footer, footer, sizeof *footer, error))
        return false;
    if (footer->tag != GDT_FOOTER_TAG ||
        !is_possible(footer, input->nbytes - sizeof(struct gdt_header)))
        return error_set(error, CAUSE_NO_DIRECTORY);
    stream->offset = input->nbytes - footer->stream_nbytes;
    /* No tile needs more than this, so a false size cannot have the whole pack read. */
    uint64_t most_nbytes =
        (footer->plain_nbytes / TILE_NBYTES + 2) * 2 * TILE_MAX_COMPRESSED_NBYTES;
    return (footer->plain_nbytes <= MAX_DIRECTORY_NBYTES && footer->stream_nbytes <= most_nbytes) ||
           error_set(error, "the pack is cut short, or its directory is over the limit of 256 MiB");
}

/* `to` has room for a tile more than the footer states. */
static bool decode(const struct pack_stream *stream, struct input input, uint8_t *to, bool check,
                   struct error *error)
{
    struct range range = {0, stream->footer.plain_nbytes + 1};
    struct reader_options options = {check, .range = range, .defers_tiles = true};
    struct stream_reader reader = {
        .job.is_loaded = true, .container = reader_new(&options, error), .input = input};
    reader.plain = to;
    struct pool *pool = pool_new(&(struct pool_options){.backend.check = check}, error);
    bool ok =
        reader.container && pool && reader_start(reader.container, input, READER_DETECT, error) &&
        pool_run(pool, stream_reader_decode(&reader, range, (struct output){0}), true, error) &&
        pack_check_totals(stream, &reader.job.totals, error);
    pool_free(pool);
    reader_free(reader.container);
    return ok;
}

/* In one read, however many tiles it has. */
static bool load_directory(struct pack *pack, const struct input *input,
                           const struct pack_stream *stream, bool check, struct error *error)
{
    struct buffer compressed = {0};
    size_t nbytes = stream->footer.stream_nbytes;
    bool ok = buffer_reserve(&pack->directory, stream->footer.plain_nbytes + TILE_NBYTES, error) &&
              buffer_reserve(&compressed, nbytes, error) &&
              input_read_at(input, stream->offset, compressed.bytes, nbytes, error) &&
              decode(stream, memory_input(&(struct memory_cursor){compressed.bytes, nbytes, 0}),
                     pack->directory.bytes, check, error);
    pack->directory.nbytes = stream->footer.plain_nbytes;
    buffer_release(&compressed);
    return ok;
}

static bool parse_head(struct pack *pack, struct error *error)
{
    struct directory_head head = {0};
    memcpy(&head, pack->directory.bytes, min_u64(sizeof head, pack->directory.nbytes));
    if (head.tag != DIRECTORY_TAG)
        return error_set(error, CAUSE_NO_DIRECTORY);
    if (!pack_accepts(head.nentries, 0, head.nstreams, error))
        return false;
    if (directory_nbytes(head.nentries, head.nentries, head.nstreams) > pack->directory.nbytes)
        return error_set(error, "it is too short for its entries and streams");
    memcpy(pack->encoder, head.encoder, sizeof head.encoder);
    pack->nentries = head.nentries;
    pack->nstreams = head.nstreams;
    pack->name_offsets = malloc((pack->nentries + 1) * sizeof *pack->name_offsets);
    pack->streams = malloc((pack->nstreams + 1) * sizeof *pack->streams);
    return (pack->name_offsets && pack->streams) || error_no_memory(error);
}

static size_t names_end(const struct pack *pack)
{
    return pack->directory.nbytes - pack->nstreams * sizeof(struct gdt_footer);
}

static bool parse_streams(struct pack *pack, uint64_t end, struct error *error)
{
    const uint8_t *footers = pack->directory.bytes + names_end(pack);
    uint64_t offset = sizeof(struct gdt_header);
    for (size_t i = 0; i < pack->nstreams; i++) {
        struct pack_stream *stream = &pack->streams[i];
        stream->offset = offset;
        memcpy(&stream->footer, footers + i * sizeof stream->footer, sizeof stream->footer);
        if (!is_possible(&stream->footer, end - offset))
            return error_set(error, "stream %zu has sizes that the pack cannot hold", i);
        offset += stream->footer.stream_nbytes;
    }
    return offset == end || error_set(error, "its streams do not fill the pack");
}

/* How many bytes two names start with alike, to the word. Sorted names share most of theirs. */
static size_t count_shared(const char *a, const char *b, size_t most_nbytes)
{
    size_t nbytes = 0;
    while (nbytes + sizeof(uint64_t) <= most_nbytes &&
           load_le64(a + nbytes) == load_le64(b + nbytes))
        nbytes += sizeof(uint64_t);
    return nbytes;
}

static bool parse_names(struct pack *pack, struct error *error)
{
    const char *bytes = (const char *)pack->directory.bytes, *previous = "";
    size_t at = columns_for(pack->nentries).names, end = names_end(pack), previous_length = 0;
    for (size_t i = 0; i < pack->nentries; i++) {
        const char *name = bytes + at, *zero = memchr(name, '\0', end - at);
        if (!zero)
            return error_set(error, "it has fewer names than entries");
        size_t length = (size_t)(zero - name);
        size_t nshared = count_shared(name, previous, min_u64(length, previous_length));
        const char *cause = pack_name_fault(name, nshared);
        if (cause)
            return error_set(error, "entry '%s': %s", pack_name_quote(name).text, cause);
        cause = pack_name_clash(name + nshared, previous + nshared);
        if (cause)
            return error_set(error, "entry '%s' %s '%s'", pack_name_quote(name).text, cause,
                             pack_name_quote(previous).text);
        pack->name_offsets[i] = (uint32_t)at;
        at += length + 1;
        previous = name;
        previous_length = length;
    }
    return at == end || error_set(error, "it has more names than entries");
}

static bool fits_stream(const struct pack *pack, struct pack_entry entry)
{
    if (entry.stream >= pack->nstreams)
        return false;
    uint64_t nbytes = pack->streams[entry.stream].footer.plain_nbytes;
    return nbytes > TILE_NBYTES ? !entry.offset && entry.nbytes == nbytes
                                : entry.offset <= nbytes && entry.nbytes <= nbytes - entry.offset;
}

static bool check_entries(struct pack *pack, bool *is_used, struct error *error)
{
    for (size_t i = 0; i < pack->nentries; i++) {
        struct pack_entry entry = pack_entry(pack, i);
        if (!fits_stream(pack, entry))
            return error_set(error, "entry '%s' does not fit its stream",
                             pack_name_quote(entry.name).text);
        if (entry.nbytes > INT64_MAX - pack->plain_nbytes)
            return error_set(error, "the entries' sizes are over the limit of 2^63 bytes in all");
        pack->plain_nbytes += entry.nbytes;
        is_used[entry.stream] = true;
    }
    for (size_t i = 0; i < pack->nstreams; i++)
        if (!is_used[i])
            return error_set(error, "stream %zu has no entry", i);
    return true;
}

static bool parse_entries(struct pack *pack, struct error *error)
{
    bool *is_used = calloc(pack->nstreams + 1, sizeof *is_used);
    bool ok = is_used ? check_entries(pack, is_used, error) : error_no_memory(error);
    free(is_used);
    return ok;
}

bool pack_open(struct pack *pack, const struct input *input, bool check, struct error *error)
{
    struct pack_stream stream;
    *pack = (struct pack){0};
    if (!check_header(input, check, error) || !find_directory(input, &stream, error))
        return false;
    if (load_directory(pack, input, &stream, check, error) && parse_head(pack, error) &&
        parse_streams(pack, stream.offset, error) && parse_names(pack, error) &&
        parse_entries(pack, error))
        return true;
    error_prefix(error, "directory at byte %" PRIu64, stream.offset);
    error->advice = ADVICE_NONE; /* which would be for a whole file */
    return false;
}

void pack_release(struct pack *pack)
{
    buffer_release(&pack->directory);
    free(pack->name_offsets);
    free(pack->streams);
}
