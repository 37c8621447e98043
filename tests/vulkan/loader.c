/* loader TEST METHOD [MINOR_VERSION]: the loader of gdtool_vulkan.h. */
#include <string.h>

#include "base/bytes.h"
#include "os/thread.h"
#include "vulkan/assets.h"
#include "vulkan/loader_images.h"

enum {
    TILE = GDTOOL_TILE_NBYTES,
    MIB = 1 << 20,
    NTHREADS = 3,
};

/* A loader, and a buffer that its requests fill from the front, with gaps between them. */
struct scene {
    struct gdtool_vulkan_loader *loader;
    struct buffer target;
    uint8_t *expected;
    size_t nbytes, end;
    uint64_t nadded;
};

static pthread_mutex_t queue_lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_uint nsubmissions;

static VkResult submit_locked(void *lock, uint32_t family, const VkSubmitInfo *info, VkFence fence)
{
    pthread_mutex_lock(lock);
    nsubmissions++;
    VkResult result = vkQueueSubmit(family ? transfer_queue : options.queue, 1, info, fence);
    pthread_mutex_unlock(lock);
    return result;
}

static struct scene scene_new(size_t nbytes, uint64_t budget_nbytes)
{
    struct gdtool_vulkan_loader_options given = loader_options();
    given.budget_nbytes = budget_nbytes;
    given.queue = given.transfer_queue = VK_NULL_HANDLE;
    given.submit = submit_locked;
    given.submit_context = &queue_lock;
    struct scene scene = {loader_new(given), buffer_new(nbytes), malloc(nbytes), .nbytes = nbytes};
    CHECK(scene.expected);
    memset(scene.expected, UNTOUCHED, nbytes);
    return scene;
}

static void scene_free(struct scene *scene)
{
    gdtool_vulkan_loader_free(scene->loader);
    buffer_free(scene->target);
    free(scene->expected);
}

static void check_and_free(struct scene *scene)
{
    struct gdtool_vulkan_outcome none;
    CHECK(!gdtool_vulkan_loader_wait(scene->loader, &none, &error));
    buffer_invalidate(scene->target);
    const uint8_t *bytes = scene->target.bytes;
    for (size_t i = 0; i < scene->nbytes; i++)
        CHECK_THAT(bytes[i] == scene->expected[i], "byte %zu", i);
    scene_free(scene);
}

/* Its tag is its number. */
static struct gdtool_vulkan_request next_request(struct scene *scene, size_t offset, size_t nbytes)
{
    struct gdtool_vulkan_request request = GDTOOL_VULKAN_EMPTY_REQUEST;
    request.tag = scene->nadded++;
    request.plain_offset = offset;
    request.nbytes = nbytes;
    request.buffer = scene->target.handle;
    request.buffer_offset = scene->end + request.tag % 5;
    scene->end = request.buffer_offset + nbytes;
    CHECK(scene->end <= scene->nbytes);
    return request;
}

static void add(struct scene *scene, const struct asset *asset, size_t offset, size_t nbytes)
{
    struct gdtool_vulkan_request request = next_request(scene, offset, nbytes);
    EXPECT(gdtool_vulkan_loader_add(scene->loader, asset->reader, &request, &error), GDTOOL_OK);
    if (offset + nbytes <= asset->plain_nbytes)
        memcpy(scene->expected + request.buffer_offset, asset->plain + offset, nbytes);
}

/* For a request that is the only one under way, and leaves its own bytes unspecified. */
static void expect_failure(struct scene *scene, const struct asset *asset, size_t offset,
                           size_t nbytes, enum gdtool_result result, const char *cause)
{
    add(scene, asset, offset, nbytes);
    loader_expect(scene->loader, scene->nadded - 1, result);
    CHECK_THAT(strstr(error.text, cause), "%s", error.text);
    buffer_invalidate(scene->target);
    size_t start = scene->end - nbytes;
    memcpy(scene->expected + start, (uint8_t *)scene->target.bytes + start, nbytes);
}

static void expect_success(struct scene *scene, const struct asset *asset, size_t offset,
                           size_t nbytes)
{
    add(scene, asset, offset, nbytes);
    loader_expect(scene->loader, scene->nadded - 1, GDTOOL_OK);
}

/* ---- The tests ---- */

static uint32_t draw(uint32_t *seed, uint32_t limit)
{
    *seed = *seed * 1664525 + 1013904223;
    return (uint64_t)*seed * limit >> 32;
}

