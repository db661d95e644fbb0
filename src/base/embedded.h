// Text files that the build embeds. Each list ends with a NULL name.
#ifndef BASE_EMBEDDED_H
#define BASE_EMBEDDED_H

typedef struct {
    const char *name, *text;
} Embedded;

extern const Embedded embedded_logo[], embedded_rule_layer[], embedded_scenes[], embedded_kernels[],
    embedded_baseline[], embedded_shaders[];

#endif
