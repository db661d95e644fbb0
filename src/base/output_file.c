// Atomic output files. Each is written as a draft, and gets its name in one step when it is complete.
#include "base/files.h"
#include "base/machine.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct sturnus_file {
    Draft draft;
    bool replace;
    bool direct; // If true, it is a pipe or a device, which is written directly.
    bool named;  // If true, it has been committed with `length` bytes.
    int64_t length;
    char path[LONGEST_PATH];
};

static sturnus_status refuse_existing(const char *path, sturnus_error *error) {
    return BAD_INPUT(error, "'%s' already exists; choose another name, or pass --force to replace it", path);
}

// The draft is a hidden file beside the final one. Its name holds whole characters from the start of that
// one's.
static void name_draft(sturnus_file *file) {
    const char *name = file_name(file->path);
    size_t kept = strnlen(name, 100);
    while (kept && (name[kept] & 0xc0) == 0x80) kept--;
    snprintf(file->draft.path, sizeof file->draft.path, "%.*s.%.*s.%" PRIu32 "-%" PRIxPTR ".part",
             folder_length(file->path), file->path, (int)kept, name, process_id(), (uintptr_t)file);
}

static sturnus_status open_stream(sturnus_file *file, const char *path, sturnus_error *error) {
    if (!*path || strlen(path) >= sizeof file->path)
        return BAD_INPUT(error, "an output's name is empty or too long");
    snprintf(file->path, sizeof file->path, "%s", path);
    bool to_output = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    PathStatus status = to_output ? (PathStatus){.kind = PATH_SPECIAL} : status_of_path(path);
    if (status.kind == PATH_FOLDER) return BAD_INPUT(error, "'%s' is a folder; give a file name", path);
    if (status.kind == PATH_FILE && !file->replace) return refuse_existing(path, error);
    // Replace the file that a link points to, and keep the link.
    if (status.kind == PATH_FILE) resolve_path(path, file->path);
    file->direct = status.kind == PATH_SPECIAL;
    name_draft(file);

    if (to_output) fflush(stdout);
    if (file->direct) file->draft.stream = to_output ? open_standard_output() : open_file(path, "wb");
    if (file->direct ? file->draft.stream != NULL : open_draft(&file->draft)) return STURNUS_OK;
    bool full = errno == ENOSPC || errno == EDQUOT;
    set_message(error, "cannot write '%s': %s; %s", path, strerror(errno),
                full ? "free some space" : "choose a folder that exists and is writable");
    return full ? STURNUS_FAILED : STURNUS_BAD_INPUT;
}

sturnus_status sturnus_file_begin(const char *path, bool replace, sturnus_file **file, sturnus_error *error) {
    *file = calloc(1, sizeof **file);
    if (!*file) return OUT_OF_MEMORY(error);
    (*file)->replace = replace;
    sturnus_status status = open_stream(*file, path, error);
    if (status != STURNUS_OK) {
        sturnus_file_abandon(*file);
        *file = NULL;
    }
    return status;
}

sturnus_status begin_scratch_file(sturnus_file **file, sturnus_error *error) {
    char folder[LONGEST_PATH];
    *file = calloc(1, sizeof **file);
    if (!*file) return OUT_OF_MEMORY(error);
    temporary_folder(folder);
    snprintf((*file)->path, LONGEST_PATH, "%.4000s/sturnus", folder);
    name_draft(*file);
    if (open_draft(&(*file)->draft)) return STURNUS_OK;
    set_message(error, "cannot make a temporary file in '%.800s': %s", folder, strerror(errno));
    free(*file);
    *file = NULL;
    return STURNUS_FAILED;
}

FILE *sturnus_file_stream(sturnus_file *file) { return file->draft.stream; }

const char *path_for_child(const sturnus_file *file) {
    return file->direct ? file->path : file->draft.unnamed ? "/dev/stdout" : file->draft.path;
}

sturnus_status sturnus_file_settle(sturnus_file *file, sturnus_error *error) {
    FILE *stream = file->draft.stream;
    bool written = fflush(stream) == 0 && !ferror(stream);
    // Sync before replacing a file, or a power cut could lose both the old one and the new.
    if (written && !file->direct && file->replace) written = sync_file(stream);
    if (!written ||
        (!file->direct && !file->named && !publish_draft(&file->draft, file->path, file->replace)))
        return errno == EEXIST ? refuse_existing(file->path, error)
                               : FAILED(error, "cannot write '%s': %s%s", file->path, strerror(errno),
                                        errno == EACCES ? "; close any program that has it open" : "");
    file->named = !file->direct;
    file->length = ftello(stream);
    return STURNUS_OK;
}

sturnus_status sturnus_file_commit(sturnus_file *file, sturnus_error *error) {
    sturnus_status status = sturnus_file_settle(file, error);
    sturnus_file_abandon(file);
    return status;
}

sturnus_status sturnus_file_continue(const char *path, uint64_t length, sturnus_file **file,
                                     sturnus_error *error) {
    FILE *stream = open_file(path, "r+b");
    *file = NULL;
    if (!stream) return BAD_INPUT(error, "cannot carry on '%s': %s", path, strerror(errno));
    if (truncate_file(path, length) && fseeko(stream, 0, SEEK_END) == 0) *file = calloc(1, sizeof **file);
    if (!*file) {
        set_message(error, "cannot carry on '%s': %s", path, strerror(errno));
        fclose(stream);
        return STURNUS_FAILED;
    }
    **file = (sturnus_file){.draft.stream = stream, .named = true, .length = (int64_t)length};
    snprintf((*file)->path, sizeof(*file)->path, "%s", path);
    return STURNUS_OK;
}

void sturnus_file_abandon(sturnus_file *file) {
    if (!file) return;
    if (file->draft.stream) {
        bool grown = file->named && ftello(file->draft.stream) != file->length;
        fclose(file->draft.stream);
        if (grown) truncate_file(file->path, (uint64_t)file->length);
        if (!file->direct && !file->draft.unnamed && !file->named) remove_file(file->draft.path);
    }
    free(file);
}
