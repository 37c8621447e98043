/* The process and its surroundings: standard streams, terminals and signals. */
#ifndef GDTOOL_OS_PROCESS_H
#define GDTOOL_OS_PROCESS_H

#include <stdbool.h>
#include <stddef.h>

/* Call first. Makes the standard streams binary and safe to use, turns the signals that a write
 * can raise into errors from that write, and on Windows makes the arguments UTF-8. */
bool os_start_process(int *argc, char ***argv);

/* Lets more data wait in a pipe, if the file is one, so that both ends switch less often. */
void os_widen_pipe(int file);

bool os_is_terminal(int file);

/* 0 if the file is no terminal, or one that cannot redraw a line. */
unsigned os_terminal_ncolumns(int file);

/* Whether text for a terminal may go beyond ASCII. */
bool os_terminal_is_utf8(void);

/* Until os_unwatch_interrupts, a signal that would end the process first has `clean_up` called on
 * a thread of its own. Call before any other thread is started. Returns NULL on failure. */
struct os_watch *os_watch_interrupts(void (*clean_up)(void *context), void *context);
void os_unwatch_interrupts(struct os_watch *watch);

/* Ends the process silently, as a write to a closed pipe does. */
_Noreturn void os_die_of_closed_pipe(void);

#endif
