#include "os/cpu.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __x86_64__
#include <cpuid.h>
#endif

#ifdef _WIN32
#include <windows.h>
#else
#include <sched.h>
#include <unistd.h>
#endif

#ifdef __APPLE__
#include <sys/sysctl.h>
#endif

#include "base/bytes.h"
#include "base/compiler.h"

enum {
    MAX_PATH_NBYTES = 4096
};

/* Reads up to two numbers from a control file. "max", or no file, gives zeros. */
static void read_control(const char *group, const char *name, long long numbers[2])
{
    char path[MAX_PATH_NBYTES + 32], line[64] = "";
    snprintf(path, sizeof path, "%s/%s", group, name);
    FILE *file = fopen(path, "r");
    if (file) {
        if (!fgets(line, sizeof line, file))
            line[0] = '\0';
        fclose(file);
    }
    char *rest;
    numbers[0] = strtoll(line, &rest, 10);
    numbers[1] = strtoll(rest, NULL, 10);
}

struct controller {
    const char *name;
    uint64_t (*read_limit)(const char *group, bool is_v2);
};

static uint64_t group_ncpus(const char *group, bool is_v2)
{
    long long quota[2], period[2];
    read_control(group, is_v2 ? "cpu.max" : "cpu.cfs_quota_us", quota);
    if (quota[0] <= 0)
        return UINT64_MAX;
    period[0] = quota[1];
    if (!is_v2)
        read_control(group, "cpu.cfs_period_us", period);
    return period[0] > 0 ? divide_up(quota[0], period[0]) : UINT64_MAX;
}

static uint64_t read_nbytes(const char *group, const char *name)
{
    long long limit[2];
    read_control(group, name, limit);
    return limit[0] > 0 ? (uint64_t)limit[0] : UINT64_MAX;
}

/* Past memory.high a process lives on, but at a crawl. */
static uint64_t group_nbytes(const char *group, bool is_v2)
{
    return is_v2 ? min_u64(read_nbytes(group, "memory.max"), read_nbytes(group, "memory.high"))
                 : read_nbytes(group, "memory.limit_in_bytes");
}

/* In a container the listed group may be out of sight; the walk up then ends at its root. */
static uint64_t lineage_limit(struct controller controller, const char *root, const char *name,
                              bool is_v2)
{
    char group[MAX_PATH_NBYTES];
    if (snprintf(group, sizeof group, "%s/%s%s", root, is_v2 ? "" : controller.name, name) >=
        (int)sizeof group)
        return UINT64_MAX;
    char *below_root = group + strlen(group) - strlen(name);
    uint64_t limit = strcmp(name, "/") ? controller.read_limit(group, is_v2) : UINT64_MAX;
    for (char *slash; (slash = strrchr(below_root, '/'));) {
        *slash = '\0';
        limit = min_u64(limit, controller.read_limit(group, is_v2));
    }
    return limit;
}

static bool lists(const char *controllers, const char *name)
{
    for (const char *at = controllers; *at; at += strspn(at, ",")) {
        size_t length = strcspn(at, ",");
        if (length == strlen(name) && strncmp(at, name, length) == 0)
            return true;
        at += length;
    }
    return false;
}

static uint64_t tightest_limit(struct controller controller, const char *membership,
                               const char *root)
{
    FILE *file = fopen(membership, "r");
    if (!file)
        return UINT64_MAX;
    uint64_t limit = UINT64_MAX;
    char line[MAX_PATH_NBYTES];
    while (fgets(line, sizeof line, file)) {
        /* ID:CONTROLLERS:GROUP, where version 2 has no controllers. */
        char *controllers = strchr(line, ':');
        char *name = controllers ? strchr(++controllers, ':') : NULL;
        if (!name)
            continue;
        *name++ = '\0';
        name[strcspn(name, "\n")] = '\0';
        if (!*controllers || lists(controllers, controller.name))
            limit = min_u64(limit, lineage_limit(controller, root, name, !*controllers));
    }
    fclose(file);
    return limit;
}

uint64_t os_cgroup_ncpus(const char *membership, const char *root)
{
    return tightest_limit((struct controller){"cpu", group_ncpus}, membership, root);
}

uint64_t os_cgroup_nbytes(const char *membership, const char *root)
{
    return tightest_limit((struct controller){"memory", group_nbytes}, membership, root);
}

/* 0 if it is not known. gnulib's nproc is not used, because libgdtool must be free of the LGPL. */
static unsigned affinity_ncpus(void)
{
#ifdef _WIN32
    DWORD_PTR ours, all;
    if (GetProcessAffinityMask(GetCurrentProcess(), &ours, &all) && ours != all)
        return POPCOUNT(ours);
    return GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
#else
#ifdef CPU_COUNT
    cpu_set_t ours;
    if (sched_getaffinity(0, sizeof ours, &ours) == 0)
        return (unsigned)CPU_COUNT(&ours);
#endif
    long nonline = sysconf(_SC_NPROCESSORS_ONLN);
    return nonline > 0 ? (unsigned)nonline : 0;
#endif
}

unsigned os_usable_ncpus(void)
{
    unsigned ncpus = max_u64(affinity_ncpus(), 1);
#ifdef __linux__
    ncpus = min_u64(ncpus, os_cgroup_ncpus(CGROUP_MEMBERSHIP, CGROUP_ROOT));
#endif
    return ncpus;
}

void os_cpu_name(char *name, size_t capacity)
{
#ifdef __x86_64__
    unsigned words[13] = {0};
    for (unsigned leaf = 0; leaf < 3; leaf++) {
        unsigned *part = words + 4 * leaf;
        __get_cpuid(0x80000002 + leaf, &part[0], &part[1], &part[2], &part[3]);
    }
    const char *brand = (const char *)words;
    size_t start = strspn(brand, " "), end = strlen(brand);
    while (end > start && brand[end - 1] == ' ')
        end--;
    snprintf(name, capacity, "%.*s", (int)(end - start), brand + start);
#elif defined __APPLE__
    if (sysctlbyname("machdep.cpu.brand_string", name, &(size_t){capacity}, NULL, 0) != 0)
        snprintf(name, capacity, "AArch64");
#elif defined __aarch64__
    snprintf(name, capacity, "AArch64");
#else
    snprintf(name, capacity, "unknown");
#endif
}
