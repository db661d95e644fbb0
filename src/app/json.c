// See json.h.
#include "app/json.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

static void print_string(FILE *stream, const char *text) {
    fputc('"', stream);
    while (*text) {
        size_t length = utf8_length(text);
        if (*text == '"' || *text == '\\') fputc('\\', stream);
        if (!length || (unsigned char)*text < ' ')
            fprintf(stream, "\\u%04x", (unsigned char)*text);
        else
            fwrite(text, 1, length, stream);
        text += length ? length : 1;
    }
    fputc('"', stream);
}

static void begin_value(Json *json, const char *key) {
    if (json->depth) fprintf(json->stream, "%s\n%*s", json->after_value ? "," : "", 2 * json->depth, "");
    if (key) {
        print_string(json->stream, key);
        fputs(": ", json->stream);
    }
    json->after_value = true;
}

void json_open(Json *json, const char *key, char bracket) {
    begin_value(json, key);
    fputc(bracket, json->stream);
    json->depth++;
    json->after_value = false;
}

void json_close(Json *json, char bracket) {
    json->depth--;
    fprintf(json->stream, "\n%*s%c%s", 2 * json->depth, "", bracket, json->depth ? "" : "\n");
    json->after_value = true;
}

void json_text(Json *json, const char *key, const char *text) {
    begin_value(json, key);
    print_string(json->stream, text);
}

void json_number(Json *json, const char *key, double value) {
    begin_value(json, key);
    if (isfinite(value))
        fprintf(json->stream, value == floor(value) ? "%.15g" : "%.6g", value);
    else
        fputs("null", json->stream);
}

void json_truth(Json *json, const char *key, bool value) {
    begin_value(json, key);
    fputs(value ? "true" : "false", json->stream);
}
