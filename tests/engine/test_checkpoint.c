// Checkpoints and copies.
#include "base/files.h"
#include "engine/checkpoint.h"
#include "support.h"

#include <libdeflate.h>

static uint8_t *checkpoint_of(sturnus_simulation *simulation, size_t *size) {
    char *bytes = NULL;
    FILE *stream = open_memory(&bytes, size);
    OK(sturnus_print_checkpoint(simulation, "a note", stream, &last_error));
    assert_true(close_memory(stream, &bytes, size));
    return (uint8_t *)bytes;
}

static sturnus_status parse(const uint8_t *bytes, size_t size) {
    Checkpoint checkpoint;
    sturnus_status status = parse_checkpoint(bytes, size, NULL, &checkpoint, &last_error);
    free_checkpoint(&checkpoint);
    return status;
}

TEST(every_scene_resumes_to_the_same_birds_and_picture) {
    const sturnus_picture picture = {.width = 48, .height = 27, .lag = 0.01};
    const char *name = NULL;
    char summary[200];
    uint64_t chance = 1;
    for (size_t i = 0; sturnus_builtin_scene(i, &name, summary, sizeof summary); i++) {
        sturnus_simulation *first = simulation_of(
                               scene_of("%s flock.birds=%u", name, 40 + one_of(&chance, 100)), &on_cpu, NULL),
                           *second = NULL;
        OK(sturnus_step(first, one_of(&chance, 120), &last_error));
        OK(sturnus_set(first, "flock.dt", "0.03", &last_error));
        size_t size = 0;
        uint8_t *bytes = checkpoint_of(first, &size);
        Checkpoint checkpoint;
        OK(parse_checkpoint(bytes, size, NULL, &checkpoint, &last_error));
        assert_string_equal(checkpoint.note, "a note");
        OK(restore_snapshot(context_for(&(sturnus_options){.backend = STURNUS_BACKEND_CPU, .lanes = 4}),
                            checkpoint.scene, &checkpoint.snapshot, &second, &last_error));
        for (int round = 0; round < 2; round++) {
            uint8_t *expected = picture_of(first, picture), *pixels = picture_of(second, picture);
            assert_memory_equal(pixels, expected, (size_t)picture.width * picture.height * 4);
            free(expected);
            free(pixels);
            OK(sturnus_step(first, 30, &last_error));
            OK(sturnus_step(second, 30, &last_error));
            REQUIRE(hash_of(first) == hash_of(second), "%s differs", name);
        }
        free_checkpoint(&checkpoint);
        free(bytes);
        sturnus_destroy(first);
        sturnus_destroy(second);
    }
}

TEST(the_version_1_file_opens_whole) {
    sturnus_simulation *simulation = NULL;
    sturnus_flock expected;
    OK(sturnus_resume(DATA "version1.checkpoint", &on_cpu, &simulation, NULL, &last_error));
    OK(sturnus_flock_read(DATA "version1.csv", &expected, &last_error));
    sturnus_flock flock = birds_of(simulation);
    assert_int_equal(flock.count, expected.count);
    assert_memory_equal(flock.birds, expected.birds, flock.count * sizeof *flock.birds);
    assert_int_equal(sturnus_describe(simulation).step, 130);
    NEAR(number_of(simulation->scene, "obstacle.mast.radius"), 2.5, 0);

    // Written again, all but the scene's text is as it was: nothing was dropped on the way in.
    char *old = NULL;
    size_t old_size = 0, size = 0;
    OK(read_whole_file(DATA "version1.checkpoint", 1 << 20, NULL, &old, &old_size, &last_error));
    uint8_t *bytes = checkpoint_of(simulation, &size);
    const char *records = memmem(old, old_size, "step\0\0", 6);
    REQUIRE(records && memmem(bytes, size, records, old_size - 4 - (size_t)(records - old)),
            "the state has changed");
    OK(sturnus_step(simulation, 10, &last_error));
    free(old);
    free(bytes);
    sturnus_flock_free(&flock);
    sturnus_flock_free(&expected);
    sturnus_destroy(simulation);
}

static void seal(uint8_t *bytes, size_t size) {
    memcpy(bytes + size - 4, &(uint32_t){libdeflate_crc32(0, bytes, size - 4)}, 4);
}

