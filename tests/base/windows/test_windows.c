// What only Windows has: drives, backslashes, names that ignore case, files that are held, and its locales.
#include "base/text.h"
#include "support.h"

#include <locale.h>

TEST(a_path_is_split_at_either_slash_and_after_a_drive) {
    assert_string_equal(file_name("C:\\a.b/c\\d.ini"), "d.ini");
    assert_string_equal(file_name("C:d.ini"), "d.ini");
    assert_true(is_absolute_path("c:/a") && is_absolute_path("\\\\server\\share") &&
                !is_absolute_path("a\\b"));
}

TEST(a_scenes_images_are_stored_with_slashes_that_linux_reads) {
    sturnus_scene *scene = scene_of("starling look.background=sky\\dusk.png shape.a.image=D:\\logo.png");
    sturnus_scene_anchor(scene, "shots\\one.ini");
    assert_string_equal(sturnus_scene_file(scene, 0), "shots/sky/dusk.png");
    assert_string_equal(sturnus_scene_file(scene, 1), "D:/logo.png");
    sturnus_scene_free(scene);
}

TEST(case_does_not_make_another_file) {
    assert_true(is_same_file("no such\\\u00c9t\u00e9.CSV", ".\\NO SUCH/\u00e9T\u00c9.csv"));
    assert_false(is_same_file("no such\\a.csv", "no such\\b.csv"));
}

TEST(a_file_that_another_program_holds_is_kept_and_the_error_says_why) {
    char path[SCRATCH_NAME];
    sturnus_file *file = NULL;
    name_scratch(path);
    FILE *holder = fopen(path, "wb"); // The C library's own does not allow a rename, as most programs do not.
    fputs("old", holder);
    fflush(holder);
    OK(sturnus_file_begin(path, true, &file, &last_error));
    assert_int_equal(sturnus_file_commit(file, &last_error), STURNUS_FAILED);
    assert_non_null(strstr(last_error.message, "close any program"));
    fclose(holder);
    assert_int_equal(status_of_path(path).size, 3);
    assert_true(remove_file(path));
}

TEST(numbers_keep_their_point_where_the_host_has_chosen_commas) {
    char text[NUMBER_TEXT];
    double value = 0;
    assert_non_null(setlocale(LC_ALL, "German"));
    format_float(0.25F, text);
    assert_true(parse_number("1.5", &value));
    assert_string_equal(localeconv()->decimal_point, ",");
    setlocale(LC_ALL, "C");
    assert_string_equal(text, "0.25");
    NEAR(value, 1.5, 0);
}

int main(void) { return RUN_TESTS(); }
