// A stencil is the grid of cells that a shape's birds fill.
#ifndef ENGINE_STENCIL_H
#define ENGINE_STENCIL_H
#include "scene/scene.h"

typedef struct {
    uint32_t columns, rows, count;
    uint8_t *filled; // One byte for each cell, top row first.
    uint32_t em;     // The size of a text's type, in cells. It is 0 for an image.
} Stencil;

// Returns the number of bits that hold any of `count` indices.
static inline uint32_t bits_for(uint32_t count) {
    uint32_t bits = 0;
    while (1U << bits < count) bits++;
    return bits;
}

// Sets a shape's text in its font. The stencil is just large enough for the ink, and the caller frees it.
sturnus_status stencil_of_text(const ShapeSettings *shape, Stencil *stencil, sturnus_error *error);
// Warns of each shape whose text reads from right to left.
void warn_of_lettering(const sturnus_scene *scene, sturnus_error *warnings);

#endif
