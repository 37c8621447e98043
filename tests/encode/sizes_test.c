/* On these kinds of data, no level is more than 1% larger than NVIDIA's encoder at that level. */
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

/* A parse of these may reuse a distance only at every sixth match. */
static int write_row_index(char *out, unsigned i, struct random *random)
{
    static const unsigned corners[] = {0, 256, 1, 1, 256, 257};
    (void)random;
    store_le32((uint8_t *)out, i / 6 + i / 6 / 255 + corners[i % 6]);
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

/* The reference's sizes are those of NVIDIA/libdeflate 3bb5c69, from level 1 up. */
static const struct kind {
    const char *name;
    record_writer *write;
    size_t reference_nbytes[ENCODER_MAX_LEVEL];
} kinds[] = {
    {"rising numbers",
     write_rising_number,
     {24768, 24768, 24768, 24768, 24768, 24768, 24768, 25024, 25004, 25004, 25004, 25004}},
    {"index buffer",
     write_index,
     {32500, 32500, 32500, 32500, 32500, 32500, 32500, 30764, 30652, 30652, 30648, 30644}},
    {"32-bit index buffer",
     write_wide_index,
     {16476, 16468, 16472, 16472, 17828, 17828, 17828, 18432, 17788, 17788, 17788, 17788}},
    {"line numbers",
     write_line_number,
     {16340, 16340, 16344, 16344, 19660, 19880, 19880, 9760, 9596, 9596, 9604, 9592}},
    {"JSON", write_json, {7168, 6316, 6252, 5568, 5084, 4692, 4408, 4548, 4544, 4084, 3996, 3968}},
    {"CSV",
     write_table_row,
     {20076, 19588, 19376, 19044, 17772, 17624, 17456, 16220, 15388, 15344, 15288, 15284}},
    {"flat texture",
     write_texture_block,
     {4384, 4372, 4372, 4372, 4392, 4392, 4392, 4380, 4380, 4376, 4376, 4376}},
    {"grid of positions",
     write_position,
     {11972, 12044, 12184, 12232, 12184, 12188, 13032, 9124, 9048, 9048, 9060, 9060}},
    {"grid of vertices",
     write_vertex,
     {10288, 10372, 10400, 10700, 8268, 8212, 11296, 7792, 7748, 7668, 7680, 7668}},
    {"sparse floats",
     write_sparse_float,
     {9568, 9560, 9524, 9472, 9360, 9172, 9080, 9424, 9364, 9176, 9068, 8996}},
    {"flags",
     write_flag,
     {12328, 11652, 11264, 10916, 11116, 10868, 10616, 10632, 9952, 9944, 9868, 9860}},
    {"flat grid",
     write_flat_position,
     {11368, 11772, 12056, 12588, 9076, 9124, 9104, 9060, 8884, 8836, 8768, 8708}},
    {"matrices",
     write_matrix,
     {7508, 7416, 7396, 7388, 7376, 7388, 7388, 7220, 7124, 7132, 7112, 7092}},
    {"three values",
     write_one_of_three,
     {17092, 16716, 16408, 16144, 16212, 16008, 15864, 15816, 15124, 15120, 14784, 14756}},
    {"lit grid",
     write_lit_position,
     {7584, 7732, 7872, 7928, 5800, 5812, 5804, 5804, 5864, 5836, 5836, 5676}},
    {"grid as text",
     write_text_position,
     {5708, 5468, 5416, 5400, 4720, 4636, 4600, 6724, 4536, 4272, 4244, 4264}},
    {"placed matrices",
     write_placed_matrix,
     {11944, 11052, 10992, 10900, 10252, 10208, 10168, 10200, 10192, 10172, 10020, 10024}},
    {"turned matrices",
     write_turned_matrix,
     {26576, 25992, 25940, 25588, 24892, 24884, 25072, 24344, 23856, 23848, 23816, 23804}},
    {"grey image",
     write_grey_pixel,
     {20420, 18292, 17896, 17800, 17924, 17800, 17776, 17756, 16936, 16940, 16956, 16960}},
    {"key bindings",
     write_key_binding,
     {34516, 34484, 34484, 34484, 34132, 34132, 34132, 23240, 22032, 22032, 22032, 22032}},
};

static const uint8_t *make_tile(record_writer *write)
{
    static char plain[TILE_NBYTES + MAX_RECORD_NBYTES];
    struct random random = {1};
    for (unsigned i = 0, at = 0; at < TILE_NBYTES; i++)
        at += (unsigned)write(plain + at, i, &random);
    return (const uint8_t *)plain;
}

/* Its first parse of these is a quarter larger than the best, and so must be taken for a habit. */
static void check_last_level_starts_over(void)
{
    const uint8_t *plain = make_tile(write_row_index);
    size_t nbytes = trip_take("rows", ENCODER_MAX_LEVEL, plain, TILE_NBYTES).tile_nbytes;
    size_t rival_nbytes = trip_take("rows", ENCODER_MAX_LEVEL - 1, plain, TILE_NBYTES).tile_nbytes;
    CHECK(nbytes <= 10084);
    /* The level before may find the same parse, and by luck pad its lanes less. */
    CHECK(100 * nbytes <= 101 * rival_nbytes);
}

int main(void)
{
    check_last_level_starts_over();
    bool all_fit = true;
    for (const struct kind *kind = kinds; kind < kinds + ARRAY_LENGTH(kinds); kind++) {
        const uint8_t *plain = make_tile(kind->write);
        for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
            size_t nbytes = trip_take(kind->name, level, plain, TILE_NBYTES).tile_nbytes;
            size_t reference_nbytes = kind->reference_nbytes[level - 1];
            bool fits = 100 * nbytes <= 101 * reference_nbytes;
            printf("%s %s, level %d: %zu bytes against %zu\n", fits ? "ok" : "LARGER", kind->name,
                   level, nbytes, reference_nbytes);
            all_fit &= fits;
        }
    }
    return !all_fit;
}
