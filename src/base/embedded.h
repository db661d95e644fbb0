// Files that the build embeds. Each list ends with a NULL name.
#ifndef BASE_EMBEDDED_H
#define BASE_EMBEDDED_H
#include <stddef.h>

typedef struct {
    const char *name, *text;
    size_t size; // The zero that follows the text is not counted.
} Embedded;

extern const Embedded embedded_logo[], embedded_title_font[], embedded_rule[], embedded_older_rule[],
    embedded_scenes[], embedded_kernels[], embedded_baseline[], embedded_shaders[], embedded_font[];

#endif