TEST(any_cut_or_flipped_bit_is_refused_and_an_unknown_record_is_not) {
    sturnus_simulation *simulation = simulation_of(scene_of("starling flock.birds=9"), &on_cpu, NULL);
    size_t size = 0;
    uint8_t *bytes = checkpoint_of(simulation, &size),
            *longer = memcpy(zeroed(size + 24, 1), bytes, size - 4);
    for (size_t i = 0; i < size; i++) {
        REFUSED(parse(bytes, i), i ? "cut short" : "not a Sturnus checkpoint");
        bytes[i] ^= (uint8_t)(1 << i % 8);
        REFUSED(parse(bytes, size), "checkpoint");
        bytes[i] ^= (uint8_t)(1 << i % 8);
    }
    memcpy(longer + size - 4, "future", 7);
    seal(longer, size + 24);
    OK(parse(longer, size + 24));
    bytes[12] = 2;
    seal(bytes, size);
    REFUSED(parse(bytes, size), "format version 2");
    free(bytes);
    free(longer);
    sturnus_destroy(simulation);
}

TEST(each_field_is_read_by_its_name_wherever_it_is_stored) {
    sturnus_simulation *simulation =
        simulation_of(scene_of("murmuration flock.birds=9 starling.own_turn=true"), &on_cpu, NULL);
    OK(sturnus_step(simulation, 3, &last_error));
    size_t size = 0, turn = place_of_field(&simulation->fields, "turn"), push = simulation->fields.push;
    uint8_t *bytes = checkpoint_of(simulation, &size), *names = memmem(bytes, size, "turn push", 9);
    assert_non_null(names);
    Checkpoint straight, swapped;
    OK(parse_checkpoint(bytes, size, NULL, &straight, &last_error));
    for (size_t i = 0; i < 9; i++) names[i] = (uint8_t) "push turn"[i];
    seal(bytes, size);
    OK(parse_checkpoint(bytes, size, NULL, &swapped, &last_error));
    const size_t array = 9 * sizeof(uint32_t);
    assert_memory_not_equal(straight.snapshot.state + 9 * turn, straight.snapshot.state + 9 * push, array);
    assert_memory_equal(swapped.snapshot.state + 9 * turn, straight.snapshot.state + 9 * push, array);
    assert_memory_equal(swapped.snapshot.state + 9 * push, straight.snapshot.state + 9 * turn, array);
    names[0] = 'b';
    seal(bytes, size);
    REFUSED(parse(bytes, size), "lacks the field 'push'");
    free_checkpoint(&straight);
    free_checkpoint(&swapped);
    free(bytes);
    sturnus_destroy(simulation);
}

TEST(a_checkpoint_at_any_step_between_two_choices_resumes_exactly_and_is_checked) {
    uint64_t expected = hash_after(scene_of("starling flock.birds=70"), &on_cpu, NULL, 10);
    assert_int_not_equal(
        expected, hash_after(scene_of("starling flock.birds=70 starling.attention=0"), &on_cpu, NULL, 10));
    sturnus_simulation *first = simulation_of(scene_of("starling flock.birds=70"), &on_cpu, NULL),
                       *second = NULL;
    for (uint32_t step = 1; step <= 4; step++) {
        size_t size = 0;
        Checkpoint checkpoint;
        OK(sturnus_step(first, 1, &last_error));
        uint8_t *bytes = checkpoint_of(first, &size);
        OK(parse_checkpoint(bytes, size, NULL, &checkpoint, &last_error));
        OK(restore_snapshot(context_for(&on_cpu), checkpoint.scene, &checkpoint.snapshot, &second,
                            &last_error));
        assert_int_equal(hash_of(second), hash_of(first));
        OK(sturnus_step(second, 10 - step, &last_error));
        assert_int_equal(hash_of(second), expected);
        if (step < 4) { // the last record holds the neighbours
            memcpy(bytes + size - 8, &(uint32_t){70}, 4);
            seal(bytes, size);
            REFUSED(parse(bytes, size), "does not exist");
        }
        free_checkpoint(&checkpoint);
        free(bytes);
        sturnus_destroy(second);
    }
    sturnus_destroy(first);
}

TEST(a_copy_made_between_two_updates_flies_the_same) {
    sturnus_simulation *simulation = simulation_of(scene_of("murmuration flock.birds=3000"), &on_cpu, NULL),
                       *copy = NULL;
    OK(sturnus_step(simulation, 6, &last_error));
    OK(sturnus_copy(simulation, &on_cpu, &copy, &last_error));
    OK(sturnus_step(copy, 9, &last_error));
    assert_int_equal(hash_of(copy), hash_after(scene_of("murmuration flock.birds=3000"), &on_cpu, NULL, 15));
    sturnus_destroy(copy);
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
