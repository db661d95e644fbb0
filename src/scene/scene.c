// Scenes by key: defaults, setting, getting and printing.
#include "scene/scene.h"
#include "base/text.h"
#include "scene/rule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// One section of one scene.
typedef struct {
    const Section *section;
    char name[64];
    void *record;
    KeySet *given;
    bool applies; // false for another model's rule
} Place;

static Place place_of_item(Item *item) {
    Place place = {&item_sections[item->kind], "", &item->obstacle, &item->given, true};
    stpcpy(stpcpy(stpcpy(place.name, place.section->name), "."), item->name);
    return place;
}

const Item *item_at(const sturnus_scene *scene, uint32_t kind, size_t index) {
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].kind == kind && index-- == 0) return &scene->items[i];
    return NULL;
}

// The scene's sections in the order that they are printed; false past the last.
static bool place_at(const sturnus_scene *readable, size_t index, Place *place) {
    sturnus_scene *scene = (sturnus_scene *)readable;
    void *const common[COMMON_SECTIONS] = {&scene->flock, &scene->world, &scene->camera, &scene->look};
    if (index >= COMMON_SECTIONS + MODEL_COUNT) {
        index -= COMMON_SECTIONS + MODEL_COUNT;
        if (index >= scene->item_count) return false;
        *place = place_of_item(&scene->items[index]);
        return true;
    }
    if (index < COMMON_SECTIONS) {
        *place = (Place){&common_sections[index], "", common[index], &scene->given[index], true};
    } else {
        size_t model = index - COMMON_SECTIONS;
        *place = (Place){&models[model]->section, "", scene->rules[model], &scene->given[index],
                         model == scene->flock.model};
        if (model == MODEL_rule && scene->rule) place->section = &scene->rule->section;
    }
    snprintf(place->name, sizeof place->name, "%s", place->section->name);
    return true;
}

static const Parameter *find_key(const sturnus_scene *scene, const char *key, Place *place) {
    const char *dot = strrchr(key, '.');
    for (size_t i = 0; dot && place_at(scene, i, place); i++) {
        if (strlen(place->name) != (size_t)(dot - key) ||
            strncasecmp(place->name, key, (size_t)(dot - key)) != 0)
            continue;
        for (size_t row = 0; row < place->section->count; row++)
            if (strcasecmp(place->section->parameters[row].key, dot + 1) == 0)
                return &place->section->parameters[row];
    }
    return NULL;
}

static size_t row_of(const Place *place, const Parameter *parameter) {
    return (size_t)(parameter - place->section->parameters);
}

bool is_given(const sturnus_scene *scene, const char *key) {
    Place place;
    const Parameter *parameter = find_key(scene, key, &place);
    return parameter && has_key(place.given, row_of(&place, parameter));
}

static void fill_defaults(const Place *place) {
    for (size_t row = 0; row < place->section->count; row++) {
        const Parameter *parameter = &place->section->parameters[row];
        if (!has_key(place->given, row))
            parse_parameter(parameter, "", parameter->value, place->record, NULL);
    }
}

