// Trackers' files. Unless said otherwise, each holds birds 2 m apart that fly abreast at 10 m/s.
#include "support.h"

#define METRIC(key) sturnus_study_figure(study, key, 0)

static sturnus_tracks *tracks;
static sturnus_study *study;

// From the file of that name, or else from the text itself.
static sturnus_status open_tracks(const char *text, sturnus_reading reading) {
    char path[1024];
    sturnus_study_free(study);
    sturnus_tracks_free(tracks);
    study = NULL;
    snprintf(path, sizeof path, DATA "tracks/%s", text);
    TRY(strchr(text, '\n')
            ? sturnus_tracks_parse(text, strlen(text), "made.csv", &reading, &tracks, &last_error)
            : sturnus_tracks_read((const char *[]){path}, 1, &reading, &tracks, &last_error));
    return sturnus_study_tracks(tracks, NULL, NULL, &study, &last_error);
}

TEST(each_kind_of_file_gives_the_usual_figures) {
    static const struct {
        const char *text;
        sturnus_reading reading;
    } cases[] = {
        {"row-id-and-track.csv", {.fps = 10}},
        {"centiseconds.txt", {.up = 'z'}},
        {"extra-header-rows.csv", {0}},
        {"id-called-individual.csv", {0}},
        {"inf-for-lost.csv", {0}},
        {"wide.csv", {0}},
        {"wide-pose.csv", {.fps = 10}},
        {"dump.lammpstrj", {0}},
        {"wrapped.csv", {.fps = 10, .wrap = "20"}},
        {"longitude-latitude.csv", {0}},
        {"pair.trc", {0}},
        {"unnamed_last.csv", {0}},
        {"repeated_fix.csv", {0}},
        {"image_number.txt", {.fps = 1}},
        // Which is the animal.
        {"id,t,x,y,beast,kind\n1,0,0,0,p,7\n2,0,0,2,q,7\n3,1,10,2,q,7\n4,1,10,0,p,7\n", {0}},
        {"frame,particle,x,y,frame,particle\n0,0,0,0,0,0\n0,1,0,2,0,1\n1,1,1,2,1,1\n1,0,1,0,1,0\n",
         {.fps = 10}},
        {"bird,id,t,x,y\nstarling,1,0,0,0\nstarling,2,0,0,2\nstarling,1,1,10,0\nstarling,2,1,10,2\n", {0}},
        // These start as Sturnus's own files do.
        {"id,x,y,z,vx,vy,vz,t\n0,0,0,0,10,0,0,0\n1,0,2,0,10,0,0,0\n0,10,0,0,10,0,0,1\n1,10,2,0,10,0,0,1\n",
         {0}},
        {"id,x,y,z,vx,vy,vz,t,track\n0,0,0,0,10,0,0,0,7\n1,0,2,0,10,0,0,0,8\n2,1,0,0,10,0,0,1,7\n3,1,2,0,10,"
         "0,0,1,8\n",
         {.columns = "id=track"}},
        {"1,5,0,0\n1,6,0,2\n2,5,1,0\n2,6,1,2\n", {.columns = "frame=1,id=2,x=3,y=4", .fps = 10}},
        {"when,who,u,w\n0,a,0,0\n0,b,0,200\n100,a,100,0\n100,b,100,200\n",
         {.columns = "time=when,x=u,y=w", .unit = "cm,ms"}},
        // Units.
        {"x（cm）,y［cm］,u（km/h）,vy\n0,0,36,0\n0,200,36,0\n", {.columns = "vx=u（km/h）"}},
        {"time_ms,id,x_mm,y_mm\n0,1,0,0\n0,2,0,2000\n50,1,500,0\n50,2,500,2000\n", {0}},
        {"t\tid\tX\tY\nmin\t\tkm\tkm\n0\t1\t0\t0\n0\t2\t0\t0.002\n1\t1\t0.6\t0\n1\t2\t0.6\t0.002\n", {0}},
        {"X#wcentroid (cm),Y#wcentroid (cm),VX (km/h),VY (km/h)\n0,0,36,0\n0,200,36,0\n", {0}},
        {"x [px],y [px],vx [px/frame],vy [px/frame]\n0,0,4,0\n0,20,4,0\n", {.unit = "0.1m", .fps = 25}},
        {"x,y,t,track\n(micron),(micron),(frame),\n0,0,0,1\n0,2e6,0,2\n1e6,0,1,1\n1e6,2e6,1,2\n",
         {.fps = 10}},
        {"t,id,x,y\n,,,\n \nT,Id,X,Y\n\n(s),,(cm),(cm)\n0,1,0,0\n0,2,0,200\n1,1,1000,0\n1,2,1000,200\n", {0}},
        // Numbers and clocks.
        {"t,id,x,y\n0,1,\"1,240.75\",0\n0,2,\"1,240.75\",2\n0.925,1,\"1,250\",0\n0.925,2,\"1,250\",2\n", {0}},
        {"t;id;x;y\n0;1;1.240,5;0\n0;2;1 240,5;2\n0,95;1;1.250;0\n0,95;2;1'250;2\n", {0}},
        {"datetime,id,x,y\n2020-02-29T23:59:59.5Z,1,0,0\n2020-02-29T23:59:59.5Z,2,0,2\n"
         "2020-03-01T01:00:00.5+01:00,1,10,0\n2020-03-01 00:00:00.500,2,10,2\n",
         {0}},
        {"date,time,id,x,y\n31/12/2021,23:59:59,1,0,0\n31/12/2021,23:59:59,2,0,2\n01/01/"
         "2022,00:00:01,1,20,0\n01/01/2022,00:00:01,2,20,2\n",
         {0}},
        {"timestamp,id,x,y\n1600000000000,1,0,0\n1600000000000,2,0,2\n1600000000500,1,5,0\n1600000000500,2,5,"
         "2\n",
         {0}},
        // At 60 degrees north a degree is 55,800.0 m east and 111,412.3 m north; across the date line.
        {"time,id,lat,lon\n0,1,60,179.9999\n0,2,60.00001795134,179.9999\n1,1,60,-179.9999207885\n1,2,60."
         "00001795134,-179.9999207885\n",
         {0}},
        // Columns a bird.
        {"fish1_head_x,fish1_head_y,fish1_tail_x,fish1_tail_y,fish2_head_x,fish2_head_y,fish2_tail_x,fish2_"
         "tail_y\n0,0,0,0,0,9,0,2\n0,0,1,0,0,9,1,2\n",
         {.columns = "part=tail", .fps = 10}},
        {",Ada,,Bo,\ntime,x,y,x,y\n0,0,0,0,2\n1,10,0,10,2\n2,20,0,,\n", {0}},
        {"ITEM: TIME\n0\nITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp ff\n-10 10\n0 "
         "20\n0 1\nITEM: ATOMS id xs ys zs\n"
         "1 0.9 0.95 0\n2 0.9 0.05 0\nITEM: TIME\n0.4\nITEM: TIMESTEP\n80\nITEM: NUMBER OF ATOMS\n2\nITEM: "
         "BOX BOUNDS pp pp ff\n-10 10\n0 20\n0 1\n"
         "ITEM: ATOMS id xs ys zs\n2 0.1 0.05 0\n1 0.1 0.95 0\n",
         {0}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        REQUIRE(open_tracks(cases[i].text, cases[i].reading) == STURNUS_OK, "%s: %s", cases[i].text,
                last_error.message);
        double speed = METRIC("speed").mean, order = METRIC("polarisation").mean,
               nearest = METRIC("nearest_distance").mean;
        REQUIRE(fabs(speed - 10) < 1e-3 && fabs(order - 1) < 1e-6 && fabs(nearest - 2) < 1e-3,
                "%s gives %g, %g and %g\n%s", cases[i].text, speed, order, nearest,
                sturnus_tracks_describe(tracks).account);
    }
}

TEST(a_figure_rests_only_on_the_frames_that_can_give_it) {
    OK(open_tracks("turned-box.csv", (sturnus_reading){0}));
    NEAR(METRIC("middle_to_thinnest").mean, 3, 1e-5);
    NEAR(METRIC("longest_to_thinnest").mean, 6, 1e-5);
    NEAR(METRIC("tilt").mean, 0.9962, 1e-4);
    OK(open_tracks("three-birds.csv", (sturnus_reading){.frames = "3:7"}));
    assert_true(isnan(METRIC("tilt").mean) && METRIC("nearest_distance").frames == 5 &&
                !METRIC("nearest_distance").why);
    assert_string_equal(METRIC("tilt").why, "fewer than 8 birds");
    OK(open_tracks("one-at-rest.csv", (sturnus_reading){0}));
    NEAR(METRIC("polarisation").mean, 1, 1e-9);
    OK(open_tracks("eight-fish.csv", (sturnus_reading){0}));
    BETWEEN(METRIC("correlation_length").mean, 5, 20);
    OK(open_tracks("frame,x,y,vx,vy\n0,0,0,1,0\n0,0,1,-1,0\n1,0,0,1,0\n", (sturnus_reading){0}));
    assert_true(METRIC("polarisation").mean == 0 && METRIC("polarisation").frames == 1 &&
                METRIC("speed").frames == 2);
    OK(open_tracks("time,id,x,y\n0,1,0,0\n0.3,2,0,2\n1,1,10,0\n1.3,2,10,2\n2,1,20,0\n",
                   (sturnus_reading){0})); // two clocks
    NEAR(METRIC("speed").mean, 10, 1e-6);
}

TEST(what_may_be_wrong_is_said_and_what_is_ambiguous_names_its_option) {
    static const char *const warned[][2] = {{"wrapped.csv", "--wrap"},
                                            {"x (px),y (px)\n0,0\n0,2\n", "--unit"},
                                            {"x,y\n(furlong),(furlong)\n0,0\n0,2\n", "'furlong'"},
                                            {"head_x,head_y,tail_x,tail_y\n0,0,1,1\n", "part=tail"}};
    for (size_t i = 0; i < COUNT_OF(warned); i++) {
        OK(open_tracks(warned[i][0], (sturnus_reading){.fps = 10}));
        REQUIRE(strstr(sturnus_tracks_describe(tracks).warnings, warned[i][1]), "no word of %s",
                warned[i][1]);
    }
    REFUSED(open_tracks("t (jiffy),id,x,y\n0,1,0,0\n", (sturnus_reading){0}), "--unit");
    REFUSED(open_tracks("x,y,vx (furlongs),vy\n0,0,1,1\n", (sturnus_reading){0}), "vx=none");
    REFUSED(open_tracks("x,y,x\n0,0,1\n", (sturnus_reading){0}), "--columns x=3");
    REFUSED(open_tracks("wide.csv", (sturnus_reading){.columns = "id=name"}), "the columns are: seconds, x1");
    REFUSED(open_tracks("wide.csv", (sturnus_reading){.columns = "colour=x1"}), "takes pairs");
    REFUSED(open_tracks("wide.csv", (sturnus_reading){.unit = "parsec"}), "--unit takes");
    REFUSED(open_tracks("wide.csv", (sturnus_reading){.wrap = "big"}), "--wrap takes");
    REFUSED(open_tracks("wide.csv", (sturnus_reading){.frames = "9:"}), "run from 0 to 3");
}

TEST(a_guessed_id_or_clock_must_be_borne_out_by_the_file) {
    static const char *const at_10[] = {
        "trial_time.txt", "one_animal.csv", "logger_a.csv", "t,x,y\n0,0,0\n1,10,0\n1,10,0\n2,20,0\n",
        "Zeit (s),x,y\n0,0,0\n1,10,0\n2,20,0\n",
        // Each animal has its own clock.
        "t,x,y,beast\n0,0,0,p\n0.5,5,2,q\n1,10,0,p\n1.5,15,2,q\n2,20,0,p\n2.5,25,2,q\n"};
    for (size_t i = 0; i < COUNT_OF(at_10); i++) {
        OK(open_tracks(at_10[i], (sturnus_reading){0}));
        REQUIRE(fabs(METRIC("speed").mean - 10) < 1e-6 && METRIC("birds").mean == 1, "%s is misread",
                at_10[i]);
    }
    static const char *const refused[][2] = {
        {"t,a,b,x,y\n0,1,1,0,0\n0,2,2,0,2\n1,1,2,1,0\n1,2,1,1,2\n", "--columns id="},
        {"Zeit,x,y\n0,0,0\n1,10,0\n2,20,0\n", "time=Zeit"},
        {"Bild,id,x,y\n0,1,0,0\n0,2,0,2\n1,1,10,0\n1,2,10,2\n", "--columns frame="},
        {"time,id,x,y\n0,a,0,0\n0,a,0,1\n", "same id"},
        {"t,x,y\n0,0,0\n1,0,90\n2,1,0\n3,1,90\n4,2,0\n5,2,90\n6,3,0\n7,3,90\n", "--columns id="}};
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        REFUSED(open_tracks(refused[i][0], (sturnus_reading){0}), refused[i][1]);
    OK(open_tracks("Zeit,x,y\n0,0,0\n1,10,0\n2,20,0\n", (sturnus_reading){.columns = "time=none"}));
    NEAR(METRIC("birds").mean, 3, 0);
    OK(open_tracks("id,x,y,arrival_time\n0,0,0,1\n1,10,0,2\n2,20,0,3\n", (sturnus_reading){0}));
    NEAR(METRIC("birds").mean, 3, 0);

    sturnus_tracks *loggers = NULL;
    sturnus_study_free(study);
    OK(sturnus_tracks_read((const char *[]){DATA "tracks/logger_a.csv", DATA "tracks/logger_b.csv"}, 2, NULL,
                           &loggers, &last_error));
    OK(sturnus_study_tracks(loggers, NULL, NULL, &study, &last_error));
    NEAR(METRIC("speed").mean, 10, 1e-6);
    NEAR(METRIC("nearest_distance").mean, 2, 1e-6);
    sturnus_tracks_free(loggers);
}

int main(void) { return RUN_TESTS(); }
