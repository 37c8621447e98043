/* The four commands: their counts, strides and sizes, and each kind of command buffer. */
#include "cli/self_test/random.h"
#include "layer/job.h"

#define PRIMARY VK_COMMAND_BUFFER_LEVEL_PRIMARY
#define SIMULTANEOUS VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT

static struct app app;
static struct tile tiles[4], tiny[3];
static enum form form;

static struct job placed(struct job job)
{
    job.form = form;
    if (!job.tiles) {
        job.tiles = tiles;
        job.ntiles = ARRAY_LENGTH(tiles);
    }
    job_place(&job, &app);
    return job;
}

static bool is_indirect(void)
{
    return form == EXT_INDIRECT || form == NV_INDIRECT;
}

static void bytes_around_regions_stay(void)
{
    for (uint32_t slack = 0; slack < 3000; slack = 9 * slack + 1) {
        struct job job = placed((struct job){.nregions = 5, .slack_nbytes = slack});
        job_run(&job, &app, 5);
    }
}

static void any_stride_works(void)
{
    for (uint32_t stride = 44; is_indirect() && stride < 3 << 20; stride = stride * 40 + 4) {
        struct job job = placed((struct job){.nregions = 3, .stride = stride});
        job_run(&job, &app, 3);
    }
}

/* On both sides of the size at which the layer counts first. The count is read at each run. */
static void the_lesser_count_holds(void)
{
    static const uint32_t max_counts[] = {1, 12, 1024, 1025}, counts[] = {1030, 0, 7};
    for (size_t i = 0; is_indirect() && i < ARRAY_LENGTH(max_counts); i++) {
        struct job job = placed(
            (struct job){.tiles = tiny, .ntiles = 3, .nregions = 1030, .max_count = max_counts[i]});
        VkCommandBuffer commands = app_begin(&app, PRIMARY, 0);
        job_record(&job, &app, commands);
        app_end(commands);
        for (size_t j = 0; j < ARRAY_LENGTH(counts); j++) {
            store_le32(job.count.bytes, counts[j]);
            app_run(&app, commands);
            job_check(&job, form == NV_INDIRECT ? counts[j] : min_u64(counts[j], max_counts[i]));
        }
    }
}

static void tens_of_thousands_of_regions(void)
{
    uint32_t count = form == EXT_DIRECT ? 66000 : form == EXT_INDIRECT ? 65535 : 20000;
    struct job job = placed((struct job){.tiles = tiny, .ntiles = 3, .nregions = count});
    job_run(&job, &app, count);
}

/* The application may reuse its array as soon as the command returns. */
static void many_commands_keep_their_regions(void)
{
    struct job jobs[40];
    VkCommandBuffer commands = app_begin(&app, PRIMARY, 0);
    for (uint32_t i = 0; i < ARRAY_LENGTH(jobs); i++) {
        jobs[i] = placed((struct job){.tiles = tiny, .ntiles = 3, .nregions = 1 + i * i % 150});
        job_record(&jobs[i], &app, commands);
        if (!is_indirect())
            memset(jobs[i].table.bytes, 0, jobs[i].nregions * jobs[i].stride);
    }
    app_finish(&app, commands);
    for (size_t i = 0; i < ARRAY_LENGTH(jobs); i++)
        job_check(&jobs[i], jobs[i].nregions);
}

/* One secondary buffer is pending twice at once, and then one is not. */
static void secondary_and_simultaneous(void)
{
    struct job job = placed((struct job){.nregions = 4, .max_count = 2000});
    VkCommandBuffer secondary = app_begin(&app, VK_COMMAND_BUFFER_LEVEL_SECONDARY, SIMULTANEOUS);
    job_record(&job, &app, secondary);
    app_end(secondary);

    VkCommandBuffer primary = app_begin(&app, PRIMARY, SIMULTANEOUS);
    vkCmdExecuteCommands(primary, 1, &secondary);
    app_barrier(primary, DECOMPRESSION_STAGE, DECOMPRESSION_WRITE, DECOMPRESSION_STAGE,
                DECOMPRESSION_READ | DECOMPRESSION_WRITE);
    app_end(primary);
    VkSubmitInfo twice = {
        .sType = TYPE(SUBMIT_INFO),
        .commandBufferCount = 2,
        .pCommandBuffers = (VkCommandBuffer[]){primary, primary},
    };
    MUST(vkQueueSubmit(app.queue, 1, &twice, VK_NULL_HANDLE));
    MUST(vkQueueWaitIdle(app.queue));
    job_check(&job, 4);

    secondary = app_begin(&app, VK_COMMAND_BUFFER_LEVEL_SECONDARY, 0);
    job_record(&job, &app, secondary);
    app_end(secondary);
    primary = app_begin(&app, PRIMARY, 0);
    vkCmdExecuteCommands(primary, 1, &secondary);
    app_finish(&app, primary);
    job_check(&job, 4);
}

static void bad_tiles_stay_in_their_regions(void)
{
    static struct tile damaged[16];
    struct random random = {form};
    for (size_t i = 0; i < ARRAY_LENGTH(damaged); i++) {
        struct tile *tile = &damaged[i];
        *tile = tiles[i % ARRAY_LENGTH(tiles)];
        tile->plain_nbytes = random_between(&random, 1, tile->plain_nbytes);
        if (i % 3 == 0)
            tile->nbytes = random_between(&random, 1, tile->nbytes);
        for (size_t nflips = i / 2; nflips > 0; nflips--)
            tile->bytes[random_below(&random, tile->nbytes)] ^= 1 << random_below(&random, 8);
    }
    struct job job = placed((struct job){.tiles = damaged, .ntiles = 16, .nregions = 16});
    VkCommandBuffer commands = app_begin(&app, PRIMARY, 0);
    job_record(&job, &app, commands);
    app_finish(&app, commands);
    for (size_t i = 0; i < ARRAY_LENGTH(damaged); i++)
        memset(job.output.bytes + i * job.pitch, UNTOUCHED, damaged[i].plain_nbytes);
    job_check(&job, 0);
}

static void for_each_form(const char *name, void (*test)(void))
{
    for (form = 0; form < NFORMS; form++) {
        app.ntaken = 0;
        test();
        MUST(vkResetCommandPool(app.device, app.pool, 0));
    }
    printf("ok %s\n", name);
}

#define RUN_FORMS(test) for_each_form(#test, test)

/* With an argument, it runs only the quickest. */
int main(int argc, char **argv)
{
    (void)argv;
    for (size_t i = 0; i < ARRAY_LENGTH(tiles); i++)
        tile_make(&tiles[i], 3000 + 501 * i, 3 * i, i);
    for (size_t i = 0; i < ARRAY_LENGTH(tiny); i++)
        tile_make(&tiny[i], 5 + i, 0, i);
    app_open(&app);
    RUN_FORMS(bytes_around_regions_stay);
    RUN_FORMS(bad_tiles_stay_in_their_regions);
    if (argc == 1) {
        RUN_FORMS(any_stride_works);
        RUN_FORMS(the_lesser_count_holds);
        RUN_FORMS(tens_of_thousands_of_regions);
        RUN_FORMS(many_commands_keep_their_regions);
        RUN_FORMS(secondary_and_simultaneous);
    }
    app_close(&app);
    return 0;
}
