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

bool section_at(const sturnus_scene *readable, size_t index, SceneSection *place) {
    sturnus_scene *scene = (sturnus_scene *)readable;
    void *const common[COMMON_SECTIONS] = {&scene->flock, &scene->world, &scene->camera, &scene->look};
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
    snprintf(place->name, sizeof place->name, "%s", place->section->name);
    return true;
}

const Parameter *find_key(const sturnus_scene *scene, const char *key, SceneSection *place) {
    const char *dot = strrchr(key, '.');
    for (size_t i = 0; dot && section_at(scene, i, place); i++) {
        if (strlen(place->name) != (size_t)(dot - key) ||
            strncasecmp(place->name, key, (size_t)(dot - key)) != 0)
            continue;
        for (size_t row = 0; row < place->section->count; row++)
            if (strcasecmp(place->section->parameters[row].key, dot + 1) == 0)
                return &place->section->parameters[row];
    }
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
    copy->items = scene->item_count ? memcpy(items, scene->items, scene->item_count * sizeof *items) : items;
    return copy;
}

void sturnus_rule_free(sturnus_rule *rule) {
    if (!rule || --rule->users > 0) return;
    free(rule->words);
    free(rule->text);
    free(rule);
}

void sturnus_scene_free(sturnus_scene *scene) {
    if (scene) free(scene->items);
    if (scene) sturnus_rule_free(scene->rule);
    free(scene);
}
