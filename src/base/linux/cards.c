// See cards.h. Linux lists a render node for each card that can compute.
#include "base/cards.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FIRST_RENDER_NODE 128
#define RENDER_NODES 64

static uint32_t read_id(int node, const char *which) {
    char path[96], text[16] = "";
    snprintf(path, sizeof path, "/sys/class/drm/renderD%d/device/%s", node, which);
    FILE *file = fopen(path, "r");
    if (!file) return 0;
    uint32_t id = fgets(text, sizeof text, file) ? (uint32_t)strtoul(text, NULL, 16) : 0;
    fclose(file);
    return id;
}

// Looks up a card's name. The list of PCI ids has a line for each vendor, and under it an indented one for
// each model.
static void name_card(Card *card) {
    FILE *list = fopen("/usr/share/misc/pci.ids", "r");
    if (!list) list = fopen("/usr/share/hwdata/pci.ids", "r");
    if (!list) return;
    char line[256], vendor[16], model[16];
    snprintf(vendor, sizeof vendor, "%04x  ", card->vendor);
    size_t length = (size_t)snprintf(model, sizeof model, "\t%04x  ", card->model);
    for (bool ours = false; !*card->name && fgets(line, sizeof line, list);) {
        if (!strchr("\t#\n", *line)) ours = strncmp(line, vendor, strlen(vendor)) == 0;
        if (ours && strncmp(line, model, length) == 0)
            snprintf(card->name, sizeof card->name, "%.*s", (int)strcspn(line + length, "\n"), line + length);
    }
    fclose(list);
}

size_t list_cards(Card *cards, size_t capacity) {
    size_t count = 0;
    for (int node = FIRST_RENDER_NODE; node < FIRST_RENDER_NODE + RENDER_NODES && count < capacity; node++) {
        Card card = {.vendor = read_id(node, "vendor")};
        if (!card.vendor) continue;
        card.model = read_id(node, "device");
        snprintf(card.node, sizeof card.node, "/dev/dri/renderD%d", node);
        card.forbidden = access(card.node, R_OK | W_OK) != 0 && errno == EACCES;
        name_card(&card);
        cards[count++] = card;
    }
    return count;
}
