// The paths and the folders of file_system.h, on Windows.
#include "base/windows/win32.h"

#include "base/files.h"

#include <ctype.h>
#include <string.h>

static bool is_separator(char c) { return c == '/' || c == '\\'; }
static bool has_drive(const char *path) { return isalpha((unsigned char)path[0]) && path[1] == ':'; }

const char *file_name(const char *path) {
    const char *name = has_drive(path) ? path + 2 : path;
    for (const char *c = name; *c; c++)
        if (is_separator(*c)) name = c + 1;
    return name;
}

// Neither C:name nor \name is quite absolute, but no folder can be put in front of them.
bool is_absolute_path(const char *path) { return is_separator(*path) || has_drive(path); }

void use_forward_slashes(char *path) {
    if (strncmp(path, "\\\\?\\", 4) == 0) return; // Windows takes a path with this mark literally.
    for (char *c = path; (c = strchr(c, '\\'));) *c = '/';
}

// Finds the path of something that exists, without links or short names.
static bool find_final_path(const char *path, char final[LONGEST_PATH]) {
    WideText wide;
    HANDLE handle =
        CreateFileW(widen_path(path, &wide), 0, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                    OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, NULL);
    if (handle == INVALID_HANDLE_VALUE) return false;
    DWORD length = GetFinalPathNameByHandleW(handle, wide.text, LONGEST_PATH, 0);
    CloseHandle(handle);
    if (length < 4 || length >= LONGEST_PATH) return false;
    // The result starts with \\?\ before a drive, and with \\?\UNC\ before a server.
    bool on_server = wcsncmp(wide.text + 4, L"UNC\\", 4) == 0;
    if (on_server) wide.text[6] = L'\\';
    narrow(wide.text + (on_server ? 6 : 4), final, LONGEST_PATH);
    return *final != '\0';
}

void resolve_path(const char *path, char resolved[LONGEST_PATH]) {
    WideText wide, whole;
    char full[LONGEST_PATH], start[LONGEST_PATH], final[LONGEST_PATH];
    DWORD length = GetFullPathNameW(widen(path, &wide), LONGEST_PATH, whole.text, NULL);
    narrow(length && length < LONGEST_PATH ? whole.text : wide.text, full, sizeof full);
    memcpy(resolved, full, sizeof full);
    // Resolve the longest start of it that exists. A drive alone would mean its current folder.
    for (size_t end = strlen(full); end > strlen("C:"); end--) {
        if (full[end] && !is_separator(full[end])) continue;
        snprintf(start, sizeof start, "%.*s", (int)end, full);
        if (!find_final_path(start, final)) continue;
        if (snprintf(resolved, LONGEST_PATH, "%s%s", final, full + end) >= LONGEST_PATH)
            memcpy(resolved, full, sizeof full);
        break;
    }
}

bool is_same_name(const char *a, const char *b) {
    WideText first, second;
    return CompareStringOrdinal(widen(a, &first), -1, widen(b, &second), -1, TRUE) == CSTR_EQUAL;
}

bool is_null_device(const char *path) { return _stricmp(path, "NUL") == 0; }

// Returns whether a name matches a pattern of * and ?, ignoring case.
static bool matches(const wchar_t *name, const wchar_t *pattern) {
    const wchar_t *after_star = NULL, *retry = NULL;
    while (*name) {
        if (*pattern == L'*') {
            after_star = ++pattern;
            retry = name;
        } else if (*pattern &&
                   (*pattern == L'?' || CompareStringOrdinal(name, 1, pattern, 1, TRUE) == CSTR_EQUAL)) {
            name++;
            pattern++;
        } else if (after_star) {
            pattern = after_star;
            name = ++retry;
        } else {
            return false;
        }
    }
    return !pattern[wcsspn(pattern, L"*")];
}

// Adds the paths that are `start` followed by a match of `pattern`. Windows would match its short names too,
// so that *.csv found a.csv2. A folder is therefore listed whole.
static void add_matches(const char *start, const char *pattern, Paths *paths) { // NOLINT(misc-no-recursion)
    char folder[LONGEST_PATH], path[LONGEST_PATH], part[LONGEST_PATH], name[4 * MAX_PATH];
    size_t wild = strcspn(pattern, "*?"), begin = wild, end = wild + strcspn(pattern + wild, "/\\");
    while (pattern[wild] && begin && !is_separator(pattern[begin - 1]) && pattern[begin - 1] != ':') begin--;
    if (snprintf(folder, sizeof folder, "%s%.*s", start, (int)begin, pattern) >= (int)sizeof folder - 1)
        return;
    if (!pattern[wild]) {
        if (status_of_path(folder).kind != PATH_MISSING) add_path(paths, folder);
        return;
    }
    WideText wide, wanted;
    WIN32_FIND_DATAW entry;
    snprintf(part, sizeof part, "%.*s", (int)(end - begin), pattern + begin);
    widen(part, &wanted);
    snprintf(path, sizeof path, "%.4090s*", folder);
    HANDLE list = FindFirstFileW(widen_path(path, &wide), &entry);
    if (list == INVALID_HANDLE_VALUE) return;
    do {
        if ((*entry.cFileName == L'.' && *part != '.') || !matches(entry.cFileName, wanted.text)) continue;
        narrow(entry.cFileName, name, sizeof name);
        if (snprintf(path, sizeof path, "%s%s", folder, name) < (int)sizeof path)
            add_matches(path, pattern + end, paths);
    } while (FindNextFileW(list, &entry));
    FindClose(list);
}

Paths find_paths(const char *folder, const char *pattern) {
    Paths paths = {0};
    add_matches(folder, pattern, &paths);
    return paths;
}

bool make_one_folder(const char *path) {
    WideText wide;
    return CreateDirectoryW(widen_path(path, &wide), NULL) || fail_with_last_error();
}

bool user_folder(UserFolder kind, char folder[LONGEST_PATH]) {
    char data[LONGEST_PATH / 2];
    return read_variable(L"LOCALAPPDATA", data, sizeof data) &&
           snprintf(folder, LONGEST_PATH, "%s\\sturnus%s", data, kind == FOLDER_OF_CACHE ? "\\cache" : "") >
               0;
}

void temporary_folder(char folder[LONGEST_PATH]) {
    WideText wide;
    narrow(GetTempPathW(LONGEST_PATH, wide.text) ? wide.text : L".", folder, LONGEST_PATH);
}

bool program_path(char path[LONGEST_PATH]) {
    WideText wide;
    narrow(GetModuleFileNameW(NULL, wide.text, LONGEST_PATH) ? wide.text : L"", path, LONGEST_PATH);
    return *path != '\0';
}
