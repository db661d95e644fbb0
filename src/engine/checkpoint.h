// The checkpoint format; docs/files.md describes it.
#ifndef ENGINE_CHECKPOINT_H
#define ENGINE_CHECKPOINT_H
#include "engine/snapshot.h"

typedef struct {
    sturnus_scene *scene;
    Snapshot snapshot;
    char note[STURNUS_NOTE_SIZE];
    char *description; // The description of its shot, or NULL.
} Checkpoint;

// Reads a checkpoint from memory. Free the checkpoint even after a failure.
sturnus_status parse_checkpoint(const uint8_t *bytes, size_t size, sturnus_rule *rule, Checkpoint *checkpoint,
                                sturnus_error *error);
void free_checkpoint(Checkpoint *checkpoint);
// Like sturnus_print_checkpoint, with the description of a shot, which may be NULL.
sturnus_status print_checkpoint(sturnus_simulation *simulation, const char *note, const char *description,
                                FILE *stream, sturnus_error *error);

#endif
