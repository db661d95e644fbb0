// Bird files, as we write them and as people save them.
#include "support.h"

static sturnus_status parse(const char *text, sturnus_flock *flock) {
    return sturnus_flock_parse(text, strlen(text), "test.csv", flock, &last_error);
}

static const sturnus_bird two_birds[] = {{{1.5F, -2, 3}, {4, 5, 6}}, {{7, 8, 9}, {0.25F, 0, -1}}};

static void expect_two_birds(const void *bytes, size_t size) {
    sturnus_flock flock;
    OK(sturnus_flock_parse(bytes, size, "test.csv", &flock, &last_error));
    REQUIRE(flock.count == 2 && !flock.positions_only, "misread: %s", (const char *)bytes);
    assert_memory_equal(flock.birds, two_birds, sizeof two_birds);
    sturnus_flock_free(&flock);
}

TEST(any_flock_reads_back_exactly) {
    uint64_t chance = 1;
    sturnus_flock flock = random_flock(&chance, 3000, 3, 2, 1), again;
    for (size_t i = 0; i < flock.count; i++)
        flock.birds[i].position[i % 3] *= (float)pow(10, uniform(&chance, -20, 14));
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memory(&text, &size);
    sturnus_flock_print_csv(&flock, stream);
    assert_true(close_memory(stream, &text, &size));
    OK(parse(text, &again));
    assert_int_equal(again.count, flock.count);
    assert_memory_equal(again.birds, flock.birds, flock.count * sizeof *flock.birds);
    free(text);
    sturnus_flock_free(&flock);
    sturnus_flock_free(&again);
}

TEST(a_file_reads_the_same_however_it_was_saved) {
    static const char *const files[] = {
        "id,x,y,z,vx,vy,vz\n0,1.5,-2,3,4,5,6\n1,7,8,9,0.25,0,-1\n",
        "\xef\xbb\xbfID,X,Y,Z,VX,VY,VZ\r\n0,1.5,-2,3,4,5,6\r\n1,7,8,9,0.25,0,-1",
        "x,y,z,vx,vy,vz\r1.5,-2,3,4,5,6\r7,8,9,.25,0,-1\r",
        "sep=;\nid;x;y;z;vx;vy;vz\n1;1,5;-2;3;4;5;6\n;;;;;;\n2;7;8;9;0,25;0;-1\n",
        "id\tx\ty\tz\tvx\tvy\tvz\n20\t7\t8\t9\t0.25\t0\t-1\n10\t1.5\t-2\t3\t4\t5\t6\n",
        "\"vz\",\"note\",\"x\",\"y\",\"z\",\"vx\",\"vy\"\n\"6\",\"a, "
        "\"\"b\"\"\nc\",\"1,5\",-2,3,4,5\n-1,,7,8,9,\"0,25\",0\n",
        "Roost at Malm\xf6, x and y in m\n\n# x, y and z are metres\nx (m), y (m), z (m), v_x, v_y, v_z,\n "
        "1.5, -2, 3, 4, 5, 6,\n\n# late\n7,8,9,2.5E-1,0,-1,\n",
        "# x y z vx vy vz\n1.5   \xe2\x88\x92"
        "2 3 4 5 6\n  7 8 9 +0.25 0 -1 \n",
        ",bird,x,y,z,vx,vy,vz\n0,zed,1.5,-2,3,4,5,6\n1,abe,7,8,9,0.25,0,-1\n",
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) expect_two_birds(files[i], strlen(files[i]));

    for (size_t form = 0; form < 4; form++) { // UTF-16 in both orders, with and without a mark
        unsigned char wide[200] = {0};
        size_t big = form % 2, size = form < 2 ? 2 : 0;
        if (size) wide[big] = 0xff, wide[1 - big] = 0xfe;
        for (const char *c = files[0]; *c; c++, size += 2) wide[size + big] = (unsigned char)*c;
        expect_two_birds(wide, size);
    }
}

