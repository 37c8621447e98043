#include "layer/spy.h"

#include <stdarg.h>
#include <string.h>

#include "base/bytes.h"
#include "support/check.h"

static struct fake {
    const char *name;
    PFN_vkVoidFunction function, real;
} fakes[64];

static char the_log[4096];

/* Or the first unused one. */
static struct fake *fake_named(const char *name)
{
    struct fake *fake = fakes;
    while (fake->name && strcmp(fake->name, name) != 0)
        fake++;
    CHECK(fake < &fakes[ARRAY_LENGTH(fakes) - 1]);
    return fake;
}

void spy_fake(const char *name, PFN_vkVoidFunction function)
{
    *fake_named(name) = (struct fake){.name = name, .function = function};
}

PFN_vkVoidFunction spy_real(const char *name)
{
    return fake_named(name)->real;
}

PFN_vkVoidFunction spy_intercept(const char *name, PFN_vkVoidFunction next)
{
    struct fake *fake = fake_named(name);
    if (!fake->function)
        return next;
    fake->real = next;
    return fake->function;
}

void spy_log(const char *format, ...)
{
    size_t length = strlen(the_log);
    CHECK(length < sizeof the_log / 2);
    if (length)
        length += sprintf(the_log + length, "; ");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(the_log + length, sizeof the_log - length, format, arguments);
    va_end(arguments);
}

void spy_expect_log(const char *want, const char *file, int line)
{
    CHECK_THAT(strcmp(the_log, want) == 0, "at %s:%d\n got %s\nwant %s", file, line, the_log, want);
    the_log[0] = '\0';
}
