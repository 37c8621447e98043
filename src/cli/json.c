#include "cli/json.h"

#include <inttypes.h>
#include <math.h>

#include "cli/text.h"

static void begin_value(struct json *json, const char *key)
{
    if (json->needs_comma)
        fputc(',', json->stream);
    if (key)
        fprintf(json->stream, "\"%s\":", key);
    json->needs_comma = true;
}

struct json json_begin_line(FILE *stream)
{
    struct json json = {.stream = stream};
    json_open(&json, NULL, '{');
    return json;
}

void json_end_line(struct json *json)
{
    fputs("}\n", json->stream);
}

void json_open(struct json *json, const char *key, char bracket)
{
    begin_value(json, key);
    fputc(bracket, json->stream);
    json->needs_comma = false;
}

void json_close(struct json *json, char bracket)
{
    fputc(bracket, json->stream);
    json->needs_comma = true;
}

void json_null(struct json *json, const char *key)
{
    begin_value(json, key);
    fputs("null", json->stream);
}

void json_bool(struct json *json, const char *key, bool value)
{
    begin_value(json, key);
    fputs(value ? "true" : "false", json->stream);
}

void json_integer(struct json *json, const char *key, uint64_t value)
{
    begin_value(json, key);
    fprintf(json->stream, "%" PRIu64, value);
}

void json_real(struct json *json, const char *key, double value)
{
    if (!isfinite(value)) {
        json_null(json, key);
        return;
    }
    begin_value(json, key);
    fprintf(json->stream, "%.6g", value);
}

void json_string(struct json *json, const char *key, const char *text)
{
    if (!text) {
        json_null(json, key);
        return;
    }
    begin_value(json, key);
    fputc('"', json->stream);
    while (*text) {
        struct character character = text_first_character(text);
        if (!character.is_valid || character.is_control)
            fprintf(json->stream, "\\u%04" PRIx32, character.is_valid ? character.code : 0xFFFD);
        else if (*text == '"' || *text == '\\')
            fprintf(json->stream, "\\%c", *text);
        else
            fwrite(text, 1, character.nbytes, json->stream);
        text += character.nbytes;
    }
    fputc('"', json->stream);
}

void json_path(struct json *json, const char *key, const char *path)
{
    json_string(json, key, path);
    if (!path || text_is_utf8(path))
        return;
    fprintf(json->stream, ",\"%s_hex\":\"", key);
    for (; *path; path++)
        fprintf(json->stream, "%02x", (uint8_t)*path);
    fputc('"', json->stream);
}