TEST(missing_depth_is_zero_and_missing_velocities_come_from_the_scene) {
    sturnus_flock flock;
    OK(parse("y,x\n1,2\n", &flock));
    sturnus_flock started = flock_after(scene_of("boids"), &flock, 0);
    assert_memory_equal(started.birds[0].position, ((float[]){2, 1, 0}), 12);
    NEAR(gap_between(started.birds[0].velocity, (float[3]){0}), 6, 1e-5);
    sturnus_flock_free(&flock);
    sturnus_flock_free(&started);
}

TEST(a_bad_or_ambiguous_file_is_refused_with_its_line) {
    static const char *const cases[][2] = {
        {"", "no header"},
        {"1,2,3\n4,5,6\n", "no header"},
        {"x,y\n", "no birds"},
        {"x,y\n1,2\n3,four\n", "line 3: y is 'four'"},
        {"x,y\n1,inf\n", "not a finite number"},
        {"x,y\n1,2\nnan,2\n", "line 3: x is missing or not a finite"},
        {"x,y\n1,1e30\n", "beyond the limit"},
        {"x,y,z\n1,2\n", "line 2: z is missing"},
        {"x,y\n1,5,2,5\n", "4 values under a header of 2"},
        {"x,y\n\"1,234\",2\n", "thousands separator"},
        {"x;y\n1.234;2,5\n", "one decimal mark"},
        {"x,y,X\n1,2,3\n", "two columns could be 'x'"},
        {"x,y,vx\n1,2,3\n", "only some velocity"},
        {"x (px),y (px)\n1,2\n", "not in metres"},
        {"x (cubit),y (cubit)\n1,2\n", "--unit"},
        {"x (px),y (m)\n1,2\n", "do not go together"},
        {"x,y,vx,vy\n1,2,3,4\n5,6,,8\n", "line 3: a velocity is missing"},
        {"id,x,y\n7,1,2\n7,3,4\n", "line 3 has the same id as line 2"},
        {"id,x,y\n1,1,2\nTotal,1,2\n", "line 3: the id 'Total'"},
        {"frame,x,y\n0,1,2\n1,3,4\n", "a second frame"},
        {"x,y\n\"1,2\n", "never closed"},
        {"TURTLES\nwho,color,xcor,ycor\n0,15,1.5,2\n\nPATCHES\npxcor,pycor,pcolor,plabel\n-1,1,0,a\n",
         "line 6: a second table"},
        {"x,y\n1,2\n\nend1,end2,length\n0,1,5\n", "line 4: a second table"},
        {"a,b,x,y\n0,0,1,2\nend1,end2\n0,1\n", "line 3: a second table"},
        {"name,x,y\nann,1,2\nbob,lost,lost\ncy,3,4\n", "line 3: x is 'lost'"},
    };
    sturnus_flock flock;
    for (size_t i = 0; i < COUNT_OF(cases); i++) REFUSED(parse(cases[i][0], &flock), cases[i][1]);
    REFUSED(sturnus_flock_parse("PK\3\4\0\0x,y", 9, "test.xlsx", &flock, &last_error), "not a text file");
}

TEST(a_binary_file_that_is_cut_anywhere_is_refused_or_read_but_never_overrun) {
    uint64_t chance = 1;
    sturnus_flock flock = random_flock(&chance, 5, 3, 9, 3), again;
    for (int form = 0; form < 2; form++) {
        char *bytes = NULL;
        size_t size = 0;
        FILE *stream = open_memory(&bytes, &size);
        (form ? sturnus_flock_print_vtk : sturnus_flock_print_ply)(&flock, stream);
        assert_true(close_memory(stream, &bytes, &size));
        for (size_t cut = 1; cut <= size; cut++) {
            char *part = memcpy(zeroed(cut - 1, 1), bytes, cut);
            sturnus_status status = sturnus_flock_parse(part, cut, "cut", &again, &last_error);
            REQUIRE(status == STURNUS_OK ? again.count == 5 : cut < size, "cut at %zu: %s", cut,
                    last_error.message);
            if (cut == size) assert_memory_equal(again.birds, flock.birds, 5 * sizeof *flock.birds);
            sturnus_flock_free(&again);
            free(part);
        }
        free(bytes);
    }
    sturnus_flock_free(&flock);
}

int main(void) { return RUN_TESTS(); }