/* As frames would, with reads by the CPU from the same readers in between. */
static void run_random_requests(uint32_t seed, uint64_t budget_nbytes, unsigned nrequests)
{
    struct scene scene = scene_new(4 * MIB, budget_nbytes);
    struct asset assets[NASSET_KINDS];
    struct gdtool_vulkan_outcome outcome;
    uint64_t nended = 0;
    for (enum asset_kind kind = 0; kind < NASSET_KINDS; kind++) {
        asset_init(&assets[kind], kind, 3 * TILE + draw(&seed, TILE), seed);
        add(&scene, &assets[kind], 0, assets[kind].plain_nbytes);
    }
    while (scene.nadded < nrequests) {
        const struct asset *asset = &assets[draw(&seed, NASSET_KINDS)];
        size_t offset = draw(&seed, asset->plain_nbytes), nread;
        size_t nbytes = min_u64(draw(&seed, 1U << draw(&seed, 18)), asset->plain_nbytes - offset);
        add(&scene, asset, offset, nbytes);
        uint8_t *expected = memset(scene.expected + scene.end - nbytes, 0, nbytes);
        EXPECT(gdtool_reader_read(asset->reader, offset, expected, nbytes, &nread, &error),
               GDTOOL_OK);
        if (draw(&seed, 3))
            continue;
        EXPECT(gdtool_vulkan_loader_submit(scene.loader, &error), GDTOOL_OK);
        while (gdtool_vulkan_loader_poll(scene.loader, &outcome, &error))
            CHECK_THAT(outcome.tag == nended++ && outcome.result == GDTOOL_OK, "%s", error.text);
    }
    while (nended < scene.nadded)
        loader_expect(scene.loader, nended++, GDTOOL_OK);
    check_and_free(&scene);
    for (enum asset_kind kind = 0; kind < NASSET_KINDS; kind++)
        asset_release(&assets[kind]);
}

static void random_requests_match_the_cpu(void)
{
    run_random_requests(1, 0, 40);
    run_random_requests(2, 20 * MIB, 40);
}

static void small_requests_share_a_submission_and_a_read(void)
{
    struct scene scene = scene_new(MIB, 16 * MIB);
    struct asset asset;
    asset_init(&asset, ASSET_GDT, 5 * TILE, 1);
    for (size_t at = 0; at + 1000 <= asset.plain_nbytes; at += 1000)
        add(&scene, &asset, at, 1000);
    nsubmissions = 0;
    for (uint64_t tag = 0; tag < scene.nadded; tag++)
        loader_expect(scene.loader, tag, GDTOOL_OK);
    CHECK(nsubmissions <= 3); /* the upload, the decoding and the copies */
    CHECK_THAT(asset.nread <= asset.file_nbytes + 64, "%zu of %zu", asset.nread, asset.file_nbytes);
    check_and_free(&scene);
    asset_release(&asset);
}

static void damage_fails_only_the_requests_that_meet_it(void)
{
    struct scene scene = scene_new(MIB, 16 * MIB);
    struct asset asset;
    struct gdtool_region regions[3];
    size_t nregions;
    asset_init(&asset, ASSET_GDT, 3 * TILE, 1);
    EXPECT(gdtool_reader_regions(asset.reader, 0, regions, NULL, 3, &nregions, &error), GDTOOL_OK);

    /* In the padding, so that the tile is still valid and gives the right bytes. */
    asset.file[regions[2].src_offset - 1] ^= 0x80;
    asset_open(&asset, 0);
    add(&scene, &asset, 5, TILE - 5);
    add(&scene, &asset, TILE - 1, 2);
    memset(scene.expected + scene.end - 2, UNTOUCHED, 2);
    add(&scene, &asset, 2 * TILE, TILE);
    loader_expect(scene.loader, 0, GDTOOL_OK);
    loader_expect(scene.loader, 1, GDTOOL_BAD_DATA);
    CHECK_THAT(strstr(error.text, "tile 1 at byte") && strstr(error.text, "damaged"), "%s",
               error.text);
    loader_expect(scene.loader, 2, GDTOOL_OK);
    asset_open(&asset, GDTOOL_NO_CHECK);
    expect_success(&scene, &asset, TILE, TILE);

    expect_failure(&scene, &asset, 3 * TILE - 1, 2, GDTOOL_BAD_ARGUMENT, "past the end");
    asset.is_unreadable = true;
    expect_failure(&scene, &asset, 0, 2 * TILE, GDTOOL_IO_FAILED, "read function");
    asset.is_unreadable = false;
    expect_success(&scene, &asset, 0, 10);
    asset_release(&asset);

    /* The test layer stops if a driver's command sees this one. */
    asset_init(&asset, ASSET_DSTORAGE, 2 * TILE, 1);
    asset.file[16] = 7;
    asset_open(&asset, 0);
    expect_failure(&scene, &asset, 0, 10, GDTOOL_BAD_DATA, "block type");
    expect_success(&scene, &asset, TILE, TILE);
    check_and_free(&scene);
    asset_release(&asset);
}

