// Playing tracks as a flight.
#include "support.h"

TEST(played_birds_come_and_go_and_fly_between_their_frames) {
    const char *text =
        "time,id,x,y,z\n0,a,0,0,1\n1,a,10,0,1\n1,b,10,2,1\n2,a,20,0,1\n2,b,20,2,1\n3,b,30,2,1\n";
    sturnus_tracks *tracks = NULL;
    OK(sturnus_tracks_parse(text, strlen(text), "made.csv", NULL, &tracks, &last_error));
    sturnus_scene *scene = sturnus_tracks_scene(tracks);
    sturnus_simulation *simulation = NULL, *copy = NULL;
    OK(sturnus_play_in(context_for(&on_cpu), scene, tracks, &simulation, &last_error));
    static const float moments[][3] = {
        {0.5F, 1, 0}, {1.25F, 2, 0}, {3, 1, 2}, {0.25F, 1, 0}}; // the time, the birds, the first one's y
    for (size_t i = 0; i < COUNT_OF(moments); i++) {
        OK(i < 3 ? sturnus_step(simulation, sturnus_steps_until(simulation, moments[i][0]), &last_error)
                 : sturnus_seek(simulation, moments[i][0], &last_error));
        sturnus_flock flock = birds_of(simulation);
        NEAR((double)flock.count, moments[i][1], 0);
        NEAR(gap_between(flock.birds->position, (float[]){10 * moments[i][0], moments[i][2], 1}), 0, 1e-4);
        NEAR(flock.birds->velocity[0], 10, 1e-3);
        free(picture_of(simulation, (sturnus_picture){.width = 16, .height = 9}));
        sturnus_flock_free(&flock);
    }
    REFUSED(sturnus_copy(simulation, &on_cpu, &copy, &last_error), "no flight to save");
    sturnus_destroy(simulation);
    sturnus_scene_free(scene);
    sturnus_tracks_free(tracks);
}

TEST(a_played_party_is_not_of_the_flock_until_it_has_joined) {
    const char *text = "frame,time,id,x,y,z,vx,vy,vz,status\n0,0,0,0,0,1,1,0,0,1\n0,0,1,200,0,1,-9,0,0,1\n"
                       "1,20,0,20,0,1,1,0,0,1\n1,20,1,22,0,1,-9,0,0,1\n";
    sturnus_tracks *tracks = NULL;
    OK(sturnus_tracks_parse(text, strlen(text), "made.csv", NULL, &tracks, &last_error));
    sturnus_scene *scene = scene_of("starling party.a.share=0.5 party.a.time=15");
    sturnus_simulation *simulation = NULL;
    OK(sturnus_play_in(context_for(&on_cpu), scene, tracks, &simulation, &last_error));
    for (int late = 0; late < 2; late++) {
        OK(sturnus_seek(simulation, 20 * late, &last_error));
        free(picture_of(simulation, (sturnus_picture){.width = 16, .height = 9}));
        NEAR(simulation->flock.moments[0], 21 * late, 0.01);
    }
    sturnus_destroy(simulation);
    sturnus_scene_free(scene);
    sturnus_tracks_free(tracks);
}

int main(void) { return RUN_TESTS(); }
