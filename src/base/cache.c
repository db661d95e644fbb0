// See cache.h. An entry is its bytes, and then their CRC-32.
#include "base/cache.h"
#include "base/files.h"

#include <inttypes.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_ENTRY ((size_t)64 << 20)

uint64_t name_with(uint64_t name, const char *text) {
    do name = (name ^ (unsigned char)*text ^ name >> 31) * 0x9e3779b97f4a7c15U + 1;
    while (*text++);
    return name;
}

static bool find_entry(uint64_t name, bool to_write, char path[LONGEST_PATH]) {
    const char *cache = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    bool named = cache && *cache == '/';
    if (!named && !(home && *home)) return false;
    int length = snprintf(path, LONGEST_PATH, "%s%s/sturnus", named ? cache : home, named ? "" : "/.cache");
    if (length > LONGEST_PATH - 64 || (to_write && make_folder(path, NULL) != STURNUS_OK)) return false;
    snprintf(path + length, 64, "/%016" PRIx64, name);
    return true;
}

void *recall(uint64_t name, size_t *size) {
    char path[LONGEST_PATH], *bytes = NULL;
    uint32_t checksum = 0;
    if (!find_entry(name, false, path) ||
        read_whole_file(path, LARGEST_ENTRY, NULL, &bytes, size, NULL) != STURNUS_OK)
        return NULL;
    if (*size > sizeof checksum) {
        *size -= sizeof checksum;
        memcpy(&checksum, bytes + *size, sizeof checksum);
        if (checksum == libdeflate_crc32(0, bytes, *size)) return bytes;
    }
    free(bytes);
    return NULL;
}

void remember(uint64_t name, const void *bytes, size_t size) {
    char path[LONGEST_PATH];
    sturnus_file *file = NULL;
    if (!find_entry(name, true, path) || sturnus_file_begin(path, true, &file, NULL) != STURNUS_OK) return;
    uint32_t checksum = libdeflate_crc32(0, bytes, size);
    fwrite(bytes, 1, size, sturnus_file_stream(file));
    fwrite(&checksum, sizeof checksum, 1, sturnus_file_stream(file));
    sturnus_file_commit(file, NULL);
}
