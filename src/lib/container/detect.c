#include "container/detect.h"

#include "base/bytes.h"
#include "container/dstorage.h"
#include "container/gdef_parser.h"
#include "container/gdt.h"
#include "container/nvcomp_parser.h"
#include "container/zarr_parser.h"

#define RTX_REMIX_MAGIC "\x0D\xD0\xAD\xBA"

#define MAGIC(text) ((struct view){(const uint8_t *)(text), sizeof(text) - 1})

static bool starts_with(struct view start, struct view magic)
{
    return start.nbytes >= magic.nbytes && memcmp(start.bytes, magic.bytes, magic.nbytes) == 0;
}

enum stream_kind detect_magic(struct view start)
{
    /* A piece of the magic number is a .gdt file too, which the parser will find cut short. */
    if (starts_with(start, MAGIC(GDT_MAGIC)) ||
        (start.nbytes && starts_with(MAGIC(GDT_MAGIC), start)))
        return STREAM_GDT;
    if (starts_with(start, MAGIC(DSTORAGE_MAGIC)) ||
        starts_with(start, MAGIC(DSTORAGE_OTHER_MAGIC)))
        return STREAM_DSTORAGE;
    if (starts_with(start, MAGIC(DSTORAGE_DEMO_MAGIC)))
        return STREAM_DSTORAGE_DEMO;
    if (starts_with(start, MAGIC(DSTORAGE_GDF1_MAGIC)))
        return STREAM_DSTORAGE_GDF1;
    if (starts_with(start, MAGIC(GDEF_MAGIC)))
        return STREAM_GDEF;
    if (starts_with(start, MAGIC(NVCOMP_MAGIC)) || starts_with(start, MAGIC(NVCOMP_6_MAGIC)))
        return STREAM_NVCOMP;
    return STREAM_UNKNOWN;
}

/* Text mode changes line ends and the high bit, or re-encodes as UTF-8 or UTF-16. The letters
 * survive, soon after the start and before a line end. */
static bool is_mangled_gdt(struct view start)
{
    char letters[17] = "";
    size_t nletters = 0;
    for (size_t i = 0; i < min_u64(start.nbytes, sizeof letters - 1); i++)
        if (start.bytes[i] && start.bytes[i] < 0x80)
            letters[nletters++] = (char)start.bytes[i];
    const char *name = strstr(letters, "GDT");
    uint8_t first = start.bytes[0];
    return name && name - letters <= 1 && (name[3] == '\r' || name[3] == '\n') &&
           (first >= 0x80 || first == (0x89 & 0x7F) || first == '?');
}

bool detect_is_damaged_gdt(struct view start)
{
    struct gdt_header header;
    if (start.nbytes < sizeof header)
        return false;
    memcpy(&header, start.bytes, sizeof header);
    if (starts_with(start, MAGIC(GDT_MAGIC)))
        return header.crc != gdt_header_crc(&header);

    /* With a bad magic number, the checksum gives it away, or else a first segment does. */
    memcpy(header.magic, GDT_MAGIC, sizeof header.magic);
    if (header.crc == gdt_header_crc(&header))
        return true;
    const uint8_t *segment = start.bytes + sizeof header;
    return start.nbytes >= sizeof header + gdt_segment_head_nbytes(0) &&
           load_le32(segment) == GDT_SEGMENT_TAG &&
           !load_le64(segment + offsetof(struct gdt_segment, plain_offset)) &&
           !is_mangled_gdt(start);
}

bool detect_is_surely_gdt(struct view start)
{
    struct gdt_header header;
    if (start.nbytes < sizeof header || !starts_with(start, MAGIC(GDT_MAGIC)))
        return false;
    memcpy(&header, start.bytes, sizeof header);
    uint32_t tag =
        start.nbytes >= sizeof header + GDT_TAG_NBYTES ? load_le32(start.bytes + sizeof header) : 0;
    return header.crc == gdt_header_crc(&header) || tag == GDT_SEGMENT_TAG || tag == GDT_INDEX_TAG;
}

bool detect_is_rtx_remix(struct view start)
{
    return starts_with(start, MAGIC(RTX_REMIX_MAGIC));
}

enum stream_kind detect_stream(struct view start)
{
    /* A Zarr chunk's size can look like a magic number. It then needs all the proof in sight. */
    enum stream_kind kind = detect_magic(start);
    if (zarr_is_at(start, kind == STREAM_UNKNOWN ? 1 : SIZE_MAX))
        return STREAM_ZARR;
    if (nvcomp_is_unmarked_at(start))
        return STREAM_NVCOMP;
    return kind == STREAM_UNKNOWN && detect_is_damaged_gdt(start) ? STREAM_GDT : kind;
}

const char *detect_foreign(struct view start)
{
    if (starts_with(start, MAGIC("\x1F\x8B")))
        return "this is gzip data, not GDeflate; try gzip -d";
    if (starts_with(start, MAGIC("\x28\xB5\x2F\xFD")))
        return "this is zstd data, not GDeflate; try zstd -d";
    if (starts_with(start, MAGIC("\3757zXZ\0")))
        return "this is xz data, not GDeflate; try xz -d";
    if (starts_with(start, MAGIC("PK\3\4")) || starts_with(start, MAGIC("PK\5\6")))
        return "this is a zip archive, not GDeflate; try unzip";
    if (starts_with(start, MAGIC(RTX_REMIX_MAGIC)))
        return "this is an RTX Remix package, whose layout is not public";
    if (is_mangled_gdt(start))
        return "a .gdt file damaged by a text-mode transfer; copy it again as binary";
    if (start.nbytes >= 2 && (start.bytes[0] & 0x8F) == 0x08 && !(start.bytes[1] & 0x20) &&
        (start.bytes[0] << 8 | start.bytes[1]) % 31 == 0)
        return "this looks like zlib data, not GDeflate";
    return NULL;
}

bool detect_is_unrelated(struct view start)
{
    /* So few bytes match the start of a long magic number by chance. */
    enum stream_kind kind = detect_stream(start);
    if (kind != STREAM_UNKNOWN)
        return kind == STREAM_GDT && start.nbytes < 4;
    return !starts_with(start, MAGIC(RTX_REMIX_MAGIC)) && !is_mangled_gdt(start);
}
