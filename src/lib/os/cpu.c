#include "os/cpu.h"

#include <stdio.h>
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
#include "os/cgroup.h"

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
#elif defined __aarch64__
    snprintf(name, capacity, "AArch64");
#else
    snprintf(name, capacity, "unknown");
#endif
}
