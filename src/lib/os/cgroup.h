/* The limits of Linux's control groups, in both versions of their interface.
 *
 * Each is the tightest on the groups that `membership` lists, or on their parents under `root`.
 * UINT64_MAX stands for none. */
#ifndef GDTOOL_OS_CGROUP_H
#define GDTOOL_OS_CGROUP_H

#include <stdint.h>

#define CGROUP_MEMBERSHIP "/proc/self/cgroup"
#define CGROUP_ROOT "/sys/fs/cgroup"

/* The quota, rounded up to whole CPUs. */
uint64_t os_cgroup_ncpus(const char *membership, const char *root);

uint64_t os_cgroup_nbytes(const char *membership, const char *root);

#endif
