/* The verdict and its words, on made-up times: no device here is faster than its CPU. */
#include <string.h>

#include "cli/benchmark/benchmark.h"
#include "cli/benchmark/report.h"
#include "support/check.h"

static struct workload workload = {.ntiles = 2048, .plain_nbytes = 1000000};
static struct results results;

/* Five samples, from `spread` below the median to as much above it. */
static struct samples samples_at(double mb_per_second, double spread)
{
    struct samples samples = {0};
    for (int step = -2; mb_per_second > 0 && step <= 2; step++)
        samples_add(&samples, (1 + spread * step / 2) / mb_per_second);
    return samples;
}

static struct row *add_row(enum row_kind kind, double end_to_end)
{
    struct row *row = &results.rows[results.nrows++];
    *row = (struct row){kind, .phases[PHASE_END_TO_END] = samples_at(end_to_end, 0.02)};
    return row;
}

static struct row *add_gpu(enum gpu_method method, size_t ntiles, double on_device,
                           double end_to_end)
{
    struct row *row = add_row(ROW_GPU, end_to_end);
    row->method = method;
    row->batch_ntiles = ntiles;
    row->phases[PHASE_DEVICE] = samples_at(on_device, 0.02);
    return row;
}

/* The baseline is 4,000 MB/s, since memcpy and libdeflate decode no GDeflate. */
static void start(void)
{
    results = (struct results){.workload = &workload, .default_batch_ntiles = 1024};
    add_row(ROW_CPU, 1000);
    add_row(ROW_CPU, 4000);
    add_row(ROW_LIBDEFLATE, 5000);
    add_row(ROW_MEMCPY, 50000);
}

static void expect_words(enum use use, const char *text)
{
    struct sentence sentence = words_verdict(&results, use);
    CHECK_THAT(strcmp(sentence.text, text) == 0, "%s", sentence.text);
}

static size_t count_warnings(void)
{
    struct sentence warnings[WORDS_MAX_NWARNINGS];
    verdict_reach(&results);
    return words_warnings(&results, warnings);
}

static void each_use_has_its_own_winner(void)
{
    start();
    add_gpu(GPU_EXT, 1024, 20000, 3200);
    add_gpu(GPU_EXT, 16, 900, 500);
    add_gpu(GPU_EXT, 256, 9000, 2500);
    add_gpu(GPU_COMPUTE, 64, 4500, 2000);
    CHECK(count_warnings() == 0);
    expect_words(USE_STAYS_ON_GPU,
                 "For data that stays on the GPU, the GPU is faster: 5.0 times the CPU's speed at "
                 "its best (ext, batch 1024), and ahead from a batch of 256 tiles.");
    expect_words(USE_COMES_BACK,
                 "For data that comes back, the CPU is faster: 1.25 times the GPU's speed at its "
                 "best (ext, batch 1024), and ahead at every batch size tried.");
    CHECK(results.verdicts[USE_COMES_BACK].from_ntiles == 0);
}

static void overlapping_samples_are_too_noisy(void)
{
    start();
    struct row *row = add_gpu(GPU_NV, 1024, 8000, 4400);
    CHECK(count_warnings() == 0);
    row->phases[PHASE_END_TO_END].values[4] = 1; /* one accident is forgiven */
    CHECK(count_warnings() == 0);
    row->phases[PHASE_END_TO_END] = samples_at(4400, 0.3);
    CHECK(count_warnings() == 1);
    CHECK(results.verdicts[USE_COMES_BACK].is_too_noisy);
}

static void too_little_data_is_noted(void)
{
    start();
    add_gpu(GPU_NV, 1024, 8000, 8000);
    results.default_batch_ntiles = workload.ntiles + 1;
    CHECK(count_warnings() == 1 && results.is_data_too_small);
}

static void what_was_not_measured_has_no_verdict(void)
{
    start();
    add_gpu(GPU_EXT, 1024, 0, 0)->state = ROW_FAILED;
    verdict_reach(&results);
    CHECK(!results_have_verdict(&results));

    add_gpu(GPU_COMPUTE, 1024, 0, 8000);
    verdict_reach(&results);
    CHECK(results.verdicts[USE_COMES_BACK].is_gpu_faster);
    expect_words(USE_STAYS_ON_GPU, "For data that stays on the GPU, there is no telling: the "
                                   "device has no timestamps.");
}

int main(void)
{
    RUN(each_use_has_its_own_winner);
    RUN(overlapping_samples_are_too_noisy);
    RUN(too_little_data_is_noted);
    RUN(what_was_not_measured_has_no_verdict);
    return 0;
}
