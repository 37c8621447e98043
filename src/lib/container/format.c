#include "container/format.h"

#include <strings.h>

#include "container/gdt.h"

extern const struct container gdt_container, dstorage_container, raw_container, zarr_container,
    gdef_container, nvcomp_container;

/* Of two that match equally well the first wins, as GDEFLATE must over GDEF. */
static const struct container *const containers[] = {
    [FORMAT_GDT] = &gdt_container,
    [FORMAT_DSTORAGE] = &dstorage_container,
    [FORMAT_RAW] = &raw_container,
    [FORMAT_ZARR] = &zarr_container,
    [FORMAT_GDEF] = &gdef_container,
    [FORMAT_NVCOMP] = &nvcomp_container,
    [FORMAT_MIXED] = &(const struct container){FORMAT_MIXED, .name = "mixed"},
};

const struct container *format_info(enum format format)
{
    return containers[format];
}

enum format format_of_path(const char *path)
{
    size_t length = strlen(path);
    enum format format = 0;
    for (; format < FORMAT_MIXED; format++) {
        const char *suffix = format_info(format)->suffix;
        if (length > strlen(suffix) && strcasecmp(path + length - strlen(suffix), suffix) == 0)
            break;
    }
    return format;
}

enum format format_of_bytes(const uint8_t *bytes, size_t nbytes)
{
    enum match match;
    const struct container *container = format_detect((struct view){bytes, nbytes}, &match);
    return container ? container->format : FORMAT_MIXED;
}

static bool has_magic(const struct container *container, struct view start)
{
    for (size_t i = 0; i < FORMAT_MAX_NMAGICS && container->magics[i]; i++)
        if (view_starts_with(start, container->magics[i]))
            return true;
    return false;
}

const struct container *format_by_magic(struct view start)
{
    for (enum format format = 0; format < FORMAT_MIXED; format++)
        if (has_magic(containers[format], start))
            return containers[format];
    return NULL;
}

const struct container *format_detect(struct view start, enum match *match)
{
    const struct container *best = format_by_magic(start);
    *match = best ? MATCH_MAGIC : MATCH_NONE;
    for (enum format format = 0; format < FORMAT_MIXED && *match != MATCH_CERTAIN; format++) {
        const struct container *container = containers[format];
        enum match found = container->match ? container->match(start) : MATCH_NONE;
        if (found > *match) {
            *match = found;
            best = container;
        }
    }
    return best;
}

struct foreign format_foreign(struct view start)
{
    static const struct {
        const char *magic;
        struct foreign foreign;
    } known[] = {
        {"\x1F\x8B", {"this is gzip data, not GDeflate; try gzip -d", false}},
        {"\x28\xB5\x2F\xFD", {"this is zstd data, not GDeflate; try zstd -d", false}},
        {"\3757zXZ", {"this is xz data, not GDeflate; try xz -d", false}},
        {"PK\3\4", {"this is a zip archive, not GDeflate; try unzip", false}},
        {"PK\5\6", {"this is a zip archive, not GDeflate; try unzip", false}},
        {"\x0D\xD0\xAD\xBA", {"this is an RTX Remix package, whose layout is not public", true}},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(known); i++)
        if (view_starts_with(start, known[i].magic))
            return known[i].foreign;
    if (gdt_is_mangled(start))
        return (struct foreign){
            "a .gdt file damaged by a text-mode transfer; copy it again as binary", true};
    bool is_zlib = start.nbytes >= 2 && (start.bytes[0] & 0x8F) == 0x08 &&
                   !(start.bytes[1] & 0x20) && (start.bytes[0] << 8 | start.bytes[1]) % 31 == 0;
    return (struct foreign){is_zlib ? "this looks like zlib data, not GDeflate" : NULL, false};
}
