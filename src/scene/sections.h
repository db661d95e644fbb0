// Access to a scene's sections, for the files that set and get its keys.
#ifndef SCENE_SECTIONS_H
#define SCENE_SECTIONS_H
#include "scene/scene.h"

// One section of one scene: its table and its values.
typedef struct {
    const Section *section;
    char name[64];
    void *record;
    KeySet *given;
    bool applies; // This is false for the section of a model that is not chosen.
} SceneSection;

SceneSection section_of_item(Item *item);
// Gets a scene's sections in the order that they are printed. Returns false past the last.
bool section_at(const sturnus_scene *readable, size_t index, SceneSection *place);
// Returns the kind of item that a key starts with, or ITEM_KINDS.
uint32_t item_kind_of(const char *key);
// Finds the index, for section_at, of the section that a key names. Returns false if the scene has none.
bool find_section(const sturnus_scene *scene, const char *key, size_t *index);
// Finds a key's row and its section. Returns NULL if the scene has no such key.
const Parameter *find_key(const sturnus_scene *scene, const char *key, SceneSection *place);
size_t row_of(const SceneSection *place, const Parameter *parameter);
// These give every key that has not been set its default, in one section or in the whole scene.
void fill_defaults(const SceneSection *place);
void apply_defaults(sturnus_scene *scene);

#endif
