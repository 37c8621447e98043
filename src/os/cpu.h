/* What processors we may use. */
#ifndef GDTOOL_OS_CPU_H
#define GDTOOL_OS_CPU_H

#include <stddef.h>

/* The CPUs in our affinity mask, or fewer if a cgroup's quota allows fewer. At least 1. */
unsigned os_usable_ncpus(void);

/* The tightest quota, rounded up to whole CPUs, on the groups that `membership` lists (as
 * /proc/self/cgroup does) or on their parents under `root`. UINT_MAX if there is none. */
unsigned os_cgroup_ncpus(const char *membership, const char *root);

void os_cpu_name(char *name, size_t capacity);

#endif
