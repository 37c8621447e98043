/* No damage to a .gdt file goes unnoticed, and what a newer gdtool might write is refused. */
#include "format/in_memory.h"
#include "support/check.h"

enum {
    NSEGMENTS = 3,
    PLAIN_NBYTES = NSEGMENTS * GDT_SEGMENT_PLAIN_NBYTES,
};

static uint8_t plain[PLAIN_NBYTES];

/* Each segment has its own byte value, so all compress to about one size. */
static struct buffer pack(size_t nbytes, int first_value)
{
    for (size_t i = 0; i < NSEGMENTS; i++)
        memset(plain + i * GDT_SEGMENT_PLAIN_NBYTES, first_value + (int)i,
               GDT_SEGMENT_PLAIN_NBYTES);
    struct transfer_options options = default_options(TRANSFER_COMPRESS);
    struct outcome packed =
        transfer_in_memory(&options, (struct view){plain, nbytes}, MEDIUM_FILE, false);
    CHECK(packed.ok);
    return packed.out;
}

static struct outcome test_file(struct view file)
{
    struct transfer_options options = default_options(TRANSFER_TEST);
    return transfer_in_memory(&options, file, MEDIUM_FILE, false);
}

static void expect_refusal(struct view file, const char *cause)
{
    struct outcome outcome = test_file(file);
    CHECK_THAT(!outcome.ok && strstr(outcome.error.text, cause), "'%s', not '%s'",
               outcome.error.text, cause);
}

static struct gdt_footer footer_of(struct buffer file)
{
    struct gdt_footer footer;
    memcpy(&footer, file.bytes + file.nbytes - sizeof footer, sizeof footer);
    return footer;
}

static struct view segment_of(struct buffer file, size_t number)
{
    struct view segment = {file.bytes + sizeof(struct gdt_header), 0};
    for (size_t i = 0; i <= number; i++) {
        struct gdt_segment head;
        segment.bytes += segment.nbytes;
        memcpy(&head, segment.bytes, gdt_segment_head_nbytes(0));
        segment.nbytes = gdt_segment_head_nbytes(head.ntiles) + head.compressed_nbytes;
    }
    return segment;
}

static void flip_and_cut(struct buffer file, size_t from, size_t to)
{
    static const uint8_t flips[] = {0x01, 0x80, 0xFF};
    CHECK(test_file(view_of(file)).ok);
    for (size_t at = from; at < to; at++) {
        for (size_t i = 0; i < ARRAY_LENGTH(flips); i++) {
            file.bytes[at] ^= flips[i];
            CHECK_THAT(!test_file(view_of(file)).ok, "byte %zu of %zu", at, file.nbytes);
            file.bytes[at] ^= flips[i];
        }
        struct view cut = {file.bytes, at};
        expect_refusal(cut, at ? "cut short" : "empty");
        CHECK(!skim_in_memory(cut, MEDIUM_FILE).ok && !skim_in_memory(cut, MEDIUM_PIPE).ok);
    }
}

static void every_flip_and_cut_is_detected(void)
{
    static const size_t sizes[] = {0, 1, TILE_NBYTES + 5};
    for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++) {
        struct buffer file = pack(sizes[i], 'a');
        flip_and_cut(file, 0, file.nbytes);
        buffer_release(&file);
    }
    /* A second segment adds only its own head and an entry in the index. */
    struct buffer file = pack(GDT_SEGMENT_PLAIN_NBYTES + 1, 'a');
    size_t second = (size_t)(segment_of(file, 1).bytes - file.bytes);
    flip_and_cut(file, second, second + gdt_segment_head_nbytes(0));
    flip_and_cut(file, second + segment_of(file, 1).nbytes,
                 file.nbytes - sizeof(struct gdt_footer));
    buffer_release(&file);
}