static void a_streams_checksum_is_verified_at_its_end(void)
{
    struct scene scene = scene_new(2 * MIB, 0);
    struct asset asset;
    const char *cause = "checksum mismatch in the stream";
    asset_init(&asset, ASSET_GDEF, 6 * TILE + 2, 1);
    size_t half = asset.plain_nbytes / 2;
    asset.file[asset.file_nbytes - 1] ^= 1;
    asset_open(&asset, 0);
    expect_failure(&scene, &asset, 0, 2 * half, GDTOOL_BAD_DATA, cause);
    expect_success(&scene, &asset, 0, half);
    expect_success(&scene, &asset, half, TILE + 7);
    expect_failure(&scene, &asset, half + TILE + 7, half - TILE - 7, GDTOOL_BAD_DATA, cause);
    asset_open(&asset, 0);
    expect_failure(&scene, &asset, half, half, GDTOOL_BAD_DATA, cause);
    asset_release(&asset);

    asset_init(&asset, ASSET_HEAVY, 0, 1);
    asset.file[asset.file_nbytes - 1] ^= 1;
    expect_failure(&scene, &asset, asset.plain_nbytes - 1, 1, GDTOOL_BAD_DATA, cause);
    check_and_free(&scene);
    asset_release(&asset);
}

static void a_cancelled_request_lets_its_reader_go(void)
{
    struct scene scene = scene_new(2 * MIB, 0);
    struct asset gone, kept;
    asset_init(&gone, ASSET_GDEF, 10 * TILE, 1);
    asset_init(&kept, ASSET_GDT, 1000, 2);
    add(&scene, &gone, 0, gone.plain_nbytes);
    add(&scene, &gone, 0, 100);
    memset(scene.expected, UNTOUCHED, scene.end);
    add(&scene, &kept, 0, 1000);
    EXPECT(gdtool_vulkan_loader_submit(scene.loader, &error), GDTOOL_OK);
    gdtool_vulkan_loader_cancel(scene.loader, 0);
    gdtool_vulkan_loader_cancel(scene.loader, 1);
    asset_release(&gone);
    loader_expect(scene.loader, 0, GDTOOL_CANCELLED);
    loader_expect(scene.loader, 1, GDTOOL_CANCELLED);
    loader_expect(scene.loader, 2, GDTOOL_OK);
    check_and_free(&scene);
    asset_release(&kept);
}

static void a_busy_loader_can_be_freed(void)
{
    struct asset asset;
    asset_init(&asset, ASSET_GDT, 12 * TILE, 1);
    for (int nbefore = 0; nbefore < 2; nbefore++) {
        struct scene scene = scene_new(MIB, 0);
        add(&scene, &asset, 0, 1);
        add(&scene, &asset, 1, asset.plain_nbytes - 1);
        if (nbefore)
            loader_expect(scene.loader, 0, GDTOOL_OK);
        EXPECT(gdtool_vulkan_loader_submit(scene.loader, &error), GDTOOL_OK);
        scene_free(&scene);
    }
    asset_release(&asset);
}

