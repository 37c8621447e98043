#include "os/cpu.h"

#include <limits.h>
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

#include "base/bytes.h"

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

static unsigned group_ncpus(const char *group, bool is_v2)
{
    long long quota[2], period[2];
    read_control(group, is_v2 ? "cpu.max" : "cpu.cfs_quota_us", quota);
    if (quota[0] <= 0)
        return UINT_MAX;
    period[0] = quota[1];
    if (!is_v2)
        read_control(group, "cpu.cfs_period_us", period);
    return period[0] > 0 ? min_u64(divide_up(quota[0], period[0]), UINT_MAX) : UINT_MAX;
}

/* In a container the listed group may be out of sight; the walk up then ends at its root. */
static unsigned lineage_ncpus(const char *root, const char *name, bool is_v2)
{
    char group[MAX_PATH_NBYTES];
    if (snprintf(group, sizeof group, "%s%s%s", root, is_v2 ? "" : "/cpu", name) >=
        (int)sizeof group)
        return UINT_MAX;
    char *below_root = group + strlen(group) - strlen(name);
    unsigned ncpus = group_ncpus(group, is_v2);
    for (char *slash; (slash = strrchr(below_root, '/'));) {
        *slash = '\0';
        ncpus = min_u64(ncpus, group_ncpus(group, is_v2));
    }
    return ncpus;
}

static bool lists_cpu(const char *controllers)
{
    for (const char *at = controllers; *at; at += strspn(at, ",")) {
        size_t length = strcspn(at, ",");
        if (length == 3 && strncmp(at, "cpu", length) == 0)
            return true;
        at += length;
    }
    return false;
}

unsigned os_cgroup_ncpus(const char *membership, const char *root)
{
    FILE *file = fopen(membership, "r");
    if (!file)
        return UINT_MAX;
    unsigned ncpus = UINT_MAX;
    char line[MAX_PATH_NBYTES];
    while (fgets(line, sizeof line, file)) {
        /* ID:CONTROLLERS:GROUP, where version 2 has no controllers. */
        char *controllers = strchr(line, ':');
        char *name = controllers ? strchr(++controllers, ':') : NULL;
        if (!name)
            continue;
        *name++ = '\0';
        name[strcspn(name, "\n")] = '\0';
        if (!*controllers || lists_cpu(controllers))
            ncpus = min_u64(ncpus, lineage_ncpus(root, name, !*controllers));
    }
    fclose(file);
    return ncpus;
}

/* 0 if it is not known. gnulib's nproc is not used, because libgdtool must be free of the LGPL. */
static unsigned affinity_ncpus(void)
{
#ifdef _WIN32
    DWORD_PTR ours, all;
    if (GetProcessAffinityMask(GetCurrentProcess(), &ours, &all) && ours != all)
        return (unsigned)__builtin_popcountll(ours);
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
    ncpus = min_u64(ncpus, os_cgroup_ncpus("/proc/self/cgroup", "/sys/fs/cgroup"));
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
#elif defined __aarch64__
    snprintf(name, capacity, "AArch64");
#else
    snprintf(name, capacity, "unknown");
#endif
}
