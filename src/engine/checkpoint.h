// The checkpoint format; docs/files.md describes it.
#ifndef ENGINE_CHECKPOINT_H
#define ENGINE_CHECKPOINT_H
#include "engine/snapshot.h"

typedef struct {
    sturnus_scene *scene;
    Snapshot snapshot;
    char note[STURNUS_NOTE_SIZE];
} Checkpoint;

// Reads a checkpoint from memory. Free the checkpoint even after a failure.
sturnus_status parse_checkpoint(const uint8_t *bytes, size_t size, sturnus_rule *rule, Checkpoint *checkpoint,
                                sturnus_error *error);
void free_checkpoint(Checkpoint *checkpoint);

#endif
