// The setting of a scene's keys from text.
#include "base/file_system.h"
#include "base/text.h"
#include "scene/rule.h"
#include "scene/sections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// Suggests the nearest key. A key in the wrong section, or in none, is as likely as a typing mistake.
static sturnus_status refuse_unknown_key(const sturnus_scene *scene, const char *key, sturnus_error *error) {
    if (!scene->rule && strncasecmp(key, "rule.", 5) == 0) return BAD_INPUT(error, RULE_NOT_LOADED);
    const char *dot = strrchr(key, '.');
    char nearest[128] = "", candidate[128];
    size_t best = SIZE_MAX;
    bool in_keyframe = dot && item_kind_of(key) == ITEM_KEYFRAME;
    SceneSection place;
    for (size_t i = 0; section_at(scene, i, &place); i++) {
        for (size_t row = 0; row < place.section->count; row++) {
            const char *name = place.section->parameters[row].key;
            snprintf(candidate, sizeof candidate, "%s.%s", place.name, name);
            // A keyframe holds another section's key under its full name.
            if (in_keyframe && i < COMMON_SECTIONS + MODEL_COUNT)
                snprintf(candidate, sizeof candidate, "%.*s.%.20s.%.40s", (int)fmin((double)(dot - key), 60),
                         key, place.name, name);
            size_t score = 2 * edit_distance(key, candidate) +
                           (in_keyframe ? 12 : 6) * edit_distance(dot ? dot + 1 : key, name) +
                           (place.applies ? 0 : 5);
            if (score >= best) continue;
            best = score;
            memcpy(nearest, candidate, sizeof nearest);
        }
    }
    return BAD_INPUT(error,
                     "unknown key '%.100s'; did you mean '%s'? 'sturnus scene NAME' lists a scene's keys",
                     key, nearest);
}

// Adds the item that a key such as obstacle.tower.radius names, with its defaults.
static sturnus_status add_item(sturnus_scene *scene, const char *key, sturnus_error *error) {
    Item item = {.kind = item_kind_of(key)};
    const char *kind = item_sections[item.kind].name, *name = key + strlen(kind) + (key[strlen(kind)] == '.');
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-");
    if (!length || length >= sizeof item.name || name + length != strrchr(key, '.'))
        return BAD_INPUT(
            error, "in '%.80s', the %s needs a name of up to 31 letters, digits, - or _, as in [%s.first]",
            key, kind, kind);
    if (scene->item_count == MAX_ITEMS)
        return BAD_INPUT(error, "a scene has at most %d named sections", MAX_ITEMS);
    Item *grown = realloc(scene->items, (scene->item_count + 1) * sizeof *grown);
    if (!grown) return OUT_OF_MEMORY(error);
    memcpy(item.name, name, length);
    SceneSection place = section_of_item(&item);
    fill_defaults(&place);
    scene->items = grown;
    scene->items[scene->item_count++] = item;
    return STURNUS_OK;
}

// Gives each keyframe, from the item `first` on, the camera's values for the keys that it leaves out. Its
// first row is the time.
static void follow_camera(sturnus_scene *scene, size_t first) {
    const Section *section = &item_sections[ITEM_KEYFRAME];
    for (size_t i = first; i < scene->item_count; i++) {
        Item *item = &scene->items[i];
        for (size_t row = 1; item->kind == ITEM_KEYFRAME && row < section->count; row++) {
            const Parameter *parameter = &section->parameters[row];
            if (!has_key(&item->given, row))
                memcpy((char *)&item->keyframe + parameter->offset,
                       (char *)&scene->camera.viewpoint + parameter->offset -
                           offsetof(KeyframeSettings, viewpoint),
                       (parameter->type == STURNUS_VECTOR ? 3 : 1) * sizeof(float));
        }
    }
}

// NOLINTNEXTLINE(misc-no-recursion): only look.colour sets a second key
static sturnus_status set_key(sturnus_scene *scene, const char *key, const char *value,
                              sturnus_error *error) {
    SceneSection place;
    size_t item_count = scene->item_count;
    uint32_t model = scene->flock.model;
    if (item_kind_of(key) < ITEM_KINDS && !find_key(scene, key, &place)) TRY(add_item(scene, key, error));
    const Parameter *parameter = find_key(scene, key, &place);
    sturnus_status status = parameter ? parse_parameter(parameter, key, value, place.record, error)
                                      : refuse_unknown_key(scene, key, error);
    Field field;
    if (status != STURNUS_OK && parameter && strcasecmp(key, "look.colour") == 0 &&
        find_field(scene, value, &field, NULL) == STURNUS_OK) {
        TRY(set_key(scene, "look.field", value, error));
        status = parse_parameter(parameter, key, "field", place.record, error);
    }
    if (!parameter || status != STURNUS_OK) {
        scene->item_count = item_count;
        return status;
    }
    add_key(place.given, row_of(&place, parameter));
    if (scene->flock.model != model) apply_defaults(scene);
    follow_camera(scene, scene->flock.model != model || place.record == &scene->camera ? 0 : item_count);
    return STURNUS_OK;
}

