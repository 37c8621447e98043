#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void error_format_kind(struct error *error, enum error_kind kind, const char *format, ...)
{
    error->kind = kind;
    error->advice = ADVICE_NONE;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
}

void error_prefix(struct error *error, const char *format, ...)
{
    struct error cause = *error;
    char prefix[sizeof error->text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    error_format_kind(error, cause.kind, "%s: %s", prefix, cause.text);
    error->advice = cause.advice;
}
