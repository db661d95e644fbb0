// Any bytes are either refused, or a state that can be stepped and drawn. The checksum is put right first, so
// that the fuzzer gets past it.
#include "engine/checkpoint.h"
#include "support.h"

#include <libdeflate.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    uint8_t *mended = memcpy(zeroed(size, 1), bytes, size), pixels[16 * 9 * 4];
    if (size > 4) memcpy(mended + size - 4, &(uint32_t){libdeflate_crc32(0, mended, size - 4)}, 4);
    Checkpoint checkpoint;
    sturnus_simulation *simulation = NULL;
    if (parse_checkpoint(mended, size, NULL, &checkpoint, &last_error) == STURNUS_OK &&
        !*checkpoint.scene->look.background &&
        restore_snapshot(context_for(&on_cpu), checkpoint.scene, &checkpoint.snapshot, &simulation,
                         &last_error) == STURNUS_OK) {
        sturnus_draw(simulation, &(sturnus_picture){.width = 16, .height = 9}, pixels, &last_error);
        sturnus_step(simulation, 2, &last_error);
    }
    sturnus_destroy(simulation);
    free_checkpoint(&checkpoint);
    free(mended);
    return 0;
}