// Sets a key in a keyframe. `key` is what follows the keyframe's name. A key of an item that does not exist
// yet is checked later, with the whole scene.
static sturnus_status set_keyframe_value(sturnus_scene *scene, const char *keyframe, const char *key,
                                         const char *value, sturnus_error *error) {
    char own[160];
    SceneSection place;
    snprintf(own, sizeof own, "%s.%s", keyframe, key + (strncasecmp(key, "camera.", 7) == 0 ? 7 : 0));
    const Parameter *parameter = find_key(scene, key, &place);
    if (!parameter && item_kind_of(key) == ITEM_KINDS) return refuse_unknown_key(scene, key, error);
    for (size_t row = 1; row < item_sections[ITEM_KEYFRAME].count; row++)
        if (strcasecmp(own + strlen(keyframe) + 1, item_sections[ITEM_KEYFRAME].parameters[row].key) == 0)
            return set_key(scene, own, value, error);
    if ((parameter && parameter->needs_restart) || item_kind_of(key) == ITEM_KEYFRAME ||
        is_among(key, "camera.start camera.end"))
        return BAD_INPUT(error, "%s cannot change in flight, so no keyframe can hold it", key);
    KeyframeValue keyed;
    bool words = item_kind_of(key) == ITEM_SHAPE && is_among(strrchr(key, '.'), ".text");
    if (snprintf(keyed.key, sizeof keyed.key, "%s", key) >= (int)sizeof keyed.key ||
        snprintf(keyed.text, sizeof keyed.text, "%s", value) >= (int)sizeof keyed.text ||
        strpbrk(value, words ? "\n\r" : "\"\n\r") || strpbrk(key, "=:#; \n\r"))
        return BAD_INPUT(error, "'%.60s' or its value is too long, or holds a mark that a scene file cannot",
                         key);
    if (parameter && parameter->type == STURNUS_TEXT && !words) use_forward_slashes(keyed.text);
    sturnus_scene trial = *scene; // The value is tried on a shallow copy without the items.
    trial.items = NULL;
    trial.item_count = 0;
    sturnus_status status = parameter ? set_key(&trial, key, value, error) : STURNUS_OK;
    free(trial.items);
    TRY(status);
    snprintf(own, sizeof own, "%s.time", keyframe);
    size_t section = 0;
    bool exists = find_section(scene, own, &section);
    if (!exists) TRY(add_item(scene, own, error));
    Item *item = &scene->items[exists ? section - COMMON_SECTIONS - MODEL_COUNT : scene->item_count - 1];
    uint32_t index = 0;
    while (index < item->value_count && strcasecmp(item->values[index].key, key) != 0) index++;
    if (index == MAX_KEYFRAME_VALUES)
        return BAD_INPUT(
            error, "a keyframe holds at most %d keys besides the camera's; add another at the same time",
            MAX_KEYFRAME_VALUES);
    KeyframeValue *grown = realloc(item->values, (item->value_count + 1) * sizeof *grown);
    if (!grown) return OUT_OF_MEMORY(error);
    item->values = grown;
    item->values[index] = keyed;
    item->value_count += index == item->value_count;
    follow_camera(scene, scene->item_count - 1);
    return STURNUS_OK;
}

sturnus_status sturnus_scene_set(sturnus_scene *scene, const char *key, const char *value,
                                 sturnus_error *error) {
    const char *name = strchr(key, '.'), *rest = name ? strchr(name + 1, '.') : NULL;
    if (item_kind_of(key) != ITEM_KEYFRAME || !rest || !strchr(rest + 1, '.'))
        return set_key(scene, key, value, error);
    char keyframe[64];
    snprintf(keyframe, sizeof keyframe, "%.*s", (int)(rest - key), key);
    return set_keyframe_value(scene, keyframe, rest + 1, value, error);
}

void sturnus_scene_use_rule(sturnus_scene *scene, sturnus_rule *rule) {
    sturnus_rule *earlier = scene->rule;
    KeySet *given = &scene->given[COMMON_SECTIONS + MODEL_rule], was_given = *given;
    uint32_t values[RULE_WORDS];
    memcpy(values, scene->rules[MODEL_rule], sizeof values);
    rule->users++;
    scene->rule = rule;
    scene->flock.model = MODEL_rule;
    add_key(&scene->given[SECTION_FLOCK], 0);
    *given = (KeySet){0};
    apply_defaults(scene);
    follow_camera(scene, 0);
    for (size_t row = 0; earlier && row < earlier->section.count; row++) {
        sturnus_parameter value;
        describe_parameter(&earlier->parameters[row], values, &value);
        snprintf(value.key, sizeof value.key, "rule.%s", earlier->parameters[row].key);
        if (has_key(&was_given, row)) set_key(scene, value.key, value.text, NULL);
    }
    sturnus_rule_free(earlier);
}