/* A digit in `order` is a segment of `file`, and a letter is one of `other`. */
static void expect_order(struct buffer file, struct buffer other, const char *order,
                         const char *cause)
{
    struct buffer spliced = {0};
    struct error error;
    CHECK(buffer_append(&spliced, file.bytes, sizeof(struct gdt_header), &error));
    for (; *order; order++) {
        struct view segment = *order < 'a' ? segment_of(file, (size_t)(*order - '0'))
                                           : segment_of(other, (size_t)(*order - 'a'));
        CHECK(buffer_append(&spliced, segment.bytes, segment.nbytes, &error));
    }
    struct view last = segment_of(file, NSEGMENTS - 1);
    const uint8_t *index = last.bytes + last.nbytes;
    CHECK(buffer_append(&spliced, index, (size_t)(file.bytes + file.nbytes - index), &error));
    if (cause)
        expect_refusal(view_of(spliced), cause);
    else
        CHECK(test_file(view_of(spliced)).ok);
    buffer_release(&spliced);
}

static void misplaced_segments_are_detected(void)
{
    struct buffer file = pack(PLAIN_NBYTES, 'a'), other = pack(PLAIN_NBYTES, 'p');
    expect_order(file, other, "012", NULL);
    expect_order(file, other, "02", "out of place");
    expect_order(file, other, "12", "out of place");
    expect_order(file, other, "0112", "out of place");
    expect_order(file, other, "021", "out of place");
    expect_order(file, other, "01", "last segment is lost");
    expect_order(file, other, "0b2", "one was replaced");
    buffer_release(&file);
    buffer_release(&other);
}

static void newer_fields_are_refused(void)
{
    for (int field = 0; field < 4; field++) {
        struct buffer file = pack(1, 'a');
        struct gdt_header header;
        struct gdt_segment segment;
        struct gdt_footer footer = footer_of(file);
        memcpy(&header, file.bytes, sizeof header);
        memcpy(&segment, file.bytes + sizeof header, gdt_segment_head_nbytes(1));

        header.version += field == 0 ? 2 : 0;
        header.flags = field == 1;
        segment.filter = field == 2;
        footer.flags = field == 3;

        header.crc = gdt_header_crc(&header);
        segment.crc = gdt_segment_crc(&segment);
        footer.crc = gdt_footer_crc(&footer);
        memcpy(file.bytes, &header, sizeof header);
        memcpy(file.bytes + sizeof header, &segment, gdt_segment_head_nbytes(1));
        memcpy(file.bytes + file.nbytes - sizeof footer, &footer, sizeof footer);
        expect_refusal(view_of(file), "made by a newer gdtool");
        buffer_release(&file);
    }
}

/* With its table's checksum mended, so that only the field itself can be at fault. */
static void expect_region_refusal(size_t field_offset, uint32_t added, const char *cause)
{
    struct buffer file = pack(1000, 'a');
    struct gdt_segment segment;
    memcpy(&segment, file.bytes + sizeof(struct gdt_header), gdt_segment_head_nbytes(1));
    uint8_t *field = (uint8_t *)segment.regions + field_offset;
    store_le32(field, load_le32(field) + added);
    segment.compressed_nbytes = segment.regions[0].compressed_nbytes;
    segment.crc = gdt_segment_crc(&segment);
    memcpy(file.bytes + sizeof(struct gdt_header), &segment, gdt_segment_head_nbytes(1));
    expect_refusal(view_of(file), cause);
    buffer_release(&file);
}

static void false_claims_are_refused(void)
{
    expect_region_refusal(offsetof(struct gdt_region, src_offset), 4, "do not fit");
    expect_region_refusal(offsetof(struct gdt_region, dst_offset), 4, "do not fit");
    expect_region_refusal(offsetof(struct gdt_region, compressed_nbytes), 1U << 31, "256 KiB");
    expect_region_refusal(offsetof(struct gdt_region, plain_nbytes), 1U << 31, "over 65536");
    expect_region_refusal(offsetof(struct gdt_region, plain_nbytes), 1, "shorter");
    expect_region_refusal(offsetof(struct gdt_region, compressed_crc), 1, "damaged");
    expect_region_refusal(offsetof(struct gdt_region, plain_crc), 1, "in the decoded data");
}

int main(void)
{
    RUN(every_flip_and_cut_is_detected);
    RUN(misplaced_segments_are_detected);
    RUN(newer_fields_are_refused);
    RUN(false_claims_are_refused);
    return 0;
}
