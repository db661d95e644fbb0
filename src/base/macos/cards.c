// See cards.h. macOS has its own OpenCL driver for every GPU, so there is never a card to advise on.
#include "base/cards.h"

size_t list_cards(Card *cards, size_t capacity) {
    (void)cards, (void)capacity;
    return 0;
}
