// sturnus scene: it lists the built-in scenes, or prints any scene in full.
#include "cli/commands.h"

static sturnus_status print_scenes(const void *record, sturnus_error *error) {
    const Arguments *arguments = record;
    if (!arguments->operand && !arguments->rule) {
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
    {"set", 0, "SECTION.KEY=VALUE", "change one key first; repeatable", AS_CHANGE(changes)},
    {"rule", 0, "FILE.cl", "with a rule of your own for its model", AS_TEXT(rule)},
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
