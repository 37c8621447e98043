/* Threads that record, run and free command buffers at once, on two devices of two queues each.
 * lavapipe has one queue, so the spy shows it as two families and makes them take turns. */
#include <pthread.h>

#include "layer/job.h"
#include "layer/spy.h"

enum {
    NDEVICES = 2,
    NFAMILIES = 2,
    NTHREADS = 8,
    NROUNDS = 12,
    NBUFFERS = 3,
};

static struct tile tiles[3];
static pthread_mutex_t queue_locks[NDEVICES] = {PTHREAD_MUTEX_INITIALIZER,
                                                PTHREAD_MUTEX_INITIALIZER};

static void VKAPI_CALL get_families(VkPhysicalDevice physical, uint32_t *count,
                                    VkQueueFamilyProperties *families)
{
    REAL(vkGetPhysicalDeviceQueueFamilyProperties)(physical, count, NULL);
    *count = NFAMILIES;
    for (int i = 0; families && i < NFAMILIES; i++)
        REAL(vkGetPhysicalDeviceQueueFamilyProperties)(physical, &(uint32_t){1}, &families[i]);
}

static VkResult VKAPI_CALL create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *given,
                                         const VkAllocationCallbacks *allocator, VkDevice *device)
{
    VkDeviceCreateInfo info = *given;
    CHECK(info.queueCreateInfoCount-- == NFAMILIES);
    return REAL(vkCreateDevice)(physical, &info, allocator, device);
}

static VkResult VKAPI_CALL create_pool(VkDevice device, const VkCommandPoolCreateInfo *given,
                                       const VkAllocationCallbacks *allocator, VkCommandPool *pool)
{
    VkCommandPoolCreateInfo info = *given;
    info.queueFamilyIndex = 0;
    return REAL(vkCreateCommandPool)(device, &info, allocator, pool);
}

struct worker {
    pthread_t thread;
    struct app app; /* a copy, for a pool of its own */
    uint32_t family;
    pthread_mutex_t *queue_lock;
    struct job jobs[NBUFFERS];
};

static void *work(void *context)
{
    struct worker *worker = context;
    struct app *app = &worker->app;
    for (int round = 0; round < NROUNDS; round++) {
        VkCommandPoolCreateInfo pool = {TYPE(COMMAND_POOL_CREATE_INFO), NULL, 0, worker->family};
        MUST(vkCreateCommandPool(app->device, &pool, NULL, &app->pool));
        VkCommandBuffer buffers[NBUFFERS];
        for (int i = 0; i < NBUFFERS; i++) {
            buffers[i] = app_begin(app, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 0);
            job_record(&worker->jobs[i], app, buffers[i]);
            app_barrier(buffers[i], DECOMPRESSION_STAGE, DECOMPRESSION_WRITE,
                        VK_PIPELINE_STAGE_2_HOST_BIT, VK_ACCESS_2_HOST_READ_BIT);
            MUST(vkEndCommandBuffer(buffers[i]));
        }
        for (int i = 0; i < NBUFFERS; i++) {
            pthread_mutex_lock(worker->queue_lock);
            app_run(app, buffers[i]);
            pthread_mutex_unlock(worker->queue_lock);
            job_check(&worker->jobs[i], worker->jobs[i].nregions);
        }
        vkFreeCommandBuffers(app->device, app->pool, 1, &buffers[round % NBUFFERS]);
        vkDestroyCommandPool(app->device, app->pool, NULL);
    }
    return NULL;
}

int main(void)
{
    FAKE(vkGetPhysicalDeviceQueueFamilyProperties, get_families);
    FAKE(vkCreateDevice, create_device);
    FAKE(vkCreateCommandPool, create_pool);
    for (size_t i = 0; i < ARRAY_LENGTH(tiles); i++)
        tile_make(&tiles[i], 200 + i, 6, i);
    struct app apps[NDEVICES] = {0};
    app_open(&apps[0]);
    apps[1] = apps[0];
    MUST(app_create_device(&apps[1]));
    app_furnish(&apps[1]);

    static struct worker workers[NTHREADS];
    for (int i = 0; i < NTHREADS; i++) {
        struct worker *worker = &workers[i];
        *worker = (struct worker){
            .app = apps[i % NDEVICES],
            .family = i / NDEVICES % NFAMILIES,
            .queue_lock = &queue_locks[i % NDEVICES],
        };
        for (int j = 0; j < NBUFFERS; j++) {
            worker->jobs[j] = (struct job){
                .form = (i + j) % NFORMS, .tiles = tiles, .ntiles = 3, .nregions = 1 + i + j};
            job_place(&worker->jobs[j], &apps[i % NDEVICES]);
        }
    }
    for (int i = 0; i < NTHREADS; i++)
        CHECK(pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0);
    for (int i = 0; i < NTHREADS; i++)
        CHECK(pthread_join(workers[i].thread, NULL) == 0);

    /* Each device outlives the other's use. */
    app_close_device(&apps[0]);
    job_run(&workers[1].jobs[0], &apps[1], workers[1].jobs[0].nregions);
    app_close(&apps[1]);
    return 0;
}
