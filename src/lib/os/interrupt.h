/* Cleaning up when a signal, or Ctrl-C on Windows, ends the process. */
#ifndef GDTOOL_OS_INTERRUPT_H
#define GDTOOL_OS_INTERRUPT_H

#include <stdatomic.h>
#include <stdbool.h>

struct os_clean_up {
    /* May be called in a signal handler, on any thread: it must not allocate or use stdio. */
    void (*run)(void *context);
    void *context;
    struct os_clean_up *next;
};

/* For the main thread. The last that was added runs first, and is the only one that can be
 * dropped. */
void os_add_clean_up(struct os_clean_up *clean_up);
void os_drop_clean_up(struct os_clean_up *clean_up);

/* A lock that a clean-up may take. A zeroed one is free. Its holder is not interrupted, and so must
 * not allocate: the thread that was interrupted may hold the allocator's lock. Both calls leave
 * errno alone. */
struct os_guard {
    atomic_bool is_held;
};

void os_guard_enter(struct os_guard *guard);
void os_guard_leave(struct os_guard *guard);

/* Cleans up and ends the process silently, as a write to a closed pipe does. */
_Noreturn void os_die_of_closed_pipe(void);

#endif