/* The queue is held up until we let it go, so a call that waited would never return. */
static void a_frame_polls_and_waits_on_the_semaphore(void)
{
    struct scene scene = scene_new(MIB, 0);
    struct asset asset;
    asset_init(&asset, ASSET_GDT, 7 * TILE, 1);
    VkSemaphore gate;
    VkSemaphoreTypeCreateInfo type = {TYPE(SEMAPHORE_TYPE_CREATE_INFO),
                                      .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    VkSemaphoreCreateInfo info = {TYPE(SEMAPHORE_CREATE_INFO), .pNext = &type};
    MUST(vkCreateSemaphore(options.device, &info, NULL, &gate));
    VkSemaphoreSignalInfo opening = {TYPE(SEMAPHORE_SIGNAL_INFO), NULL, gate, 1};
    VkTimelineSemaphoreSubmitInfo value = {TYPE(TIMELINE_SEMAPHORE_SUBMIT_INFO),
                                           .waitSemaphoreValueCount = 1,
                                           .pWaitSemaphoreValues = &opening.value};
    VkSubmitInfo hold = {TYPE(SUBMIT_INFO), &value, 1, &gate,
                         .pWaitDstStageMask =
                             &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT}};
    MUST(vkQueueSubmit(options.queue, 1, &hold, VK_NULL_HANDLE));

    struct gdtool_vulkan_outcome outcome;
    add(&scene, &asset, 0, asset.plain_nbytes);
    size_t nread = asset.nread;
    CHECK(!gdtool_vulkan_loader_poll(scene.loader, &outcome, &error) && asset.nread == nread);
    for (int frame = 0; frame < 3; frame++) {
        EXPECT(gdtool_vulkan_loader_submit(scene.loader, &error), GDTOOL_OK);
        CHECK(!gdtool_vulkan_loader_poll(scene.loader, &outcome, &error));
    }
    MUST(vkSignalSemaphore(options.device, &opening));
    while (!gdtool_vulkan_loader_poll(scene.loader, &outcome, &error)) {
        MUST(vkQueueWaitIdle(options.queue));
        EXPECT(gdtool_vulkan_loader_submit(scene.loader, &error), GDTOOL_OK);
    }
    VkSemaphoreWaitInfo wait = {TYPE(SEMAPHORE_WAIT_INFO), NULL,          0, 1,
                                &outcome.semaphore,        &outcome.value};
    CHECK(outcome.result == GDTOOL_OK && outcome.value > 1);
    MUST(vkWaitSemaphores(options.device, &wait, UINT64_MAX));
    check_and_free(&scene);
    vkDestroySemaphore(options.device, gate, NULL);
    asset_release(&asset);
}

static void bad_arguments_are_refused(void)
{
    struct gdtool_vulkan_loader *none;
    struct gdtool_vulkan_loader_options given[] = {loader_options(), loader_options(),
                                                   loader_options()};
    given[0].queue = VK_NULL_HANDLE;
    given[1].queue_family = 9;
    given[2].transfer_family = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(given); i++)
        EXPECT(gdtool_vulkan_loader_new(&none, decoder, &given[i], &error), GDTOOL_BAD_ARGUMENT);

    struct scene scene = scene_new(MIB, 0);
    struct asset asset;
    asset_init(&asset, ASSET_GDT, 10, 1);
    struct gdtool_vulkan_request requests[] = {GDTOOL_VULKAN_EMPTY_REQUEST,
                                               next_request(&scene, SIZE_MAX, 1)};
    requests[1].plain_offset = UINT64_MAX;
    for (size_t i = 0; i < ARRAY_LENGTH(requests); i++)
        EXPECT(gdtool_vulkan_loader_add(scene.loader, asset.reader, &requests[i], &error),
               GDTOOL_BAD_ARGUMENT);
    check_and_free(&scene);
    asset_release(&asset);
}

/* Loads one filtered file and frees all. Whatever goes wrong, it must be a result. */
static enum gdtool_result try_to_load(struct scene *scene, const struct asset *asset)
{
    struct gdtool_vulkan_loader_options given = loader_options();
    struct gdtool_vulkan_outcome outcome;
    scene->end = scene->nadded = 0;
    struct gdtool_vulkan_request request = next_request(scene, 0, asset->plain_nbytes);
    struct gdtool_vulkan_loader *loader;
    enum gdtool_result result = gdtool_vulkan_loader_new(&loader, decoder, &given, &error);
    if (result == GDTOOL_OK)
        result = gdtool_vulkan_loader_add(loader, asset->reader, &request, &error);
    if (result == GDTOOL_OK) {
        CHECK(gdtool_vulkan_loader_wait(loader, &outcome, &error));
        result = outcome.result;
        CHECK(gdtool_vulkan_loader_submit(loader, NULL) == result || result == GDTOOL_BAD_DATA);
    }
    gdtool_vulkan_loader_free(loader);
    if (result == GDTOOL_OK) {
        buffer_invalidate(scene->target);
        CHECK(memcmp(scene->target.bytes, asset->plain, asset->plain_nbytes) == 0);
    }
    return result;
}

/* Tries until it works or `most` have failed, and prints each result. The host's allocations fail
 * in turn if asked, and the test layer has its own ways. */
static void load_despite_faults(bool fails_host, int most)
{
    struct asset asset;
    asset_init(&asset, ASSET_FILTERED, 2 * TILE + 1000, 1);
    struct scene scene = {.target = buffer_new(MIB), .nbytes = MIB};
    int nheld_before = nheld;
    enum gdtool_result result = GDTOOL_NO_MEMORY;
    for (int i = 0; result != GDTOOL_OK && i < most; i++) {
        countdown = fails_host ? i : -1;
        result = try_to_load(&scene, &asset);
        printf("%s: %s\n", gdtool_result_text(result), result ? error.text : "");
        CHECK(nheld == nheld_before);
    }
    countdown = -1;
    scene_free(&scene);
    asset_release(&asset);
}

