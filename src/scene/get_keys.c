// The reading of a scene's keys, one at a time or as a whole scene file.
#include "base/text.h"
#include "scene/rule.h"
#include "scene/sections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void describe_in(const SceneSection *place, const Parameter *parameter,
                        sturnus_parameter *description) {
    describe_parameter(parameter, place->record, description);
    snprintf(description->key, sizeof description->key, "%s.%.30s", place->name, parameter->key);
}

bool sturnus_scene_get(const sturnus_scene *scene, const char *key, sturnus_parameter *description) {
    SceneSection place;
    const Parameter *parameter = find_key(scene, key, &place);
    if (!parameter || !place.applies) return false;
    describe_in(&place, parameter, description);
    return true;
}

double sturnus_scene_number(const sturnus_scene *scene, const char *key) {
    sturnus_parameter parameter;
    return sturnus_scene_get(scene, key, &parameter) ? parameter.value[0] : 0;
}

bool sturnus_scene_guide(const sturnus_scene *scene, const char *key, sturnus_guide *guide) {
    SceneSection place;
    sturnus_parameter value;
    if (!sturnus_scene_get(scene, key, &value)) return false;
    const float *size = scene->world.size;
    *guide = guide_to(find_key(scene, key, &place), &value, fmaxf(fmaxf(size[0], size[1]), size[2]));
    return true;
}

bool sturnus_scene_parameter(const sturnus_scene *scene, size_t index, sturnus_parameter *description) {
    SceneSection place;
    for (size_t i = 0; section_at(scene, i, &place); i++) {
        if (!place.applies) continue;
        if (index < place.section->count) {
            describe_in(&place, &place.section->parameters[index], description);
            return true;
        }
        index -= place.section->count;
    }
    return false;
}

static bool is_default(Parameter parameter, const char *text) {
    uint32_t record[TEXT_VALUE / sizeof(uint32_t)] = {0};
    sturnus_parameter initial;
    parameter.offset = 0;
    parse_parameter(&parameter, "", parameter.value, record, NULL);
    describe_parameter(&parameter, record, &initial);
    return strcmp(initial.text, text) == 0;
}

// Prints a key whose value is in quotes. A quote inside it is doubled.
static void print_quoted(const char *key, const char *text, FILE *stream) {
    fprintf(stream, "%s = \"", key);
    for (; *text; text++) fprintf(stream, *text == '"' ? "%c\"" : "%c", *text);
    fputs("\"\n", stream);
}

static void print_scene(const sturnus_scene *scene, bool bare, FILE *stream) {
    SceneSection place;
    for (size_t i = 0; section_at(scene, i, &place); i++) {
        if (!place.applies || (bare && i == SECTION_LANDING && !has_landing(scene))) continue;
        if (!bare) fprintf(stream, "%s# %s\n", i ? "\n" : "", place.section->help);
        fprintf(stream, "[%s]\n", place.name);
        const Item *item =
            i < COMMON_SECTIONS + MODEL_COUNT ? NULL : &scene->items[i - COMMON_SECTIONS - MODEL_COUNT];
        size_t rows = item && item->kind == ITEM_KEYFRAME && !moves_camera(item) ? 1 : place.section->count;
        for (size_t row = 0; row < rows; row++) {
            const Parameter *parameter = &place.section->parameters[row];
            sturnus_parameter description;
            char range[200];
            describe_parameter(parameter, place.record, &description);
            describe_range(parameter, range, sizeof range);
            if (bare && parameter->added && is_default(*parameter, description.text)) continue;
            if (!bare) fprintf(stream, "# %s (%s)\n", parameter->help, range);
            if (parameter->type == STURNUS_TEXT)
                print_quoted(parameter->key, description.text, stream);
            else
                fprintf(stream, "%s = %s\n", parameter->key, description.text);
        }
        for (uint32_t keyed = 0; item && keyed < item->value_count; keyed++)
            print_quoted(item->values[keyed].key, item->values[keyed].text, stream);
    }
}

void sturnus_scene_print(const sturnus_scene *scene, FILE *stream) { print_scene(scene, false, stream); }
void print_bare_scene(const sturnus_scene *scene, FILE *stream) { print_scene(scene, true, stream); }
