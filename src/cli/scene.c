// sturnus scene: it lists the built-in scenes, or prints any scene in full.
#include "cli/commands.h"

static sturnus_status print_scenes(const void *record, sturnus_error *error) {
    const Arguments *arguments = record;
    if (!arguments->operand && !arguments->rule && !arguments->text && !arguments->font) {
        const char *name = NULL;
        char summary[200];
        for (size_t i = 0; sturnus_builtin_scene(i, &name, summary, sizeof summary); i++)
            printf("%-16s %s\n", name, summary);
        return STURNUS_OK;
    }
    sturnus_scene *scene = NULL;
    TRY(read_scene(arguments, &scene, error));
    sturnus_scene_print(scene, stdout);
    sturnus_scene_free(scene);
    return STURNUS_OK;
}

#define RECORD Arguments
static const Option options[] = {
    {"birds", 'n', "N", "number of birds", AS_CHANGE(changes)},
    {"set", 0, "SECTION.KEY=VALUE", "change one key first; repeatable", AS_CHANGE(changes)},
    {"rule", 0, "FILE.cl", "with a rule of your own for its model", AS_TEXT(rule)},
    {"text", 0, "WORDS", "a title of these words, as it is staged", AS_TEXT(text)},
    {"font", 0, "FILE", "a .ttf or .otf file for those words", AS_TEXT(font)},
    {0}};

const Command scene_command = {
    .name = "scene",
    .operand = "[SCENE]",
    .summary = "List the built-in scenes, or print one with every key, unit and range",
    .options = options,
    .record_size = sizeof(Arguments),
    .examples = "  sturnus scene\n  sturnus scene murmuration > mine.ini\n",
    .run = print_scenes,
};
