// From a shape's image to the spots that birds fly to.
#include "base/embedded.h"
#include "base/image.h"
#include "engine/simulation.h"
#include "kernels/lanes/random.h"
#include "kernels/world/spots.h"

#include <stdlib.h>
#include <string.h>

#define MOST_CELLS 512 // along an image's longer side
#define INWARD_CELLS 6 // within which a spot looks for more of the shape

typedef struct {
    uint32_t columns, rows;
    uint8_t *dark; // top row first
} Stencil;

// A cell is dark if most of its pixels are. That is integer work, so it is the same on every machine.
static Stencil stencil_of(const Image *image) {
    uint32_t block = (larger(image->width, image->height) - 1) / MOST_CELLS + 1;
    Stencil stencil = {larger(image->width / block, 1), larger(image->height / block, 1), NULL};
    stencil.dark = calloc(stencil.columns, stencil.rows);
    for (size_t cell = 0; stencil.dark && cell < (size_t)stencil.columns * stencil.rows; cell++) {
        uint32_t column = (uint32_t)(cell % stencil.columns), row = (uint32_t)(cell / stencil.columns);
        int balance = 0;
        for (size_t y = row * image->height / stencil.rows; y < (row + 1) * image->height / stencil.rows;
             y++) {
            for (size_t x = column * image->width / stencil.columns;
                 x < (column + 1) * image->width / stencil.columns; x++) {
                const uint8_t *p = image->pixels + (y * image->width + x) * 4;
                balance += p[3] >= 128 && 3 * p[0] + 6 * p[1] + p[2] < 1280 ? 1 : -1;
            }
        }
        stencil.dark[cell] = balance >= 0;
    }
    return stencil;
}

static Stencil our_own_name(void) {
    const char *text = embedded_logo->text;
    size_t line = strcspn(text, "\n") + 1;
    Stencil stencil = {(uint32_t)line - 1, (uint32_t)(strlen(text) / line), NULL};
    stencil.dark = calloc(stencil.columns + 1, stencil.rows + 1);
    for (size_t cell = 0; stencil.dark && cell < (size_t)stencil.columns * stencil.rows; cell++)
        stencil.dark[cell] = text[cell + cell / stencil.columns] == '#';
    return stencil;
}

static uint32_t spot_at(const Stencil *stencil, int column, int row) {
    int right = 0, up = 0;
    for (int y = row - INWARD_CELLS; y <= row + INWARD_CELLS; y++)
        for (int x = column - INWARD_CELLS; x <= column + INWARD_CELLS; x++)
            if (x >= 0 && y >= 0 && x < (int)stencil->columns && y < (int)stencil->rows &&
                stencil->dark[y * (int)stencil->columns + x])
                right += x - column, up += row - y;
    uint32_t place = (uint32_t)column | (stencil->rows - 1 - (uint32_t)row) << SPOT_BITS;
    uint32_t turns = right || up
                         ? (uint32_t)((angle_of((float)up, (float)right) / FULL_TURN + 1) * (SPOT_MASK + 1))
                         : scrambled(place);
    return place | (turns & SPOT_MASK) << 2 * SPOT_BITS;
}

static sturnus_status read_stencil(const Item *item, Stencil *stencil, sturnus_error *error) {
    Image image = {0};
    if (*item->shape.image) TRY(read_image(item->shape.image, &image, error));
    *stencil = image.pixels ? stencil_of(&image) : our_own_name();
    free(image.pixels);
    return stencil->dark ? STURNUS_OK : OUT_OF_MEMORY(error);
}

static sturnus_status add_spots(const Item *item, ShapeImage *shape, uint32_t **spots, sturnus_error *error) {
    Stencil stencil;
    TRY(read_stencil(item, &stencil, error));
    uint32_t *grown =
        realloc(*spots, (shape->first + (size_t)stencil.columns * stencil.rows + 1) * sizeof *grown);
    if (grown) *spots = grown;
    for (uint32_t cell = 0; grown && cell < stencil.columns * stencil.rows; cell++)
        if (stencil.dark[cell])
            grown[shape->first + shape->count++] =
                spot_at(&stencil, (int)(cell % stencil.columns), (int)(cell / stencil.columns));
    free(stencil.dark);
    memcpy(shape->image, item->shape.image, sizeof shape->image);
    shape->columns = stencil.columns;
    shape->rows = stencil.rows;
    if (!grown) return OUT_OF_MEMORY(error);
    return shape->count
               ? STURNUS_OK
               : BAD_INPUT(error,
                           "'%s' has no dark, opaque part for the shape '%s' to fill; make it black on white",
                           shape->image, item->name);
}

sturnus_status send_shapes(sturnus_simulation *simulation, sturnus_error *error) {
    size_t count = 0;
    bool same = true;
    for (const Item *item; (item = item_at(simulation->scene, ITEM_SHAPE, count)); count++)
        same &= count < simulation->shape_count &&
                strcmp(item->shape.image, simulation->shapes[count].image) == 0;
    if (same) return STURNUS_OK;
    ShapeImage *shapes = calloc(count + 1, sizeof *shapes);
    uint32_t *spots = NULL, total = 0;
    sturnus_status status = shapes ? STURNUS_OK : OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count && status == STURNUS_OK; total += shapes[i++].count) {
        shapes[i].first = total;
        status = add_spots(item_at(simulation->scene, ITEM_SHAPE, i), &shapes[i], &spots, error);
    }
    free(status == STURNUS_OK ? simulation->shapes : shapes);
    if (status == STURNUS_OK) {
        simulation->shapes = shapes;
        simulation->shape_count = count;
        size_buffer(simulation->backend, BUFFER_spots, total * sizeof *spots);
        simulation->backend->write(simulation->backend, BUFFER_spots, 0, total * sizeof *spots, spots);
    }
    free(spots);
    return status;
}
