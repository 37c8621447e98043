/* Assertions for the tests in C. The first failure ends the program. */
#ifndef GDTOOL_TESTS_CHECK_H
#define GDTOOL_TESTS_CHECK_H

#include <stdio.h>
#include <stdlib.h>

/* CHECK_THAT(a == b, "seed %d", seed) adds what is needed to repeat the failure. */
#define CHECK_THAT(condition, ...)                                                                 \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: failed: %s: ", __FILE__, __LINE__, #condition);                \
            fprintf(stderr, __VA_ARGS__);                                                          \
            fputc('\n', stderr);                                                                   \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define CHECK(condition) CHECK_THAT(condition, "in %s", __func__)

/* Runs one `static void name(void)` and logs it. */
#define RUN(test)                                                                                  \
    do {                                                                                           \
        test();                                                                                    \
        puts("ok " #test);                                                                         \
        fflush(stdout);                                                                            \
    } while (0)

#endif