static void apply_defaults(sturnus_scene *scene) {
    Place place;
    for (size_t i = 0; place_at(scene, i, &place); i++) fill_defaults(&place);
    bool ruled = scene->rule && scene->flock.model == MODEL_rule;
    for (const Setting *setting = ruled ? scene->rule->settings : model_of(scene).settings; setting->key;
         setting++) {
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

// A key in the wrong section, or in none, is as likely as a slip of the finger.
static sturnus_status refuse_unknown_key(const sturnus_scene *scene, const char *key, sturnus_error *error) {
    if (!scene->rule && strncasecmp(key, "rule.", 5) == 0) return BAD_INPUT(error, NEEDS_A_RULE);
    const char *dot = strrchr(key, '.');
    char nearest[128] = "", candidate[128];
    size_t best = SIZE_MAX;
    Place place;
    for (size_t i = 0; place_at(scene, i, &place); i++) {
        for (size_t row = 0; row < place.section->count; row++) {
            const char *name = place.section->parameters[row].key;
            snprintf(candidate, sizeof candidate, "%s.%s", place.name, name);
            size_t score = 2 * edit_distance(key, candidate) + 6 * edit_distance(dot ? dot + 1 : key, name) +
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

// The kind of item that a key starts with, or ITEM_KINDS.
static uint32_t item_kind_of(const char *key) {
    uint32_t kind = 0;
    size_t length = strcspn(key, ".");
    while (kind < ITEM_KINDS && (strlen(item_sections[kind].name) != length ||
                                 strncasecmp(key, item_sections[kind].name, length) != 0))
        kind++;
    return kind;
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
    if (scene->item_count == MOST_ITEMS)
        return BAD_INPUT(error, "a scene has at most %d named sections", MOST_ITEMS);
    Item *grown = realloc(scene->items, (scene->item_count + 1) * sizeof *grown);
    if (!grown) return OUT_OF_MEMORY(error);
    memcpy(item.name, name, length);
    Place place = place_of_item(&item);
    fill_defaults(&place);
    scene->items = grown;
    scene->items[scene->item_count++] = item;
    return STURNUS_OK;
}

// Gives each keyframe the camera's values for the keys that it leaves out. Its first row is the time.
static void follow_camera(sturnus_scene *scene) {
    const Section *section = &item_sections[ITEM_KEYFRAME];
    for (size_t i = 0; i < scene->item_count; i++) {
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

static sturnus_status set_key(sturnus_scene *scene, const char *key, const char *value,
                              sturnus_error *error) {
    Place place;
    size_t item_count = scene->item_count;
    uint32_t model = scene->flock.model;
    if (item_kind_of(key) < ITEM_KINDS && !find_key(scene, key, &place)) TRY(add_item(scene, key, error));
    const Parameter *parameter = find_key(scene, key, &place);
    sturnus_status status = parameter ? parse_parameter(parameter, key, value, place.record, error)
                                      : refuse_unknown_key(scene, key, error);
    if (!parameter || status != STURNUS_OK) {
        scene->item_count = item_count;
        return status;
    }
    add_key(place.given, row_of(&place, parameter));
    if (scene->flock.model != model) apply_defaults(scene);
    follow_camera(scene);
    return STURNUS_OK;
}

// `key` is what follows the keyframe's name. One of an obstacle that is yet to come is checked with the whole
// scene.
static sturnus_status set_cue(sturnus_scene *scene, const char *keyframe, const char *key, const char *value,
                              sturnus_error *error) {
    char own[160];
    Place place;
    snprintf(own, sizeof own, "%s.%s", keyframe, key + (strncasecmp(key, "camera.", 7) == 0 ? 7 : 0));
    const Parameter *parameter = find_key(scene, key, &place);
    if (!parameter && item_kind_of(key) == ITEM_KINDS) return refuse_unknown_key(scene, key, error);
    for (size_t row = 1; row < item_sections[ITEM_KEYFRAME].count; row++)
        if (strcasecmp(own + strlen(keyframe) + 1, item_sections[ITEM_KEYFRAME].parameters[row].key) == 0)
            return set_key(scene, own, value, error);
    if ((parameter && parameter->needs_restart) || item_kind_of(key) == ITEM_KEYFRAME ||
        is_among(key, "camera.start camera.pace"))
        return BAD_INPUT(error, "%s cannot change in flight, so no keyframe can hold it", key);
    Cue cue;
    if (snprintf(cue.key, sizeof cue.key, "%s", key) >= (int)sizeof cue.key ||
        snprintf(cue.text, sizeof cue.text, "%s", value) >= (int)sizeof cue.text ||
        strpbrk(value, "\"\n\r") || strpbrk(key, "=:#; \n\r"))
        return BAD_INPUT(error, "'%.60s' or its value is too long, or holds a mark that a scene file cannot",
                         key);
    sturnus_scene *trial = parameter ? sturnus_scene_copy(scene) : NULL;
    sturnus_status status = trial ? set_key(trial, key, value, error) : STURNUS_OK;
    sturnus_scene_free(trial);
    TRY(status);
    snprintf(own, sizeof own, "%s.time", keyframe);
    if (!find_key(scene, own, &place)) TRY(add_item(scene, own, error));
    Item *item = scene->items;
    while (item->kind != ITEM_KEYFRAME || strcasecmp(item->name, strchr(keyframe, '.') + 1) != 0) item++;
    uint32_t index = 0;
    while (index < item->cue_count && strcasecmp(item->cues[index].key, key) != 0) index++;
    if (index == MOST_CUES)
        return BAD_INPUT(
            error, "a keyframe holds at most %d keys besides the camera's; add another at the same time",
            MOST_CUES);
    item->cues[index] = cue;
    item->cue_count += index == item->cue_count;
    follow_camera(scene);
    return STURNUS_OK;
}

sturnus_status sturnus_scene_set(sturnus_scene *scene, const char *key, const char *value,
                                 sturnus_error *error) {
    const char *name = strchr(key, '.'), *rest = name ? strchr(name + 1, '.') : NULL;
    if (item_kind_of(key) != ITEM_KEYFRAME || !rest || !strchr(rest + 1, '.'))
        return set_key(scene, key, value, error);
    char keyframe[64];
    snprintf(keyframe, sizeof keyframe, "%.*s", (int)(rest - key), key);
    return set_cue(scene, keyframe, rest + 1, value, error);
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
    follow_camera(scene);
    for (size_t row = 0; earlier && row < earlier->section.count; row++) {
        sturnus_parameter value;
        describe_parameter(&earlier->parameters[row], values, &value);
        snprintf(value.key, sizeof value.key, "rule.%s", earlier->parameters[row].key);
        if (has_key(&was_given, row)) set_key(scene, value.key, value.text, NULL);
    }
    sturnus_rule_free(earlier);
}

static void describe_in(const Place *place, const Parameter *parameter, sturnus_parameter *description) {
    describe_parameter(parameter, place->record, description);
    snprintf(description->key, sizeof description->key, "%s.%.30s", place->name, parameter->key);
}

bool sturnus_scene_get(const sturnus_scene *scene, const char *key, sturnus_parameter *description) {
    Place place;
    const Parameter *parameter = find_key(scene, key, &place);
    if (!parameter || !place.applies) return false;
    describe_in(&place, parameter, description);
    return true;
}

bool sturnus_scene_guide(const sturnus_scene *scene, const char *key, sturnus_guide *guide) {
    Place place;
    sturnus_parameter value;
    if (!sturnus_scene_get(scene, key, &value)) return false;
    const float *size = scene->world.size;
    *guide = guide_to(find_key(scene, key, &place), &value, fmaxf(fmaxf(size[0], size[1]), size[2]));
    return true;
}

bool sturnus_scene_parameter(const sturnus_scene *scene, size_t index, sturnus_parameter *description) {
    Place place;
    for (size_t i = 0; place_at(scene, i, &place); i++) {
        if (!place.applies) continue;
        if (index < place.section->count) {
            describe_in(&place, &place.section->parameters[index], description);
            return true;
        }
        index -= place.section->count;
    }
    return false;
}

void sturnus_scene_print(const sturnus_scene *scene, FILE *stream) {
    Place place;
    for (size_t i = 0; place_at(scene, i, &place); i++) {
        if (!place.applies) continue;
        fprintf(stream, "%s# %s\n[%s]\n", i ? "\n" : "", place.section->help, place.name);
        const Item *item =
            i < COMMON_SECTIONS + MODEL_COUNT ? NULL : &scene->items[i - COMMON_SECTIONS - MODEL_COUNT];
        size_t rows = item && item->kind == ITEM_KEYFRAME && !moves_camera(item) ? 1 : place.section->count;
        for (size_t row = 0; row < rows; row++) {
            const Parameter *parameter = &place.section->parameters[row];
            const char *quote = parameter->type == STURNUS_TEXT ? "\"" : "";
            sturnus_parameter description;
            char range[200];
            describe_parameter(parameter, place.record, &description);
            describe_range(parameter, range, sizeof range);
            fprintf(stream, "# %s (%s)\n%s = %s%s%s\n", parameter->help, range, parameter->key, quote,
                    description.text, quote);
        }
        for (uint32_t cue = 0; item && cue < item->cue_count; cue++)
            fprintf(stream, "%s = \"%s\"\n", item->cues[cue].key, item->cues[cue].text);
    }
}
