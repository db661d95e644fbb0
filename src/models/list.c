// The table of all models. It is a file of its own because the models call the helpers, and this refers to
// them all.
#include "scene/model.h"

#define MODEL_DECLARATION(name) extern const Model name##_model;
MODEL_NAME_LIST(MODEL_DECLARATION, MODEL_DECLARATION)

#define MODEL_ADDRESS(name) &name##_model,
const Model *const models[MODEL_COUNT] = {MODEL_NAME_LIST(MODEL_ADDRESS, MODEL_ADDRESS)};
