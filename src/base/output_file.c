// Atomic output files. Each is written as a draft, and gets its name in one step when it is complete.
// A file has one writer at a time, which holds its lock: that of the file to be replaced, and then that of
// its own.
#include "base/files.h"
#include "base/machine.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define LOCK_TRIES 4

struct sturnus_file {
    Draft draft;
    bool replace;
    bool replaces_twin; // If true, it may replace a file that has the same bytes.
    bool direct;        // If true, it is a pipe or a device, which is written directly.
    bool named;         // If true, it has been committed with `length` bytes.
    int64_t length;
    struct {
        uint64_t place;
        size_t size;
        char bytes[MOST_RESTORED];
    } restored;
    PathStatus held; // What the path named when `draft.earlier` was locked.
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

static void release_earlier(sturnus_file *file) {
    if (file->draft.earlier) fclose(file->draft.earlier);
    file->draft.earlier = NULL;
}

static bool still_holds(const sturnus_file *file) {
    PathStatus now = status_of_path(file->path);
    return file->draft.earlier && now.kind == PATH_FILE && now.volume == file->held.volume &&
           now.index == file->held.index;
}

// Locks the file that has our name, if any. Another writer may replace it meanwhile, and then the new one is
// locked. A file that cannot be opened, or a file system without locks, is no obstacle.
static sturnus_status lock_earlier(sturnus_file *file, sturnus_error *error) {
    for (int tries = 0; tries < LOCK_TRIES && !still_holds(file); tries++) {
        release_earlier(file);
        file->held = status_of_path(file->path);
        if (file->held.kind != PATH_FILE) break;
        FILE *stream = open_file(file->path, "r+b");
        if (!stream && errno != ENOMEM) stream = open_file(file->path, "rb");
        if (!stream) return errno == ENOMEM ? OUT_OF_MEMORY(error) : STURNUS_OK;
        file->draft.earlier = stream;
        if (!lock_file(stream) && errno == EAGAIN)
            return FAILED(error,
                          "another run is writing '%s'; wait for it to end, stop it, or choose another name",
                          file->path);
    }
    return STURNUS_OK;
}

static sturnus_status keep_if_ok(sturnus_file **file, sturnus_status status) {
    if (status == STURNUS_OK) return status;
    sturnus_file_abandon(*file);
    *file = NULL;
    return status;
}

sturnus_status hold_file(const char *path, sturnus_file **file, sturnus_error *error) {
    *file = NULL;
    if (!*path || strlen(path) >= LONGEST_PATH)
        return BAD_INPUT(error, "an output's name is empty or too long");
    PathStatus status = is_standard_output(path) ? (PathStatus){.kind = PATH_SPECIAL} : status_of_path(path);
    if (status.kind == PATH_FOLDER) return BAD_INPUT(error, "'%s' is a folder; give a file name", path);
    *file = calloc(1, sizeof **file);
    if (!*file) return OUT_OF_MEMORY(error);
    snprintf((*file)->path, LONGEST_PATH, "%s", path);
    (*file)->direct = status.kind == PATH_SPECIAL;
    return (*file)->direct ? STURNUS_OK : keep_if_ok(file, lock_earlier(*file, error));
}

void drop_draft(sturnus_file *file) {
    if (!file->draft.stream || file->direct || file->named) return;
    fclose(file->draft.stream);
    file->draft.stream = NULL;
    if (!file->draft.unnamed) remove_file(file->draft.path);
}

sturnus_status begin_draft(sturnus_file *file, bool replace, sturnus_error *error) {
    char path[LONGEST_PATH];
    Draft *draft = &file->draft;
    memcpy(path, file->path, sizeof path);
    drop_draft(file);
    if (file->named) {
        *draft = (Draft){.earlier = draft->stream};
        file->named = false;
        file->restored.size = 0;
    }
    file->replace = replace;
    if (file->direct) {
        if (is_standard_output(path)) fflush(stdout);
        if (!draft->stream)
            draft->stream = is_standard_output(path) ? open_standard_output() : open_file(path, "wb");
    } else {
        if (is_plain_file(path) && !replace) return refuse_existing(path, error);
        // Replace the file that a link points to, and keep the link.
        if (is_plain_file(path)) resolve_path(path, file->path);
        name_draft(file);
        open_draft(draft);
    }
    return draft->stream ? STURNUS_OK
                         : file_failure("write", path, "choose a folder that exists and is writable", error);
}

sturnus_status sturnus_file_begin(const char *path, bool replace, sturnus_file **file, sturnus_error *error) {
    TRY(hold_file(path, file, error));
    return keep_if_ok(file, begin_draft(*file, replace, error));
}

sturnus_status begin_file_again(const char *path, bool replace, sturnus_file **file, sturnus_error *error) {
    TRY(sturnus_file_begin(path, true, file, error));
    (*file)->replace = replace;
    (*file)->replaces_twin = true;
    return STURNUS_OK;
}

sturnus_status begin_scratch_file(sturnus_file **file, sturnus_error *error) {
    char folder[LONGEST_PATH];
    *file = calloc(1, sizeof **file);
    if (!*file) return OUT_OF_MEMORY(error);
    temporary_folder(folder);
    snprintf((*file)->path, LONGEST_PATH, "%.4000s/sturnus", folder);
    name_draft(*file);
    if (open_draft(&(*file)->draft)) return STURNUS_OK;
    file_failure("make a temporary file in", folder, "", error);
    free(*file);
    *file = NULL;
    return STURNUS_FAILED;
}

FILE *sturnus_file_stream(sturnus_file *file) { return file->draft.stream; }

const char *path_for_child(const sturnus_file *file) {
    return file->direct ? file->path : file->draft.unnamed ? "/dev/stdout" : file->draft.path;
}

static sturnus_status fail_to_write(const sturnus_file *file, sturnus_error *error) {
    file_failure("write", file->path, errno == EACCES ? "close any program that has it open" : "", error);
    return STURNUS_FAILED;
}

static bool is_twin_of_earlier(const sturnus_file *file) {
    FILE *const streams[] = {file->draft.stream, file->draft.earlier};
    char blocks[2][1 << 12];
    size_t sizes[2] = {1, 1};
    bool same = streams[1] && fseeko(streams[0], 0, SEEK_SET) == 0 && fseeko(streams[1], 0, SEEK_SET) == 0;
    while (same && sizes[0]) {
        for (int i = 0; i < 2; i++) sizes[i] = fread(blocks[i], 1, sizeof *blocks, streams[i]);
        same = sizes[0] == sizes[1] && memcmp(blocks[0], blocks[1], sizes[0]) == 0;
    }
    return fseeko(streams[0], 0, SEEK_END) == 0 && same && !ferror(streams[0]);
}

// Gives the draft its name, already locked. A name that is free is taken without replacing, so that of two
// writers that come at once, the second meets the first one's lock.
static sturnus_status publish(sturnus_file *file, sturnus_error *error) {
    lock_file(file->draft.stream);
    if (file->draft.earlier || !publish_draft(&file->draft, file->path, false)) {
        if (!file->draft.earlier && errno != EEXIST) return fail_to_write(file, error);
        TRY(lock_earlier(file, error));
        if (!file->replace && !(file->replaces_twin && is_twin_of_earlier(file)))
            return refuse_existing(file->path, error);
        if (!publish_draft(&file->draft, file->path, true)) return fail_to_write(file, error);
    }
    release_earlier(file);
    file->held = status_of_path(file->path);
    file->named = true;
    return STURNUS_OK;
}

sturnus_status sturnus_file_settle(sturnus_file *file, sturnus_error *error) {
    FILE *stream = file->draft.stream;
    if (!flush_file(stream)) return fail_to_write(file, error);
    // A stream does not keep the reason for an earlier failure, and errno may have changed since.
    if (ferror(stream))
        return errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EPIPE || errno == EIO
                   ? fail_to_write(file, error)
                   : FAILED(error, "cannot write all of '%s'; the disk may be full", file->path);
    if (file->direct) return STURNUS_OK;
    // Sync before replacing a file, or a power cut could lose both the old one and the new.
    if (file->replace && !sync_file(stream)) return fail_to_write(file, error);
    if (!file->named) TRY(publish(file, error));
    file->length = ftello(stream);
    return STURNUS_OK;
}

sturnus_status sturnus_file_commit(sturnus_file *file, sturnus_error *error) {
    sturnus_status status = sturnus_file_settle(file, error);
    sturnus_file_abandon(file);
    return status;
}

sturnus_status continue_held(sturnus_file *file, uint64_t length, sturnus_error *error) {
    FILE *stream = file->draft.earlier;
    if (!stream || !truncate_stream(stream, length) || fseeko(stream, 0, SEEK_END) != 0) {
        int failure = errno;
        FILE *writable = open_file(file->path, "r+b"); // A refusal here gives the plainer reason.
        if (writable) fclose(writable), errno = failure;
        return file_failure("carry on", file->path, "", error);
    }
    file->draft = (Draft){.stream = stream};
    file->named = true;
    file->length = (int64_t)length;
    return STURNUS_OK;
}

sturnus_status sturnus_file_continue(const char *path, uint64_t length, sturnus_file **file,
                                     sturnus_error *error) {
    TRY(hold_file(path, file, error));
    return keep_if_ok(file, continue_held(*file, length, error));
}

void restore_if_abandoned(sturnus_file *file, uint64_t place, const void *bytes, size_t size) {
    file->restored.place = place;
    file->restored.size = size;
    memcpy(file->restored.bytes, bytes, size);
}

// Takes a named file back to what it held when it was last settled. This is done under its lock.
static void fall_back(sturnus_file *file) {
    FILE *stream = file->draft.stream;
    if (ftello(stream) == file->length && !ferror(stream)) return;
    discard_buffer(stream);
    truncate_stream(stream, (uint64_t)file->length);
    if (file->restored.size && fseeko(stream, (off_t)file->restored.place, SEEK_SET) == 0)
        fwrite(file->restored.bytes, 1, file->restored.size, stream);
}

void sturnus_file_abandon(sturnus_file *file) {
    if (!file) return;
    if (file->named) fall_back(file);
    drop_draft(file);
    if (file->draft.stream) fclose(file->draft.stream);
    release_earlier(file);
    free(file);
}
