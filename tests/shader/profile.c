/* profile SPIRV[:WIDTH][,SPIRV[:WIDTH]]... FILE...: runs builds of decode.comp in turn on every
 * 16th tile of the files, and checks their output. For a build that count.py has been over it
 * prints the counts, and for any other the speed. */
#include <string.h>
#include <time.h>

#include "base/batch.h"
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/encoder.h"
#include "shader/device.h"
#include "support/check.h"

enum {
    TILE_INTERVAL = 16,
    LEVEL = 9,
    MAX_NBUILDS = 8,
    MAX_SPIRV_NWORDS = 1 << 16,
    NROUNDS = 5,
};

/* In the order of count.py. */
static const char *const counter_names[] = {"subgroup", "shared", "buffer", "loop"};

struct memory {
    _Alignas(DEVICE_ALIGNMENT) struct region region;
    _Alignas(DEVICE_ALIGNMENT) uint8_t compressed[TILE_MAX_ENCODED_NBYTES];
    _Alignas(DEVICE_ALIGNMENT) uint8_t plain[TILE_NBYTES];
    _Alignas(DEVICE_ALIGNMENT) uint32_t status;
    _Alignas(DEVICE_ALIGNMENT) uint32_t counters[ARRAY_LENGTH(counter_names)];
};

struct build {
    const char *path;
    uint32_t spirv[MAX_SPIRV_NWORDS];
    struct test_shader shader;
    double seconds, counts[ARRAY_LENGTH(counter_names)];
};

static struct test_device gpu;
static struct build builds[MAX_NBUILDS];
static size_t nbuilds;

static void add_build(char *path)
{
    uint32_t width = vulkan_default_width(&gpu.physical.subgroups);
    char *colon = strchr(path, ':');
    if (colon) {
        *colon = '\0';
        width = strtoul(colon + 1, NULL, 10);
    }
    CHECK(nbuilds < MAX_NBUILDS);
    struct build *build = &builds[nbuilds++];
    FILE *file = fopen(path, "rb");
    CHECK_THAT(file, "%s", path);
    build->path = path;
    struct test_range whole = {0, sizeof(struct memory)};
    build->shader = (struct test_shader){
        .spirv = build->spirv,
        .spirv_nbytes = fread(build->spirv, 1, sizeof build->spirv, file),
        .width = width,
        .bindings = {whole,
                     whole,
                     whole,
                     {offsetof(struct memory, counters),
                      ARRAY_LENGTH(counter_names) * sizeof(uint32_t)}},
    };
    CHECK(feof(file) && fclose(file) == 0);
    test_shader_init(&gpu, &build->shader);
}

/* Times are the CPU's, so they suit a software driver only. The best of a few short runs is steady
 * even on a busy machine. */
static void run_builds(struct memory *memory, const uint8_t *plain)
{
    struct vulkan_arguments arguments = {
        .statuses = offsetof(struct memory, status), .end = 1, .max_nblocks = SHADER_MAX_NBLOCKS};
    double best[MAX_NBUILDS];
    for (int round = 0; round < NROUNDS; round++) {
        for (size_t i = 0; i < nbuilds; i++) {
            if (round > 0 && builds[i].counts[0] > 0)
                continue;
            memset(memory->plain, 0, sizeof memory->plain);
            memset(memory->counters, 0, sizeof memory->counters);
            memory->status = STATUS_NOT_RUN;
            clock_t start = clock();
            device_dispatch(&gpu, &builds[i].shader, &arguments, 1);
            double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
            CHECK_THAT(memory->status == STATUS_OK && !memcmp(memory->plain, plain, TILE_NBYTES),
                       "%s: status %u", builds[i].path, memory->status);
            best[i] = round == 0 || seconds < best[i] ? seconds : best[i];
            for (size_t j = 0; j < ARRAY_LENGTH(counter_names); j++)
                builds[i].counts[j] += memory->counters[j];
        }
    }
    for (size_t i = 0; i < nbuilds; i++)
        builds[i].seconds += best[i];
}

/* Returns how many tiles it took. */
static size_t profile_file(const char *path, struct encoder *encoder)
{
    static uint8_t plain[TILE_NBYTES];
    struct memory *memory = (void *)gpu.bytes;
    FILE *file = fopen(path, "rb");
    CHECK_THAT(file, "%s", path);
    size_t ntiles = 0;
    for (size_t i = 0; fread(plain, sizeof plain, 1, file) == 1; i++) {
        if (i % TILE_INTERVAL == TILE_INTERVAL / 2) {
            size_t nbytes = encoder_encode(encoder, plain, sizeof plain, memory->compressed);
            memory->region = (struct region){offsetof(struct memory, compressed),
                                             offsetof(struct memory, plain), nbytes, sizeof plain};
            run_builds(memory, plain);
            ntiles++;
        }
    }
    CHECK(fclose(file) == 0);
    return ntiles;
}

static void report(const struct build *build, size_t ntiles)
{
    double nbytes = (double)ntiles * TILE_NBYTES;
    printf("%s, width %u:", build->path, build->shader.width);
    if (build->counts[0] == 0) {
        printf(" %.1f MB/s, %.2f times the first\n", nbytes / 1e6 / build->seconds,
               builds[0].seconds / build->seconds);
        return;
    }
    for (size_t i = 0; i < ARRAY_LENGTH(counter_names); i++)
        printf(" %.1f %s", build->counts[i] * 1024 / nbytes, counter_names[i]);
    puts(" for each KiB");
}

int main(int argc, char **argv)
{
    CHECK(argc > 2);
    device_open(&gpu, sizeof(struct memory));
    for (char *path = strtok(argv[1], ","); path; path = strtok(NULL, ","))
        add_build(path);
    struct encoder *encoder = encoder_new(LEVEL, SIMD_AUTO);
    CHECK(encoder);
    size_t ntiles = 0;
    for (int i = 2; i < argc; i++)
        ntiles += profile_file(argv[i], encoder);
    CHECK(ntiles > 0);
    for (size_t i = 0; i < nbuilds; i++) {
        report(&builds[i], ntiles);
        test_shader_release(&gpu, &builds[i].shader);
    }
    encoder_free(encoder);
    device_close(&gpu);
    return 0;
}
