/* The processors, and how much of them and of the memory we may use. */
#ifndef GDTOOL_OS_CPU_H
#define GDTOOL_OS_CPU_H

#include <stddef.h>
#include <stdint.h>

/* The CPUs in our affinity mask, or fewer if a cgroup's quota allows fewer. At least 1. */
unsigned os_usable_ncpus(void);

void os_cpu_name(char *name, size_t capacity);

/* The limits of Linux's control groups, in both versions of their interface. Each is the tightest
 * on the groups that `membership` lists, or on their parents under `root`. UINT64_MAX stands for
 * none. */
#define CGROUP_MEMBERSHIP "/proc/self/cgroup"
#define CGROUP_ROOT "/sys/fs/cgroup"

/* The quota, rounded up to whole CPUs. */
uint64_t os_cgroup_ncpus(const char *membership, const char *root);

uint64_t os_cgroup_nbytes(const char *membership, const char *root);

#endif
