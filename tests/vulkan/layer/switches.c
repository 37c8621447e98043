#include "vulkan/layer/switches.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

bool switch_lists(const char *name, const char *word)
{
    for (const char *list = getenv(name); list && *list; list += strspn(list, " ")) {
        size_t length = strcspn(list, " ");
        if (length == strlen(word) && memcmp(list, word, length) == 0)
            return true;
        list += length;
    }
    return false;
}

bool switch_lists_number(const char *name, unsigned number)
{
    char word[16];
    snprintf(word, sizeof word, "%u", number);
    return switch_lists(name, word);
}

uint64_t switch_number(const char *name, uint64_t fallback)
{
    const char *text = getenv(name);
    return text && *text ? strtoull(text, NULL, 10) : fallback;
}

static bool lists_call(const char *command, unsigned number)
{
    char word[64];
    snprintf(word, sizeof word, "%s:%u", command, number);
    return switch_lists("LAYER_FAIL", word);
}

bool switch_fails_call(const char *command, unsigned number)
{
    static unsigned ncalls;
    bool fails = lists_call("any", ++ncalls) || lists_call(command, number);
    if (fails)
        trace("failed %s", command);
    return fails;
}

void trace(const char *format, ...)
{
    const char *path = getenv("LAYER_TRACE");
    if (!path)
        return;
    FILE *file = fopen(path, "a");
    REQUIRE(file, "LAYER_TRACE must name a file that can be written");
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file, format, arguments);
    va_end(arguments);
    fputc('\n', file);
    fclose(file);
}

void report_violation(const char *rule)
{
    fprintf(stderr, "layer: %s\n", rule);
    _Exit(EX_SOFTWARE);
}
