// The list of models.
#include "scene/model.h"

#define MODEL_DECLARATION(name) extern const Model name##_model;
MODEL_NAME_LIST(MODEL_DECLARATION, MODEL_DECLARATION)

#define MODEL_ADDRESS(name) &name##_model,
const Model *const models[MODEL_COUNT] = {MODEL_NAME_LIST(MODEL_ADDRESS, MODEL_ADDRESS)};
