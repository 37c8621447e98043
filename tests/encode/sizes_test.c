/* Over twenty kinds of made-up data together, no level of the drop-in is more than 1% larger than
 * NVIDIA's encoder at that level. No kind is judged alone: on such regular data, the parse found is
 * partly luck. */
#include <stdio.h>

#include "base/bytes.h"
#include "base/gdeflate.h"
#include "cli/self_test/random.h"
#include "codec/encoder.h"
#include "encode/trip.h"
#include "support/check.h"

enum {
    MAX_RECORD_NBYTES = 256,
};

/* Each writes record number `i`, and returns its size. */
typedef int record_writer(char *out, unsigned i, struct random *random);

static int write_rising_number(char *out, unsigned i, struct random *random)
{
    store_le32((uint8_t *)out, 100000 + 20 * i + random_below(random, 20));
    return 4;
}

/* The corners of two triangles for each square of a grid. */
static int write_index(char *out, unsigned i, struct random *random)
{
    static const unsigned corners[] = {0, 1, 101, 1, 102, 101};
    (void)random;
    store_le16((uint8_t *)out, (uint16_t)(i / 6 + i / 600 + corners[i % 6]));
    return 2;
}

/* Several parses of these are about as long, and far from as cheap. */
static int write_wide_index(char *out, unsigned i, struct random *random)
{
    static const unsigned corners[] = {0, 1, 65, 0, 65, 64};
    (void)random;
    store_le32((uint8_t *)out, i / 6 + i / 6 / 63 + corners[i % 6]);
    return 4;
}

static int write_line_number(char *out, unsigned i, struct random *random)
{
    (void)random;
    return snprintf(out, MAX_RECORD_NBYTES, "%u\n", 100000 + i);
}

static int write_json(char *out, unsigned i, struct random *random)
{
    static const char *const names[] = {"wall", "door", "lamp", "crate", "barrel", "tree", "rock"};
    uint32_t name = random_below(random, ARRAY_LENGTH(names)), is_active = random_below(random, 2);
    uint32_t x = random_below(random, 1000), y = random_below(random, 10);
    return snprintf(out, MAX_RECORD_NBYTES,
                    "{\n    \"id\": %u,\n    \"name\": \"%s\",\n    \"active\": %s,\n"
                    "    \"position\": {\n        \"x\": %u,\n        \"y\": %u\n    }\n},\n",
                    i, names[name], is_active ? "true" : "false", (unsigned)x, (unsigned)y);
}

/* Its fields are too short for a long gram, and too common for a short one. */
static int write_table_row(char *out, unsigned i, struct random *random)
{
    static const char *const states[] = {"ok", "warn", "fail"};
    uint32_t state = random_below(random, ARRAY_LENGTH(states)), value = random_below(random, 1000);
    return snprintf(out, MAX_RECORD_NBYTES, "%u,%s,%u,%s\n", i, states[state], (unsigned)value,
                    random_below(random, 2) ? "true" : "false");
}

/* A flat BC3 texture, whose short grams recur inside each block, with a few blocks of detail. */
static int write_texture_block(char *out, unsigned i, struct random *random)
{
    static const uint8_t flat[16] = {255, 255, 0, 0, 0, 0, 0, 0, 255, 255, 255, 255, 0, 0, 0, 0};
    for (size_t at = 0; at < sizeof flat; at++)
        out[at] = (char)(i % 1024 < 64 ? random_below(random, 256) : flat[at]);
    return sizeof flat;
}

static int write_floats(char *out, const float *values, size_t nbytes)
{
    memcpy(out, values, nbytes);
    return (int)nbytes;
}

static int write_position(char *out, unsigned i, struct random *random)
{
    (void)random;
    unsigned x = i % 100, z = 60 + i / 100;
    float position[] = {(float)x / 2, 0, (float)z / 2};
    return write_floats(out, position, sizeof position);
}

/* Here the row before matches as well as the position before, but costs more. */
static int write_flat_position(char *out, unsigned i, struct random *random)
{
    (void)random;
    unsigned x = i % 64, y = i / 64;
    float position[] = {(float)x / 4, (float)y / 4, 0};
    return write_floats(out, position, sizeof position);
}

static int write_matrix(char *out, unsigned i, struct random *random)
{
    float x = (float)random_below(random, 1 << 24) / (1 << 24);
    float matrix[] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, 0, (float)i, 1};
    return write_floats(out, matrix, sizeof matrix);
}

/* A position, a normal and a place in a texture. */
static int write_vertex(char *out, unsigned i, struct random *random)
{
    (void)random;
    unsigned x = i % 33, z = 62 + i / 33;
    float vertex[] = {(float)x, 0, (float)z, 0, 1, 0, (float)x / 32, (float)z / 32};
    return write_floats(out, vertex, sizeof vertex);
}