/* Prints the host memory that the loader holds as a request of this size ends. */
static void load_large(size_t nbytes)
{
    struct asset asset;
    asset_init(&asset, ASSET_FILTERED, nbytes, 1);
    size_t before = held_nbytes;
    struct scene scene = scene_new(nbytes, 2 * MIB);
    expect_success(&scene, &asset, 0, nbytes);
    printf("%zu\n", held_nbytes - before);
    check_and_free(&scene);
    asset_release(&asset);
}

static struct gdtool_pack *open_pinned_pack(void)
{
    static uint8_t bytes[TILE];
    char path[4096];
    snprintf(path, sizeof path, "%s/tests/pack/v1/filtered.gdp", getenv("SOURCE_DIR"));
    FILE *file = fopen(path, "rb");
    CHECK(file);
    size_t nbytes = fread(bytes, 1, sizeof bytes, file);
    CHECK(fclose(file) == 0);
    struct gdtool_pack *pack;
    EXPECT(gdtool_pack_new_memory(&pack, bytes, nbytes, NULL, &error), GDTOOL_OK);
    return pack;
}

/* A request must not reach the neighbours in a shared tile. */
static void a_packs_entries_load_as_any_reader_does(void)
{
    static const char *const names[] = {"Text/one.txt", "Text/tw\xC3\xB6.txt", "maps/numbers.bin"};
    static uint8_t plain[2 * TILE];
    struct gdtool_pack *pack = open_pinned_pack();
    struct scene scene = scene_new(MIB, 0);
    for (size_t i = 0; i < ARRAY_LENGTH(names); i++) {
        struct asset asset = {.plain = plain};
        EXPECT(gdtool_reader_new_entry(&asset.reader, pack, names[i], NULL, &error), GDTOOL_OK);
        EXPECT(
            gdtool_reader_read(asset.reader, 0, plain, sizeof plain, &asset.plain_nbytes, &error),
            GDTOOL_OK);
        expect_success(&scene, &asset, 0, asset.plain_nbytes);
        expect_success(&scene, &asset, asset.plain_nbytes - 99, 50);
        expect_failure(&scene, &asset, asset.plain_nbytes - 1, 2, GDTOOL_BAD_ARGUMENT,
                       "past the end");
        gdtool_reader_free(asset.reader);
    }
    check_and_free(&scene);
    gdtool_pack_free(pack);
}

static void *run_thread(void *seed)
{
    run_random_requests(*(const uint32_t *)seed, 0, 12);
    return NULL;
}

static void loaders_on_threads_share_a_decoder_and_a_queue(void)
{
    pthread_t threads[NTHREADS];
    uint32_t seeds[NTHREADS];
    for (unsigned i = 0; i < NTHREADS; i++) {
        seeds[i] = 10 + i;
        CHECK(thread_start(&threads[i], run_thread, &seeds[i]));
    }
    for (unsigned i = 0; i < NTHREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}

static void run_all(void)
{
    RUN(random_requests_match_the_cpu);
    RUN(small_requests_share_a_submission_and_a_read);
    RUN(damage_fails_only_the_requests_that_meet_it);
    RUN(a_streams_checksum_is_verified_at_its_end);
    RUN(a_cancelled_request_lets_its_reader_go);
    RUN(a_busy_loader_can_be_freed);
    RUN(bad_arguments_are_refused);
    RUN(a_packs_entries_load_as_any_reader_does);
    run_image_tests();
}

int main(int argc, char **argv)
{
    CHECK(argc == 3 || argc == 4);
    const char *test = argv[1];
    options.flags = strcmp(test, "unflagged") == 0 ? 0 : GDTOOL_VULKAN_LOADER;
    EXPECT(engine_open(argv[2], argc == 4 ? strtoul(argv[3], NULL, 10) : 3), GDTOOL_OK);
    if (strcmp(test, "all") == 0)
        run_all();
    else if (strcmp(test, "frame") == 0)
        RUN(a_frame_polls_and_waits_on_the_semaphore);
    else if (strcmp(test, "threads") == 0)
        RUN(loaders_on_threads_share_a_decoder_and_a_queue);
    else if (strncmp(test, "mib=", 4) == 0)
        load_large(strtoul(test + 4, NULL, 10) * MIB);
    else
        load_despite_faults(strcmp(test, "host") == 0,
                            strcmp(test, "host") == 0 || strcmp(test, "retry") == 0 ? 1000 : 1);

    /* The test layer objects if anything of a hung device is destroyed. */
    if (strcmp(test, "hang") != 0)
        engine_close();
    return 0;
}
