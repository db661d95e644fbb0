// A scene's sections, from their creation with default values to their release.
#include "base/text.h"
#include "scene/rule.h"
#include "scene/sections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

SceneSection section_of_item(Item *item) {
    SceneSection place = {&item_sections[item->kind], "", &item->obstacle, &item->given, true};
    stpcpy(stpcpy(stpcpy(place.name, place.section->name), "."), item->name);
    return place;
}

const Item *item_at(const sturnus_scene *scene, uint32_t kind, size_t index) {
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].kind == kind && index-- == 0) return &scene->items[i];
    return NULL;
}

bool has_keyframe_values(const sturnus_scene *scene) {
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].value_count) return true;
    return false;
}

bool section_at(const sturnus_scene *readable, size_t index, SceneSection *place) {
    sturnus_scene *scene = (sturnus_scene *)readable;
    void *const common[COMMON_SECTIONS] = {&scene->flock, &scene->world, &scene->camera, &scene->look,
                                           &scene->landing};
    if (index >= COMMON_SECTIONS + MODEL_COUNT) {
        index -= COMMON_SECTIONS + MODEL_COUNT;
        if (index >= scene->item_count) return false;
        *place = section_of_item(&scene->items[index]);
        return true;
    }
    if (index < COMMON_SECTIONS) {
        *place = (SceneSection){&common_sections[index], "", common[index], &scene->given[index], true};
    } else {
        size_t model = index - COMMON_SECTIONS;
        *place = (SceneSection){&models[model]->section, "", scene->rules[model], &scene->given[index],
                                model == scene->flock.model};
        if (model == MODEL_rule && scene->rule) place->section = &scene->rule->section;
    }
    stpcpy(place->name, place->section->name);
    return true;
}

static bool is_word(const char *word, const char *text, size_t length) {
    return strncasecmp(word, text, length) == 0 && !word[length];
}

uint32_t item_kind_of(const char *key) {
    uint32_t kind = 0;
    while (kind < ITEM_KINDS && !is_word(item_sections[kind].name, key, strcspn(key, "."))) kind++;
    return kind;
}

bool find_section(const sturnus_scene *scene, const char *key, size_t *index) {
    const char *dot = strrchr(key, '.'), *name = strchr(key, '.');
    uint32_t kind = item_kind_of(key);
    SceneSection place;
    for (*index = 0; dot && dot == name && *index < COMMON_SECTIONS + MODEL_COUNT; ++*index)
        if (section_at(scene, *index, &place) && is_word(place.name, key, (size_t)(dot - key))) return true;
    // The search runs backwards, since a scene file's next key is nearly always in its latest item.
    for (size_t i = scene->item_count; dot != name && i-- > 0;) {
        *index = COMMON_SECTIONS + MODEL_COUNT + i;
        if (scene->items[i].kind == kind && is_word(scene->items[i].name, name + 1, (size_t)(dot - name - 1)))
            return true;
    }
    return false;
}

const Parameter *find_key(const sturnus_scene *scene, const char *key, SceneSection *place) {
    size_t index = 0;
    if (!find_section(scene, key, &index) || !section_at(scene, index, place)) return NULL;
    const char *name = strrchr(key, '.') + 1;
    for (size_t row = 0; row < place->section->count; row++)
        if (strcasecmp(place->section->parameters[row].key, name) == 0)
            return &place->section->parameters[row];
    return NULL;
}

size_t row_of(const SceneSection *place, const Parameter *parameter) {
    return (size_t)(parameter - place->section->parameters);
}

bool is_given(const sturnus_scene *scene, const char *key) {
    SceneSection place;
    const Parameter *parameter = find_key(scene, key, &place);
    return parameter && has_key(place.given, row_of(&place, parameter));
}

void fill_defaults(const SceneSection *place) {
    for (size_t row = 0; row < place->section->count; row++) {
        const Parameter *parameter = &place->section->parameters[row];
        if (!has_key(place->given, row))
            parse_parameter(parameter, "", parameter->value, place->record, NULL);
    }
}

void apply_defaults(sturnus_scene *scene) {
    SceneSection place;
    for (size_t i = 0; section_at(scene, i, &place); i++) fill_defaults(&place);
    for (const Setting *setting = model_of(scene).settings; setting->key; setting++) {
        const Parameter *parameter = find_key(scene, setting->key, &place);
        if (parameter && !is_given(scene, setting->key))
            parse_parameter(parameter, "", setting->value, place.record, NULL);
    }
}

sturnus_scene *new_scene(void) {
    sturnus_scene *scene = calloc(1, sizeof *scene);
    if (scene) apply_defaults(scene);
    return scene;
}

sturnus_scene *sturnus_scene_copy(const sturnus_scene *scene) {
    sturnus_scene *copy = malloc(sizeof *copy);
    Item *items = malloc((scene->item_count + 1) * sizeof *items);
    if (!copy || !items) {
        free(copy);
        free(items);
        return NULL;
    }
    *copy = *scene;
    if (copy->rule) copy->rule->users++;
    copy->items = items;
    for (copy->item_count = 0; copy->item_count < scene->item_count; copy->item_count++) {
        Item item = scene->items[copy->item_count];
        size_t size = item.value_count * sizeof *item.values;
        KeyframeValue *values = size ? malloc(size) : NULL;
        if (size && !values) {
            sturnus_scene_free(copy);
            return NULL;
        }
        item.values = size ? memcpy(values, item.values, size) : NULL;
        items[copy->item_count] = item;
    }
    return copy;
}

void sturnus_rule_free(sturnus_rule *rule) {
    if (!rule || --rule->users > 0) return;
    free(rule->words);
    free(rule->text);
    free(rule->file);
    free(rule);
}

void sturnus_scene_free(sturnus_scene *scene) {
    if (!scene) return;
    for (size_t i = 0; i < scene->item_count; i++) free(scene->items[i].values);
    free(scene->items);
    sturnus_rule_free(scene->rule);
    free(scene);
}
