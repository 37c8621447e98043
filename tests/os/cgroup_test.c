/* Threads and batches follow a cgroup's limits, in both versions of the interface. */
#include <string.h>

#include "base/bytes.h"
#include "os/cpu.h"
#include "os/file.h"
#include "support/check.h"

#define ROOT "cgroup_test.cgroups"

static const char *const folders[] = {ROOT,          ROOT "/a",      ROOT "/a/b",     ROOT "/cpu",
                                      ROOT "/cpu/a", ROOT "/memory", ROOT "/memory/a"};

enum {
    NFILES = 6
};

static const char *const cpu_files[NFILES] = {
    ROOT "/self",
    ROOT "/cpu.max",
    ROOT "/a/cpu.max",
    ROOT "/a/b/cpu.max",
    ROOT "/cpu/a/cpu.cfs_quota_us",
    ROOT "/cpu/a/cpu.cfs_period_us",
};

static const char *const memory_files[NFILES] = {
    ROOT "/self",           ROOT "/memory.max",      ROOT "/a/memory.max",
    ROOT "/a/b/memory.max", ROOT "/a/b/memory.high", ROOT "/memory/a/memory.limit_in_bytes",
};

/* One text for each file. */
static uint64_t limit_with(uint64_t (*get)(const char *, const char *), const char *const files[],
                           const char *const texts[])
{
    for (size_t i = 0; i < ARRAY_LENGTH(folders); i++)
        os_make_folder(folders[i]);
    for (size_t i = 0; i < NFILES; i++) {
        FILE *file = fopen(files[i], "wb");
        CHECK(file && fputs(texts[i], file) >= 0 && fclose(file) == 0);
    }
    uint64_t limit = get(files[0], ROOT);
    for (size_t i = 0; i < NFILES; i++)
        remove(files[i]);
    for (size_t i = ARRAY_LENGTH(folders); i--;)
        remove(folders[i]);
    return limit;
}

#define NCPUS(...) limit_with(os_cgroup_ncpus, cpu_files, (const char *const[]){__VA_ARGS__})
#define NBYTES(...) limit_with(os_cgroup_nbytes, memory_files, (const char *const[]){__VA_ARGS__})

static void no_quota_is_no_limit(void)
{
    CHECK(NCPUS("0::/a/b\n", "", "max 100000\n", "max 100000\n", "", "") == UINT64_MAX);
    CHECK(NCPUS("3:cpu:/a\n", "", "", "", "-1\n", "100000\n") == UINT64_MAX);
    CHECK(os_cgroup_ncpus(ROOT "/missing", ROOT) == UINT64_MAX);
}

static void quota_rounds_up(void)
{
    CHECK(NCPUS("0::/a/b\n", "", "", "250000 100000\n", "", "") == 3);
    CHECK(NCPUS("0::/a/b\n", "", "", "1000 100000\n", "", "") == 1);
}

static void tightest_ancestor_counts(void)
{
    CHECK(NCPUS("0::/a/b\n", "", "200000 100000\n", "800000 100000\n", "", "") == 2);
    CHECK(NCPUS("0::/out/of/sight\n", "400000 100000\n", "", "", "", "") == 4);
}

static void version_1_needs_the_cpu_controller(void)
{
    CHECK(NCPUS("9:memory:/\n3:cpuacct,cpu:/a\n", "", "", "", "150000\n", "50000\n") == 3);
    CHECK(NCPUS("3:cpuset:/a\n", "", "", "", "150000\n", "50000\n") == UINT64_MAX);
}

static void memory_has_its_own_files(void)
{
    CHECK(NBYTES("0::/a/b\n", "", "max\n", "max\n", "max\n", "1000\n") == UINT64_MAX);
    CHECK(NBYTES("0::/a/b\n", "", "8589934592\n", "9999999999\n", "max\n", "") == 8589934592);
    CHECK(NBYTES("0::/a/b\n", "", "", "5000\n", "4000\n", "") == 4000);
    CHECK(NBYTES("0::/\n", "3000\n", "1\n", "", "", "") == 3000);
    CHECK(NBYTES("3:cpu:/\n9:memory:/a\n", "", "", "", "", "2000\n") == 2000);
}

int main(void)
{
    RUN(no_quota_is_no_limit);
    RUN(quota_rounds_up);
    RUN(tightest_ancestor_counts);
    RUN(version_1_needs_the_cpu_controller);
    RUN(memory_has_its_own_files);
    return 0;
}
