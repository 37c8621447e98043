#include "api/single_task.h"

static bool open_task(void *context, size_t index, struct task *task)
{
    (void)index;
    *task = *(const struct task *)context;
    return true;
}

static bool close_input(void *context, size_t index, struct error *error)
{
    (void)context, (void)index, (void)error;
    return true;
}

static bool close_output(void *context, size_t index, bool has_failed, struct error *error)
{
    (void)context, (void)index, (void)has_failed, (void)error;
    return true;
}

static bool report(void *context, size_t index, const struct task *task)
{
    (void)index;
    *(struct task *)context = *task;
    return true;
}

bool single_task_run(struct transfer_options options, size_t nthreads, struct task *task,
                     struct error *error)
{
    options.nthreads = nthreads == 1 ? 0 : nthreads;
    struct transfer_client client = {
        .context = task,
        .ntasks = 1,
        .open = open_task,
        .close_input = close_input,
        .close_output = close_output,
        .report = report,
    };
    if (!transfer_run(&options, &client, error))
        return false;
    if (task->has_failed)
        *error = task->error;
    return !task->has_failed;
}
