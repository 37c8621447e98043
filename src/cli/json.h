/* Writes JSON, one object a line. */
#ifndef GDTOOL_CLI_JSON_H
#define GDTOOL_CLI_JSON_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct json {
    FILE *stream;
    bool needs_comma;
};

struct json json_begin_line(FILE *stream);
void json_end_line(struct json *json);

/* In all of these, `key` is NULL inside an array. A bracket is one of {}[]. */
void json_open(struct json *json, const char *key, char bracket);
void json_close(struct json *json, char bracket);

void json_null(struct json *json, const char *key);
void json_bool(struct json *json, const char *key, bool value);
void json_integer(struct json *json, const char *key, uint64_t value);
void json_real(struct json *json, const char *key, double value);

/* NULL gives null. A byte that is not UTF-8 becomes U+FFFD. */
void json_string(struct json *json, const char *key, const char *text);

/* As json_string. If that loses anything, KEY_hex follows with the exact bytes. */
void json_path(struct json *json, const char *key, const char *path);

#endif
