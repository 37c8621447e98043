/* What processors we may use. */
#ifndef GDTOOL_OS_CPU_H
#define GDTOOL_OS_CPU_H

#include <stddef.h>

/* The CPUs in our affinity mask, or fewer if a cgroup's quota allows fewer. At least 1. */
unsigned os_usable_ncpus(void);

void os_cpu_name(char *name, size_t capacity);

#endif
