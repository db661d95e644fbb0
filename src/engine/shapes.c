// The conversion of a shape's image or text into the targets that birds fly to.
#include "base/embedded.h"
#include "base/image.h"
#include "base/text.h"
#include "engine/simulation.h"
#include "engine/stencil.h"
#include "kernels/lanes/random.h"

#include <stdlib.h>
#include <string.h>

#define MAX_CELLS 512  // An image is reduced to at most this many cells along its longer side.
#define INWARD_CELLS 6 // A target looks this many cells around it for the rest of the shape.

_Static_assert(MAX_CELLS <= TARGET_MASK, "a target packs its column and its row");

#define HALF_OPAQUE 128
#define HALF_BRIGHT 1280      // Half the largest value of 3 red + 6 green + blue.
#define LEAST_CONTRAST 48     // A pixel must differ from the background by this much in some channel.
#define NOTICEABLE_SHARE 0.05 // Leaving out more than this fraction of a picture gives a warning.

// Returns the colour of an image's background, which is that of its corner; or NULL if it has transparent
// parts.
static const uint8_t *background_of(const Image *image) {
    for (size_t pixel = 0; pixel < (size_t)image->width * image->height; pixel++)
        if (image->pixels[4 * pixel + 3] < HALF_OPAQUE) return NULL;
    return image->pixels;
}

static bool is_in_mask(const uint8_t pixel[4], uint32_t parts, const uint8_t *background) {
    if (pixel[3] < HALF_OPAQUE) return false;
    if (parts != MASK_OPAQUE)
        return (3 * pixel[0] + 6 * pixel[1] + pixel[2] < HALF_BRIGHT) == (parts == MASK_DARK);
    for (int channel = 0; background && channel < 3; channel++)
        if (abs(pixel[channel] - background[channel]) >= LEAST_CONTRAST) return true;
    return !background;
}

// Reduces an image to cells. A cell is filled if most of its pixels are in the mask. This uses only integers,
// so it is the same on every machine.
static Stencil stencil_of(const Image *image, uint32_t parts) {
    const uint8_t *background = parts == MASK_OPAQUE ? background_of(image) : NULL;
    uint32_t block = (max_u32(image->width, image->height) - 1) / MAX_CELLS + 1;
    Stencil stencil = {.columns = max_u32(image->width / block, 1),
                       .rows = max_u32(image->height / block, 1)};
    stencil.filled = calloc(stencil.columns, stencil.rows);
    for (size_t cell = 0; stencil.filled && cell < (size_t)stencil.columns * stencil.rows; cell++) {
        uint32_t column = (uint32_t)(cell % stencil.columns), row = (uint32_t)(cell / stencil.columns);
        int balance = 0;
        for (size_t y = row * image->height / stencil.rows; y < (row + 1) * image->height / stencil.rows; y++)
            for (size_t x = column * image->width / stencil.columns;
                 x < (column + 1) * image->width / stencil.columns; x++)
                balance += is_in_mask(image->pixels + (y * image->width + x) * 4, parts, background) ? 1 : -1;
        stencil.filled[cell] = balance >= 0;
        stencil.count += balance >= 0;
    }
    return stencil;
}

// Takes the dark parts, and warns if that leaves much out. An image with no dark part gives all but its
// background.
static Stencil automatic_stencil(const Image *image, const Item *item, sturnus_error *warnings) {
    Stencil dark = stencil_of(image, MASK_DARK), opaque = stencil_of(image, MASK_OPAQUE);
    size_t left_out = 0;
    for (size_t cell = 0; dark.filled && opaque.filled && cell < (size_t)dark.columns * dark.rows; cell++)
        left_out += opaque.filled[cell] && !dark.filled[cell];
    if (dark.count && (double)left_out > NOTICEABLE_SHARE * opaque.count)
        add_remark(warnings,
                   "The shape '%s' fills only the dark parts of '%s', and leaves out %.0f%% of the picture; "
                   "mask = opaque fills all of it, and mask = dark ends this warning.",
                   item->name, item->shape.image, 100.0 * (double)left_out / opaque.count);
    free(dark.count ? opaque.filled : dark.filled);
    return dark.count ? dark : opaque;
}

