#include "cli/commands/benchmark_words.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/gdeflate.h"
#include "cli/text.h"

PRINTF_LIKE(1, 2) static struct sentence compose(const char *format, ...)
{
    struct sentence sentence;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence.text, sizeof sentence.text, format, arguments);
    va_end(arguments);
    return sentence;
}

const char *words_backend(const struct row *row)
{
    static const char *const names[] = {"cpu", NULL, "libdeflate", "memcpy"};
    return row->kind == ROW_GPU ? gpu_method_name(row->method) : names[row->kind];
}

const char *words_use(enum use use)
{
    return use == USE_STAYS_ON_GPU ? "data that stays on the GPU" : "data that comes back";
}

struct sentence words_level(const struct results *results)
{
    if (!results->compression.count)
        return compose("As given");
    return compose("Level %u%s", results->level, results->workload->ngiven ? " and as given" : "");
}

struct sentence words_factor(const struct verdict *verdict)
{
    double factor = verdict->factor;
    return compose("%.*f times", factor < 2 ? 2 : factor < 10, factor);
}

struct sentence words_verdict(const struct results *results, enum use use)
{
    const struct verdict *verdict = &results->verdicts[use];
    const struct row *row = verdict->row;
    if (!row)
        return compose("For %s, there is no telling: the device has no timestamps.",
                       words_use(use));

    struct sentence times = words_factor(verdict);
    struct sentence best = compose(
        "%s%s%s, batch %zu", words_backend(row), row->is_indirect ? " indirect" : "",
        results->device.methods[row->method].layer[0] ? " from a layer" : "", row->batch_ntiles);
    if (verdict->is_gpu_faster)
        return compose("For %s, the GPU is faster: %s the CPU's speed at its best (%s), and ahead "
                       "from a batch of %zu tile%s.",
                       words_use(use), times.text, best.text, verdict->from_ntiles,
                       words_plural(verdict->from_ntiles));
    return compose("For %s, the CPU is faster: %s the GPU's speed at its best (%s), and ahead at "
                   "every batch size tried.",
                   words_use(use), times.text, best.text);
}

size_t words_warnings(const struct results *results, struct sentence warnings[WORDS_MAX_NWARNINGS])
{
    size_t count = 0;
    for (enum use use = 0; use < NUSES; use++)
        if (results->verdicts[use].is_too_noisy)
            warnings[count++] = compose(
                "The samples are too noisy to tell for %s: the CPU's and the GPU's overlap.",
                words_use(use));
    if (results->is_data_too_small)
        warnings[count++] =
            compose("The data is too small to tell what this device can do: give it %s or more.",
                    text_size((uint64_t)results->default_batch_ntiles * TILE_NBYTES).text);
    if (results->device.is_software)
        warnings[count++] =
            compose("This is a software device: its speed says nothing of a GPU's.");
    return count;
}