/* A parse that takes each from the row before has no cheap step back to the vertex before. */
static int write_lit_position(char *out, unsigned i, struct random *random)
{
    (void)random;
    unsigned x = i % 200, z = i / 200;
    float vertex[] = {(float)x, 0, (float)z, 0, 1, 0};
    return write_floats(out, vertex, sizeof vertex);
}

static int write_text_position(char *out, unsigned i, struct random *random)
{
    (void)random;
    unsigned x = 25 * (i % 65), z = 25 * (i / 65);
    return snprintf(out, MAX_RECORD_NBYTES, "v %u.%02u0000 0.000000 %u.%02u0000\n", x / 100,
                    x % 100, z / 100, z % 100);
}

/* The best match for each place starts with a short gram that the other place has too. */
static int write_placed_matrix(char *out, unsigned i, struct random *random)
{
    (void)i;
    float x = (float)random_below(random, 1 << 24) / (1 << 17) - 64;
    float z = (float)random_below(random, 1 << 24) / (1 << 17) - 64;
    float matrix[] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x / 3, 0, z / 3, 1};
    return write_floats(out, matrix, sizeof matrix);
}

static int write_turned_matrix(char *out, unsigned i, struct random *random)
{
    (void)i;
    float values[4];
    for (size_t at = 0; at < ARRAY_LENGTH(values); at++)
        values[at] = ((float)random_below(random, 1 << 24) / (1 << 23) - 1) / 3;
    float c = 3 * values[0], s = 3 * values[1], x = 297 * values[2], z = 297 * values[3];
    float matrix[] = {c, 0, s, 0, 0, 1, 0, 0, -s, 0, c, 0, x, 0, z, 1};
    return write_floats(out, matrix, sizeof matrix);
}

/* Its values are those of letters and spaces. */
static int write_grey_pixel(char *out, unsigned i, struct random *random)
{
    memset(out, ' ' + (int)(i % 256 / 3 + random_below(random, 8)), 3);
    return 3;
}

/* Only matches of 3 bytes cover these. */
static int write_key_binding(char *out, unsigned i, struct random *random)
{
    (void)random;
    return snprintf(out, MAX_RECORD_NBYTES, "%c%c%c\t%c%c%c\n", 'a' + i / 676 % 26,
                    'a' + i / 26 % 26, 'a' + i % 26, 0xEA + i / 4096 % 4, 0x80 + i / 64 % 64,
                    0x80 + i % 64);
}

static int write_sparse_float(char *out, unsigned i, struct random *random)
{
    (void)i;
    bool is_set = random_below(random, 10) == 0;
    float value = is_set ? (float)random_below(random, 1 << 24) / (1 << 22) - 2 : 0;
    return write_floats(out, &value, sizeof value);
}

static int write_flag(char *out, unsigned i, struct random *random)
{
    (void)i;
    *out = (char)random_below(random, 2);
    return 1;
}

static int write_one_of_three(char *out, unsigned i, struct random *random)
{
    (void)i;
    *out = (char)random_below(random, 3);
    return 1;
}

static record_writer *const writers[] = {
    write_rising_number, write_index,         write_wide_index,    write_line_number,
    write_json,          write_table_row,     write_texture_block, write_position,
    write_vertex,        write_sparse_float,  write_flag,          write_flat_position,
    write_matrix,        write_one_of_three,  write_lit_position,  write_text_position,
    write_placed_matrix, write_turned_matrix, write_grey_pixel,    write_key_binding,
};

/* What NVIDIA/libdeflate 3bb5c69 makes of one tile from each writer, from level 1 up. */
static const size_t reference_totals[ENCODER_MAX_LEVEL] = {
    308584, 302904, 301916, 300608, 293316, 292116, 295164, 266264, 258012, 256868, 255948, 255556,
};

static const uint8_t *make_tile(record_writer *write)
{
    static char plain[TILE_NBYTES + MAX_RECORD_NBYTES];
    struct random random = {1};
    for (unsigned i = 0, at = 0; at < TILE_NBYTES; i++)
        at += (unsigned)write(plain + at, i, &random);
    return (const uint8_t *)plain;
}

static void check_total(int level, size_t peer_total)
{
    size_t total = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(writers); i++)
        total += trip_take("records", level, make_tile(writers[i]), TILE_NBYTES).tile_nbytes;
    printf("level %d: %zu bytes against %zu\n", level, total, peer_total);
    CHECK_THAT(total <= peer_total + peer_total / 100, "level %d", level);
}

int main(void)
{
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++)
        check_total(encoder_level_for_reference(level), reference_totals[level - 1]);
    check_total(ENCODER_MAX_LEVEL, reference_totals[ENCODER_MAX_LEVEL - 1]);
    return 0;
}
