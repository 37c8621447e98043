/* The loader's work: requests are cut into pieces, which share batches.
 *
 * A batch goes to the device twice. First it is decoded and verified, in the loader's memory. The
 * host then reads the statuses, decodes what the device has declined, and submits the copies to the
 * targets. So a target gets no tile that has failed, and whoever waits for those copies never waits
 * for the host. */
#ifndef GDTOOL_API_LOADING_H
#define GDTOOL_API_LOADING_H

#include "api/vulkan.h"
#include "backend/backend.h"
#include "vulkan/staging.h"
#include "vulkan/target.h"

enum {
    LOADING_NSLOTS = 2, /* one is read and uploaded while the other is decoded */
};

struct request {
    struct request *next;
    uint64_t tag;
    struct gdtool_reader *reader;
    uint64_t plain_offset, nbytes;
    struct vulkan_target target;

    uint64_t nstaged; /* of its bytes */
    size_t npieces;   /* on the device */
    uint64_t value;   /* at which its latest copy has finished */
    enum gdtool_result result;
    char *cause; /* of a failure, if there was memory for it */
};

/* Whether its reader is needed no more. */
static inline bool request_is_read(const struct request *request)
{
    return request->result != GDTOOL_OK || request->nstaged == request->nbytes;
}

/* The part of one request that lies in one batch. */
struct piece {
    struct request *request;
    size_t first_tile;
    uint64_t nskipped; /* of that tile's plain bytes */
    uint64_t position, nbytes;
};

struct loading_slot {
    struct vulkan_staging staging;
    struct vulkan_workspace workspace;
    struct batch batch;
    struct piece *pieces; /* as many as the batch can have tiles */
    size_t npieces;

    struct vulkan_commands copies;
    uint64_t value; /* that those signal, until they are known to have finished; then 0 */
};

/* The owner sets the first group in a zeroed structure, and links its requests in. */
struct loading {
    struct vulkan_route route; /* all but the sizes */
    struct vulkan_submitter submitter;
    struct request *unread; /* the first that has bytes yet to be staged; the rest follow it */

    struct vulkan_device *device;
    struct backend_worker worker;
    struct loading_slot slots[LOADING_NSLOTS];
    uint64_t nsubmitted, ncopied; /* batches; batch n is in slot n % LOADING_NSLOTS */
    struct vulkan_buffer joint;   /* for images */
    VkSemaphore timeline;
};

/* Takes the memory. The release must follow, even after a failure. It waits for the device. */
bool loading_start(struct loading *loading, uint64_t budget_nbytes, struct error *error);
void loading_release(struct loading *loading);

bool loading_prepare_for_images(struct loading *loading, struct error *error);

/* Unless it has failed already. Its reader and its target are not touched again. */
void loading_fail_request(const struct loading *loading, struct request *request,
                          enum gdtool_result result, const char *cause);

/* A failure of these three is the device's, and only the release may follow it. */

/* Reads and submits batches, until the slots are full or no request is left unread. */
bool loading_fill(struct loading *loading, struct error *error);

/* Submits the copies of each batch that has been decoded. If it `waits`, that is at least one. */
bool loading_drain(struct loading *loading, bool waits, struct error *error);

/* Until the timeline has reached a value that has been submitted. */
bool loading_await(struct loading *loading, uint64_t value, struct error *error);

#endif
