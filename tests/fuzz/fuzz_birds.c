// Any file is either refused, or a flock of finite birds.
#include "support.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    sturnus_flock flock;
    sturnus_analysis analysis;
    sturnus_analyze_text(bytes, size, "fuzz", 1, 10, &analysis, &last_error);
    sturnus_tracks *tracks = NULL;
    const sturnus_reading odd = {.columns = "x=1,y=2", .unit = "mm", .wrap = "7", .frames = "0:", .up = 'z'};
    sturnus_tracks_parse(bytes, size, "fuzz", &odd, &tracks, &last_error);
    sturnus_tracks_free(tracks);
    if (sturnus_flock_parse(bytes, size, "fuzz", &flock, &last_error) != STURNUS_OK) return 0;
    for (size_t id = 0; id < flock.count; id++)
        if (!isfinite(gap_between(flock.birds[id].position, flock.birds[id].velocity))) abort();
    if (flock.count == 0) abort();
    sturnus_flock_free(&flock);
    return 0;
}