static Stencil logo_stencil(void) {
    const char *text = embedded_logo->text;
    size_t line = strcspn(text, "\n") + 1;
    Stencil stencil = {(uint32_t)line - 1, (uint32_t)(strlen(text) / line), 0, NULL, 0};
    stencil.filled = calloc(stencil.columns + 1, stencil.rows + 1);
    for (size_t cell = 0; stencil.filled && cell < (size_t)stencil.columns * stencil.rows; cell++)
        stencil.filled[cell] = text[cell + cell / stencil.columns] == '#';
    return stencil;
}

static uint32_t target_at(const Stencil *stencil, uint32_t column_bits, int column, int row) {
    int right = 0, up = 0;
    for (int y = row - INWARD_CELLS; y <= row + INWARD_CELLS; y++)
        for (int x = column - INWARD_CELLS; x <= column + INWARD_CELLS; x++)
            if (x >= 0 && y >= 0 && x < (int)stencil->columns && y < (int)stencil->rows &&
                stencil->filled[y * (int)stencil->columns + x])
                right += x - column, up += row - y;
    uint32_t place = (uint32_t)column | (stencil->rows - 1 - (uint32_t)row) << column_bits;
    uint32_t turns =
        right || up ? (uint32_t)((atan2_real((float)up, (float)right) / FULL_TURN + 1) * (TARGET_MASK + 1))
                    : hash_uint(place);
    return place | (turns & TARGET_MASK) << 2 * TARGET_BITS;
}

static sturnus_status read_stencil(const Item *item, Stencil *stencil, sturnus_error *warnings,
                                   sturnus_error *error) {
    const ShapeSettings *shape = &item->shape;
    if (*shape->text && *shape->image)
        return BAD_INPUT(error, "the shape '%s' has both an image and a text; keep one", item->name);
    if (*shape->text) return stencil_of_text(shape, stencil, error);
    Image image = {0};
    if (*shape->image) TRY(read_image(shape->image, &image, error));
    *stencil = !image.pixels              ? logo_stencil()
               : shape->mask == MASK_AUTO ? automatic_stencil(&image, item, warnings)
                                          : stencil_of(&image, shape->mask);
    free(image.pixels);
    if (!stencil->filled) return OUT_OF_MEMORY(error);
    if (stencil->count || !*shape->image) return STURNUS_OK;
    free(stencil->filled);
    return BAD_INPUT(error, "'%s' has no %s for the shape '%s' to fill; %s", shape->image,
                     shape->mask == MASK_DARK    ? "dark, opaque part"
                     : shape->mask == MASK_LIGHT ? "light, opaque part"
                                                 : "part but its background",
                     item->name,
                     shape->mask == MASK_DARK || shape->mask == MASK_LIGHT ? "try mask = opaque"
                                                                           : "make it black on white");
}

static sturnus_status add_targets(const Item *item, ShapeImage *shape, uint32_t **shape_targets,
                                  sturnus_error *warnings, sturnus_error *error) {
    Stencil stencil;
    TRY(read_stencil(item, &stencil, warnings, error));
    uint32_t *grown =
        realloc(*shape_targets, (shape->first + (size_t)stencil.columns * stencil.rows + 1) * sizeof *grown);
    uint32_t column_bits = stencil.em ? bits_for(stencil.columns) : TARGET_BITS;
    if (grown) *shape_targets = grown;
    if (grown) grown[shape->first] = column_bits;
    for (uint32_t cell = 0; grown && cell < stencil.columns * stencil.rows; cell++)
        if (stencil.filled[cell])
            grown[shape->first + ++shape->count] = target_at(
                &stencil, column_bits, (int)(cell % stencil.columns), (int)(cell / stencil.columns));
    free(stencil.filled);
    shape->source = item->shape;
    shape->columns = stencil.columns;
    shape->rows = stencil.rows;
    shape->em = stencil.em;
    return grown ? STURNUS_OK : OUT_OF_MEMORY(error);
}

