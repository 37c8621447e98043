#include "cli/benchmark/verdict.h"

static double seconds_of(const struct row *row, enum phase phase)
{
    return samples_median(&row->phases[phase]);
}

static const struct row *fastest(const struct results *results, enum row_kind kind,
                                 enum phase phase)
{
    const struct row *best = NULL;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++)
        if (row->kind == kind && row->phases[phase].count &&
            (!best || seconds_of(row, phase) < seconds_of(best, phase)))
            best = row;
    return best;
}

/* Whether nearly every sample of `fast` beats nearly every one of `slow`. Of five or more, one may
 * be an accident. */
static bool are_apart(const struct samples *fast, const struct samples *slow)
{
    return fast->values[fast->count - 1 - (fast->count >= 5)] < slow->values[slow->count >= 5];
}

static size_t least_winning_batch(const struct results *results, enum gpu_method method,
                                  enum phase phase, double cpu_seconds)
{
    size_t least = 0;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++)
        if (row->kind == ROW_GPU && row->method == method && row->phases[phase].count &&
            seconds_of(row, phase) < cpu_seconds && (!least || row->batch_ntiles < least))
            least = row->batch_ntiles;
    return least;
}

static struct verdict judge(const struct results *results, enum phase phase)
{
    const struct row *row = fastest(results, ROW_GPU, phase);
    if (!row || !results->baseline)
        return (struct verdict){0};
    const struct samples *gpu = &row->phases[phase];
    const struct samples *cpu = &results->baseline->phases[PHASE_END_TO_END];
    double ratio = samples_median(cpu) / samples_median(gpu);
    bool is_gpu_faster = ratio > 1;
    return (struct verdict){
        .row = row,
        .is_gpu_faster = is_gpu_faster,
        .factor = is_gpu_faster ? ratio : 1 / ratio,
        .from_ntiles = least_winning_batch(results, row->method, phase, samples_median(cpu)),
        .is_too_noisy = !(is_gpu_faster ? are_apart(gpu, cpu) : are_apart(cpu, gpu)),
    };
}

void verdict_reach(struct results *results)
{
    results->baseline = fastest(results, ROW_CPU, PHASE_END_TO_END);
    for (enum use use = 0; use < NUSES; use++)
        results->verdicts[use] = judge(results, phase_of_use(use));
    results->is_data_too_small = results->workload->ntiles < results->default_batch_ntiles;
}
