// Advice on what to install for a graphics card that OpenCL cannot reach.
#include "base/advice.h"
#include "backend/opencl/opencl.h"
#include "base/cards.h"

#include <stdlib.h>

#define MAX_CARDS 16

static bool is_reached(const Card *card, const OpenclDevice *devices, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (devices[i].description.is_gpu && devices[i].vendor == card->vendor &&
            !*devices[i].description.problem)
            return true;
    return false;
}

static void advise(const Card *card, const char *driver, char *text, size_t size) {
    if (card->forbidden)
        snprintf(
            text, size,
            "you may not open %s; join the group render (sudo usermod -aG render $USER), and log in again",
            card->node);
    else if (getenv("OCL_ICD_VENDORS"))
        snprintf(text, size, "OCL_ICD_VENDORS limits the drivers; unset it, or install %s", driver);
    else
        snprintf(text, size, "install %s", driver);
}

bool sturnus_unreached_gpus(char *text, size_t size) {
    const struct {
        uint32_t vendor;
        const char *name, *driver;
    } vendors[] = {{VENDOR_NVIDIA, "NVIDIA", system_advice.nvidia},
                   {VENDOR_AMD, "AMD", system_advice.amd},
                   {VENDOR_INTEL, "Intel", system_advice.intel}};
    Card cards[MAX_CARDS];
    OpenclDevice devices[MAX_DEVICES];
    size_t card_count = list_cards(cards, MAX_CARDS), device_count = card_count ? find_devices(devices) : 0,
           used = 0;
    if (size) *text = '\0';
    for (const Card *card = cards; card < cards + card_count; card++) {
        for (size_t v = 0; v < COUNT_OF(vendors); v++) {
            if (vendors[v].vendor != card->vendor || is_reached(card, devices, device_count)) continue;
            char remedy[256];
            advise(card, vendors[v].driver, remedy, sizeof remedy);
            used += (size_t)snprintf(used < size ? text + used : NULL, used < size ? size - used : 0,
                                     "%sOpenCL cannot reach the GPU %s %s%s(%04x:%04x): %s", used ? "\n" : "",
                                     vendors[v].name, card->name, *card->name ? " " : "", card->vendor,
                                     card->model, remedy);
        }
    }
    return used > 0;
}