// Returns whether an image was made from the files, the text and the mask that a shape now has.
static bool shows(const ShapeImage *image, const Item *item) {
    const ShapeSettings *then = &image->source, *now = &item->shape;
    return then->mask == now->mask && strcmp(then->image, now->image) == 0 &&
           strcmp(then->text, now->text) == 0 && strcmp(then->font, now->font) == 0;
}

static bool changes_an_image(const Item *keyframe) {
    for (size_t i = 0; i < keyframe->value_count; i++)
        if (is_among(strrchr(keyframe->values[i].key, '.'), ".image .mask .text .font")) return true;
    return false;
}

// The images that have been checked. The `first` of each is the index of its shape.
typedef struct {
    ShapeImage *images;
    size_t count;
} Checked;

// Reads each shape's image, unless it has been checked with the same mask.
static sturnus_status check_images(const sturnus_scene *scene, Checked *checked, sturnus_error *warnings,
                                   sturnus_error *error) {
    const Item *item = NULL;
    for (uint32_t index = 0; (item = item_at(scene, ITEM_SHAPE, index)); index++) {
        size_t i = 0;
        while (i < checked->count && !(checked->images[i].first == index && shows(&checked->images[i], item)))
            i++;
        if (i < checked->count) continue;
        Stencil stencil;
        TRY(read_stencil(item, &stencil, warnings, error));
        free(stencil.filled);
        ShapeImage *grown = realloc(checked->images, (checked->count + 1) * sizeof *grown);
        if (!grown) return OUT_OF_MEMORY(error);
        checked->images = grown;
        grown[checked->count++] = (ShapeImage){.source = item->shape, .first = index};
    }
    return STURNUS_OK;
}

sturnus_status check_later_shapes(const sturnus_scene *scene, const KeyTracks *tracks,
                                  sturnus_error *warnings, sturnus_error *error) {
    sturnus_scene *then = NULL;
    Checked checked = {0};
    bool changed = false;
    sturnus_status status = STURNUS_OK;
    for (size_t i = 0; i < scene->item_count && status == STURNUS_OK; i++) {
        const Item *keyframe = &scene->items[i];
        if (!changes_an_image(keyframe)) continue;
        if (!then) then = sturnus_scene_copy(scene);
        status = then ? read_key_tracks(tracks, keyframe->keyframe.time, then, &changed, error)
                      : OUT_OF_MEMORY(error);
        if (status == STURNUS_OK) status = check_images(then, &checked, warnings, error);
        if (status != STURNUS_OK) prefix_message(error, "at the keyframe '%s'", keyframe->name);
    }
    free(checked.images);
    sturnus_scene_free(then);
    return status;
}

sturnus_status send_shapes(sturnus_simulation *simulation, sturnus_error *error) {
    size_t count = 0;
    bool same = true;
    for (const Item *item; (item = item_at(simulation->scene, ITEM_SHAPE, count)); count++)
        same &= count < simulation->shape_count && shows(&simulation->shapes[count], item);
    if (same) return STURNUS_OK;
    ShapeImage *shapes = calloc(count + 1, sizeof *shapes);
    uint32_t *shape_targets = NULL, total = 0;
    sturnus_status status = shapes ? STURNUS_OK : OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count && status == STURNUS_OK; total += 1 + shapes[i++].count) {
        shapes[i].first = total;
        status = add_targets(item_at(simulation->scene, ITEM_SHAPE, i), &shapes[i], &shape_targets,
                             &simulation->warnings, error);
    }
    free(status == STURNUS_OK ? simulation->shapes : shapes);
    if (status == STURNUS_OK) {
        simulation->shapes = shapes;
        simulation->shape_count = count;
        size_buffer(simulation->backend, BUFFER_shape_targets, total * sizeof *shape_targets);
        simulation->backend->write(simulation->backend, BUFFER_shape_targets, 0,
                                   total * sizeof *shape_targets, shape_targets);
    }
    free(shape_targets);
    return status;
}
