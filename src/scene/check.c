// The checks of a scene's keys against each other.
#include "scene/scene.h"

#include <stdlib.h>
#include <string.h>

bool parse_colour(const char *text, uint32_t *colour) {
    text += *text == '#';
    *colour = (uint32_t)strtoul(text, NULL, 16);
    return strlen(text) == 6 && strspn(text, "0123456789abcdefABCDEF") == 6;
}

sturnus_status check_scene(const sturnus_scene *scene, sturnus_error *error) {
    for (const Item *a = scene->items; a && a < scene->items + scene->item_count; a++)
        for (const Item *b = scene->items; a->kind == ITEM_KEYFRAME && b < a; b++)
            if (moves_camera(a) && moves_camera(b) && a->keyframe.time == b->keyframe.time)
                return BAD_INPUT(error,
                                 "the keyframes '%s' and '%s' are both at %g s; give each its own time",
                                 b->name, a->name, a->keyframe.time);
    uint32_t colour = 0;
    if (*scene->look.plumage && !parse_colour(scene->look.plumage, &colour))
        return BAD_INPUT(
            error, "look.plumage = '%.60s' is not a colour; it takes six hexadecimal digits, such as 1a1c24",
            scene->look.plumage);
    Field field;
    if (*scene->look.field) TRY(find_field(scene, scene->look.field, &field, error));
    return model_of(scene).check(scene, error);
}
