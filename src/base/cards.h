// The graphics cards that the operating system knows of, with or without an OpenCL driver.
#ifndef BASE_CARDS_H
#define BASE_CARDS_H
#include "base/status.h"

enum { VENDOR_NVIDIA = 0x10de, VENDOR_AMD = 0x1002, VENDOR_INTEL = 0x8086 };

typedef struct {
    uint32_t vendor, model; // The PCI ids.
    char name[128];         // The model's name. It is empty if the system has no list of names.
    char node[64];          // The device file through which drivers reach it.
    bool forbidden;         // If true, this user may not open that file.
} Card;

// Lists the cards, and returns how many it filled in.
size_t list_cards(Card *cards, size_t capacity);

#endif
