// The JSON writer. It escapes any text that it is given.
#ifndef APP_JSON_H
#define APP_JSON_H
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *stream;
    int depth;
    bool after_value;
} Json;

// Opens an object or an array. In all of these, `key` is NULL inside an array and for the outermost value.
void json_open(Json *json, const char *key, char bracket);
void json_close(Json *json, char bracket);
void json_text(Json *json, const char *key, const char *text);
// Writes a number. One that is not finite becomes null.
void json_number(Json *json, const char *key, double value);
void json_truth(Json *json, const char *key, bool value);

#endif
