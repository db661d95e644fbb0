// Any text is either refused, or a scene that prints and reads back.
#include "support.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    sturnus_rule *rule = NULL;
    sturnus_rule_parse(bytes, size, "fuzz", &rule, &last_error);
    sturnus_rule_free(rule);
    sturnus_scene *scene = NULL, *again = NULL;
    if (sturnus_scene_parse(bytes, size, "fuzz", &scene, &last_error) != STURNUS_OK) return 0;
    check_keyframed_scene(scene, &last_error);
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    sturnus_scene_print(scene, stream);
    fclose(stream);
    if (sturnus_scene_parse(text, length, "printed", &again, &last_error) != STURNUS_OK) abort();
    free(text);
    sturnus_scene_free(scene);
    sturnus_scene_free(again);
    return 0;
}
