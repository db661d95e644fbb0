// Text in shapes: fonts, kerning, stencils, and the flock that fills them.
#include "base/embedded.h"
#include "base/text.h"
#include "engine/font.h"
#include "engine/stencil.h"
#include "support.h"

static sturnus_status set_in(const char *font, const char *text, Stencil *stencil) {
    ShapeSettings shape = {0};
    snprintf(shape.text, sizeof shape.text, "%s", text);
    snprintf(shape.font, sizeof shape.font, "%s", font);
    return stencil_of_text(&shape, stencil, &last_error);
}

// Returns a text's stencil without its cells.
static Stencil measure(const char *text) {
    Stencil stencil;
    OK(set_in("", text, &stencil));
    free(stencil.filled);
    return stencil;
}

static void save(const char *name, const void *bytes, size_t size) {
    FILE *file = fopen(name, "wb");
    REQUIRE(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0, "cannot write %s", name);
}

// The right values are those that fontTools reads from the font.
TEST(the_built_in_font_has_its_kerning_and_its_areas) {
    Font *font = NULL;
    OK(open_font("", &font, &last_error));
    assert_int_equal(kerning_of(font, glyph_of(font, 'A'), glyph_of(font, 'V')), -77);
    assert_int_equal(kerning_of(font, glyph_of(font, 'T'), glyph_of(font, 'o')), -208);
    assert_int_equal(kerning_of(font, glyph_of(font, 'H'), glyph_of(font, 'H')), 0);
    close_font(font);
    NEAR(measure("O").count, 3859, 30);
    NEAR(measure("é").count, 3114, 30);
    NEAR((double)measure("To").columns - measure("T").columns, 57.8, 1);
}

TEST(a_stencil_keeps_its_bits) {
    Stencil stencil;
    OK(set_in("", "Wörd Ж\\nΩ 100%", &stencil));
    assert_int_equal(hash_with(EMPTY_HASH, stencil.filled, (size_t)stencil.columns * stencil.rows),
                     0x63efbe0e06e97a46U);
    free(stencil.filled);
}

TEST(lines_are_centred) {
    Stencil stencil;
    OK(set_in("", "I\\nHHH", &stencil));
    const uint8_t *row = stencil.filled + stencil.columns;
    uint32_t left = 0, right = 0;
    while (!row[left]) left++;
    while (!row[stencil.columns - 1 - right]) right++;
    assert_true(left > 100 && stencil.rows > 200);
    NEAR(left, right, 1);
    free(stencil.filled);
}

TEST(what_cannot_be_set_is_named) {
    Stencil stencil;
    char name[SCRATCH_NAME];
    name_scratch(name);
    REFUSED(set_in("", "a冬", &stencil), "no '冬' (U+51AC)");
    REFUSED(set_in("", " \\n ", &stencil), "nothing for the birds");
    save(name, "wOF2 and so on", 14);
    REFUSED(set_in(name, "a", &stencil), "WOFF");
    save(name, "<html>", 6);
    REFUSED(set_in(name, "a", &stencil), "is not a font");
    save(name, embedded_title_font->text, embedded_title_font->size / 2);
    REFUSED(set_in(name, "a", &stencil), "damaged or cut short");
    remove(name);
}

TEST(a_damaged_font_is_set_or_refused) {
    size_t size = embedded_title_font->size, refusals = 0;
    uint8_t *bytes = zeroed(size, 1);
    uint64_t chance = 1;
    char name[SCRATCH_NAME];
    name_scratch(name);
    for (int trial = 0; trial < 200; trial++) {
        memcpy(bytes, embedded_title_font->text, size);
        for (int i = 0; i < 10 * trial; i++)
            bytes[one_of(&chance, i % 200 ? (uint32_t)size : 400)] = (uint8_t)one_of(&chance, 256);
        save(name, bytes, size);
        Stencil stencil;
        sturnus_status status = set_in(name, "AVé\\nЙǺ", &stencil);
        REQUIRE(status == STURNUS_OK || status == STURNUS_BAD_INPUT, "%s", last_error.message);
        if (status == STURNUS_OK) free(stencil.filled);
        refusals += status != STURNUS_OK;
    }
    BETWEEN(refusals, 1, 199);
    remove(name);
    free(bytes);
}

TEST(birds_fill_a_line_of_more_than_1024_cells) {
    const char *text = "The quick brown fox jumps";
    Stencil stencil;
    OK(set_in("", text, &stencil));
    assert_true(stencil.columns > 1400);
    sturnus_scene *scene = scene_of("logo flock.birds=500");
    OK(sturnus_scene_title(scene, text, &last_error));
    ShapeSettings shape = item_at(scene, ITEM_SHAPE, 0)->shape;
    sturnus_flock flock = flock_after(scene, NULL, (uint32_t)((shape.end - 2) / 0.04));
    double cell = shape.width / (double)stencil.columns, inside = 0;
    for (const sturnus_bird *bird = flock.birds; bird < flock.birds + flock.count; bird++) {
        double column = floor((bird->position[0] - shape.centre[0]) / cell + stencil.columns / 2.0),
               row = floor((shape.centre[1] - bird->position[1]) / cell + stencil.rows / 2.0);
        if (column >= 0 && column < stencil.columns && row >= 0 && row < stencil.rows)
            inside += stencil.filled[(size_t)(row * stencil.columns + column)] / (double)flock.count;
    }
    BETWEEN(inside, 0.85, 1);
    sturnus_flock_free(&flock);
    free(stencil.filled);
}

TEST(right_to_left_letters_get_a_warning) {
    sturnus_scene *scene = scene_of("logo shape.name.text=Ελλάς");
    sturnus_error warnings = {0};
    warn_of_lettering(scene, &warnings);
    assert_string_equal(warnings.message, "");
    OK(sturnus_scene_set(scene, "shape.name.text", "A \xd7\xa9!", &last_error));
    warn_of_lettering(scene, &warnings);
    assert_non_null(strstr(warnings.message, "'name' has right-to-left letters"));
    sturnus_scene_free(scene);
}

TEST(words_survive_printing) {
    static const char *const texts[] = {
        "\"Hi\" ; #1, 100% a/b \\ it's", "\"", "\"\"", "#102030", "plumage = #abcdef", "'a' # b"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        sturnus_scene *scene = scene_of("logo keyframe.a.time=1"), *read = NULL;
        OK(sturnus_scene_set(scene, "shape.name.text", texts[i], &last_error));
        OK(sturnus_scene_set(scene, "keyframe.a.shape.name.text", texts[i], &last_error));
        char *printed = NULL;
        size_t size = 0;
        FILE *stream = open_memory(&printed, &size);
        sturnus_scene_print(scene, stream);
        assert_true(close_memory(stream, &printed, &size));
        OK(sturnus_scene_parse(printed, size, "printed", &read, &last_error));
        assert_string_equal(item_at(read, ITEM_SHAPE, 0)->shape.text, texts[i]);
        assert_string_equal(item_at(read, ITEM_KEYFRAME, 0)->values[0].text, texts[i]);
        free(printed);
        sturnus_scene_free(scene);
        sturnus_scene_free(read);
    }
}

int main(void) { return RUN_TESTS(); }
