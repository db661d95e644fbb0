// What src/base promises on every operating system, with the names and the text that trouble some of them.
#include "base/process.h"
#include "base/program.h"
#include "base/text.h"
#include "support.h"

#include <errno.h>

#define AWKWARD "\u5c0f\u9ce5 \u0441\u043a\u0432\u043e\u0440\u0435\u0446 \U0001F426 & 100% ^'$(x)"

static char scratch[SCRATCH_NAME];

static const char *in_scratch(const char *name) {
    static char paths[4][LONGEST_PATH];
    static size_t next;
    char *path = paths[next++ % COUNT_OF(paths)];
    snprintf(path, LONGEST_PATH, "%s/%.4000s", scratch, name);
    return path;
}

static void write_text(const char *path, const char *text, bool replace) {
    sturnus_file *file = NULL;
    OK(sturnus_file_begin(path, replace, &file, &last_error));
    fputs(text, sturnus_file_stream(file));
    OK(sturnus_file_commit(file, &last_error));
}

static void expect_text(const char *path, const char *text) {
    char *bytes = NULL;
    size_t size = 0;
    OK(read_whole_file(path, 1000, NULL, &bytes, &size, &last_error));
    assert_int_equal(size, strlen(text));
    assert_memory_equal(bytes, text, size);
    free(bytes);
}

static size_t count_paths(const char *pattern) {
    Paths paths = match_paths(in_scratch(pattern));
    size_t count = paths.count;
    free_paths(&paths);
    return count;
}

TEST(a_lock_keeps_out_other_locks_only_and_ends_with_its_stream) {
    const char *path = in_scratch("locked");
    FILE *first = open_file(path, "wb"), *second = open_file(path, "r+b");
    assert_true(lock_file(first));
    assert_false(lock_file(second));
    assert_int_equal(errno, EAGAIN);
    assert_true(write_directly(first, "!", 1));
    expect_text(path, "!");
    assert_true(truncate_file(path, 0));
    fclose(first);
    assert_true(lock_file(second));
    fclose(second);
    assert_true(remove_file(path));
}

TEST(a_file_is_replaced_whole_or_not_at_all) {
    sturnus_file *file = NULL, *rival = NULL;
    const char *path = in_scratch(AWKWARD ".txt");
    OK(sturnus_file_begin(path, false, &rival, &last_error));
    write_text(path, "one\n\x1a\r\n", false);
    REFUSED(sturnus_file_commit(rival, &last_error), "already exists");
    OK(sturnus_file_begin(path, true, &file, &last_error));
    fputs("half", sturnus_file_stream(file));
    fflush(sturnus_file_stream(file));
    expect_text(path, "one\n\x1a\r\n");
    sturnus_file_abandon(file);
    expect_text(path, "one\n\x1a\r\n");
    write_text(path, "two", true);
    expect_text(path, "two");
    assert_int_equal(count_paths(".*.part"), 0);
}

TEST(a_growing_file_falls_back_to_where_it_was_settled) {
    sturnus_file *file = NULL;
    const char *path = in_scratch("growing");
    write_text(path, "abcdef", false);
    OK(sturnus_file_continue(path, 3, &file, &last_error));
    fputs("12", sturnus_file_stream(file));
    OK(sturnus_file_settle(file, &last_error));
    expect_text(path, "abc12");
    fputs("lost", sturnus_file_stream(file));
    sturnus_file_abandon(file);
    expect_text(path, "abc12");
}

static void expect_taken(const char *path, const char *text) {
    sturnus_file *rival = NULL;
    for (int way = 0; way < 3; way++) {
        assert_int_equal(way < 2 ? sturnus_file_begin(path, way, &rival, &last_error)
                                 : sturnus_file_continue(path, 0, &rival, &last_error),
                         STURNUS_FAILED);
        assert_non_null(strstr(last_error.message, "another run is writing"));
    }
    expect_text(path, text);
}

TEST(a_file_has_one_writer_from_its_beginning_until_it_is_closed) {
    sturnus_file *file = NULL, *early = NULL;
    const char *path = in_scratch("owned");
    OK(sturnus_file_begin(path, true, &early, &last_error));
    OK(sturnus_file_begin(path, true, &file, &last_error));
    fputs("one", sturnus_file_stream(file));
    OK(sturnus_file_settle(file, &last_error));
    assert_int_equal(sturnus_file_commit(early, &last_error), STURNUS_FAILED);
    expect_taken(path, "one");

    OK(begin_draft(file, true, &last_error));
    fputs("two", sturnus_file_stream(file));
    expect_taken(path, "one");
    OK(sturnus_file_settle(file, &last_error));
    expect_taken(path, "two");
    sturnus_file_abandon(file);

    OK(hold_file(path, &file, &last_error));
    expect_taken(path, "two");
    OK(continue_held(file, 2, &last_error));
    expect_taken(path, "tw");
    OK(sturnus_file_commit(file, &last_error));
    write_text(path, "free", true);
    expect_text(path, "free");
}

TEST(a_path_may_be_long) {
    char folder[600] = "", path[LONGEST_PATH];
    for (int i = 0; i < 6; i++) snprintf(folder + strlen(folder), 100, "%060d/", i);
    OK(make_folder(in_scratch(folder), &last_error));
    snprintf(path, sizeof path, "%.2000s%s", in_scratch(folder), AWKWARD AWKWARD AWKWARD);
    write_text(path, "first", false);
    write_text(path, "deep", true);
    expect_text(path, "deep");
    assert_int_equal(count_paths("0*0/*/*/*/*/*/*"), 1);
}

