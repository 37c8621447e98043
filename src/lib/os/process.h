/* The process and its surroundings: limits, standard streams, terminals and signals. */
#ifndef GDTOOL_OS_PROCESS_H
#define GDTOOL_OS_PROCESS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Call first. Makes the standard streams binary and safe to use, turns the signals that a write
 * can raise into errors from that write, and on Windows makes the arguments UTF-8. */
bool os_start_process(int *argc, char ***argv);

/* What the process may still take, by its rlimits and its cgroup. 0 stands for no limit. */
struct os_limits {
    uint64_t nbytes, nfiles;
};

struct os_limits os_get_limits(void);

/* As it was at the start. */
unsigned os_umask(void);

/* Converts text that starts with a byte-order mark, and may overwrite it. The caller frees the
 * result. NULL on failure, with errno set. */
uint8_t *os_utf16_to_utf8(uint8_t *text, size_t nbytes, size_t *utf8_nbytes);

/* A Unicode character's capital, or the character if the system knows of none. For one thread. */
uint32_t os_to_upper(uint32_t code);

/* Lets more data wait in a pipe, if the file is one, so that both ends switch less often. */
void os_widen_pipe(int file);

bool os_is_terminal(int file);

/* 0 if the file is no terminal, or one that cannot redraw a line. */
unsigned os_terminal_ncolumns(int file);

/* Whether text for a terminal may go beyond ASCII. */
bool os_terminal_is_utf8(void);

/* Writes to a terminal unless that would wait. Safe in a clean-up. */
void os_write_to_terminal(int file, const char *text, size_t nbytes);

/* For when a signal, or Ctrl-C on Windows, ends the process. */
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
