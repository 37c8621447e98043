/* The default thread count follows cgroup quotas, in both versions of the interface. */
#include <limits.h>
#include <string.h>

#include "base/bytes.h"
#include "os/cpu.h"
#include "os/file.h"
#include "support/check.h"

#define ROOT "cpu_test.cgroups"

static const char *const folders[] = {ROOT, ROOT "/a", ROOT "/a/b", ROOT "/cpu", ROOT "/cpu/a"};
static const char *const files[] = {
    ROOT "/self",
    ROOT "/cpu.max",
    ROOT "/a/cpu.max",
    ROOT "/a/b/cpu.max",
    ROOT "/cpu/a/cpu.cfs_quota_us",
    ROOT "/cpu/a/cpu.cfs_period_us",
};

/* One text for each of `files`. */
static unsigned ncpus_with(const char *const texts[])
{
    for (size_t i = 0; i < ARRAY_LENGTH(folders); i++)
        os_make_folder(folders[i], 0777);
    for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
        FILE *file = fopen(files[i], "wb");
        CHECK(file && fputs(texts[i], file) >= 0 && fclose(file) == 0);
    }
    unsigned ncpus = os_cgroup_ncpus(files[0], ROOT);
    for (size_t i = 0; i < ARRAY_LENGTH(files); i++)
        remove(files[i]);
    for (size_t i = ARRAY_LENGTH(folders); i--;)
        remove(folders[i]);
    return ncpus;
}

#define NCPUS(...) ncpus_with((const char *const[]){__VA_ARGS__})

static void no_quota_is_no_limit(void)
{
    CHECK(NCPUS("0::/a/b\n", "", "max 100000\n", "max 100000\n", "", "") == UINT_MAX);
    CHECK(NCPUS("3:cpu:/a\n", "", "", "", "-1\n", "100000\n") == UINT_MAX);
    CHECK(os_cgroup_ncpus(ROOT "/missing", ROOT) == UINT_MAX);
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
    CHECK(NCPUS("3:cpuset:/a\n", "", "", "", "150000\n", "50000\n") == UINT_MAX);
}

int main(void)
{
    RUN(no_quota_is_no_limit);
    RUN(quota_rounds_up);
    RUN(tightest_ancestor_counts);
    RUN(version_1_needs_the_cpu_controller);
    return 0;
}