TEST(files_are_compared_and_not_their_spellings) {
    char absolute[LONGEST_PATH];
    OK(make_folder(in_scratch("sub"), &last_error));
    for (int exist = 0; exist < 2; exist++) {
        if (exist) write_text(in_scratch("a"), "same", false);
        if (exist) write_text(in_scratch("b"), "same", false);
        resolve_path(in_scratch("a"), absolute);
        assert_true(is_absolute_path(absolute) && !is_absolute_path(in_scratch("a")));
        assert_true(is_same_file(absolute, in_scratch("sub/.././a")));
        assert_false(is_same_file(absolute, in_scratch("b")));
    }
    assert_int_equal(status_of_path(NULL_DEVICE).kind, PATH_SPECIAL);
    assert_int_equal(status_of_path(scratch).kind, PATH_FOLDER);
    NEAR(status_of_path(absolute).age, 0, 30);
}

TEST(a_pattern_finds_its_files_in_the_order_of_their_numbers) {
    static const char *const names[] = {"[x] \u00e9/bird_2.csv", "[x] \u00e9/bird_10.csv",
                                        "[x] \u00e9/bird_3.csv2"};
    OK(make_folder(in_scratch("[x] \u00e9"), &last_error));
    for (size_t i = 0; i < COUNT_OF(names); i++) write_text(in_scratch(names[i]), "", false);
    Paths paths = match_paths(in_scratch("?x*/bird_*.csv"));
    assert_int_equal(paths.count, 2);
    for (size_t i = 0; i < 2; i++) assert_string_equal(paths.at[i], in_scratch(names[i]));
    free_paths(&paths);
    paths = find_paths(in_scratch("[x] \u00e9"), "/bird_?.*");
    assert_int_equal(paths.count, 2);
    free_paths(&paths);
}

// The child is this program, which is found beside itself and prints its arguments.
TEST(arguments_reach_a_child_intact) {
    static const char *const pieces[] = {"\\", "\\", "\"", " ", "\t", "\n", "a", "*", "|", "%PATH%", AWKWARD};
    uint64_t chance = 24;
    char texts[60][400] = {""}, *words[COUNT_OF(texts) + 3] = {"test_system", "--echo"}, *echoed = NULL;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        char *end = words[2 + i] = texts[i];
        for (uint32_t n = one_of(&chance, 7); n > 0; n--)
            end = stpcpy(end, pieces[one_of(&chance, COUNT_OF(pieces))]);
    }
    Process *child = start_source(words);
    REQUIRE(child, "%s", strerror(errno));
    echoed = zeroed(sizeof texts, 1);
    size_t size = fread(echoed, 1, sizeof texts, input_of(child)), at = 0;
    Ending ending = end_process(child, NULL);
    assert_int_equal(ending.code, 7);
    assert_string_equal(ending.errors, "done");
    for (size_t i = 0; i < COUNT_OF(texts); at += strlen(texts[i++]) + 1)
        assert_string_equal(echoed + at, texts[i]);
    assert_int_equal(at, size);
    free(echoed);
    assert_null(start_source((char *[]){"no-such-program", NULL}));
    assert_int_equal(errno, ENOENT);
}

// The compiler's own encodings of the text are the reference.
TEST(utf16_and_utf32_read_as_utf8) {
    static const uint16_t utf16[] = u"a=\x7f"
                                    "\u00e9\u07ff\u0800\uffee\U00010000\U0010ffff" AWKWARD;
    static const uint32_t utf32[] = U"\ufeffa=\x7f"
                                    "\u00e9\u07ff\u0800\uffee\U00010000\U0010ffff" AWKWARD;
    static const char utf8[] = "a=\x7f\u00e9\u07ff\u0800\uffee\U00010000\U0010ffff" AWKWARD;
    for (int variant = 0; variant < 4; variant++) {
        size_t width = variant < 2 ? 2 : 4, size = (width == 2 ? sizeof utf16 : sizeof utf32) - width;
        const uint8_t *little = width == 2 ? (const void *)utf16 : (const void *)utf32;
        uint8_t bytes[sizeof utf32];
        char *text = NULL;
        for (size_t i = 0; i < size; i++) bytes[i] = little[variant % 2 ? i ^ (width - 1) : i];
        OK(decode_text(bytes, size, "it", &text, &last_error));
        assert_string_equal(text, utf8);
        free(text);
        REFUSED(decode_text(bytes, size - 1, "it", &text, &last_error), "not a text file");
        if (width == 2)
            REFUSED(decode_text(bytes, 16, "it", &text, &last_error), "not a text file"); // Half a pair.
    }
}

int main(int count, char **words) {
    begin_program(&count, &words);
    if (count > 1) {
        for (int i = 2; i < count; i++) fwrite(words[i], 1, strlen(words[i]) + 1, stdout);
        fputs("done\r\n", stderr);
        return 7;
    }
    name_scratch(scratch);
    if (make_folder(scratch, NULL) != STURNUS_OK) return 1;
    return RUN_TESTS();
}
