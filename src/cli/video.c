// Encoding through ffmpeg. It is started with an argument vector, and never sees the user's file name: it
// writes to a descriptor, and the file gets its name only when ffmpeg has finished without complaint.
#include "cli/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; // NOLINT(readability-redundant-declaration): not every libc declares it

#define TO_BT709 "scale=out_color_matrix=bt709:out_range=tv"
#define BT709_TAGS " -colorspace bt709 -color_primaries bt709 -color_trc bt709"
// Ordinary players want 4:2:0, in which H.264 has no odd sizes; the last row or column is doubled.
#define H264(container)                                                                     \
    "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,fillborders=right=%u:bottom=%u:mode=smear," TO_BT709 \
    " -c:v libx264 -preset fast -crf 17 -pix_fmt yuv420p" BT709_TAGS " -movflags +faststart -f " container
#define VP9(pixels)                                                                                     \
    "-vf " TO_BT709 " -c:v libvpx-vp9 -crf 24 -b:v 0 -cpu-used 4 -row-mt 1 -pix_fmt " pixels BT709_TAGS \
    " -f webm"

typedef struct {
    const char *extension, *opaque, *transparent;
    bool even;
} Format;

static const Format formats[] = {
    {".mp4", H264("mp4"), NULL, true},
    {".mov", H264("mov"), "-c:v prores_ks -profile:v 4444 -pix_fmt yuva444p10le -f mov", true},
    {".webm", VP9("yuv420p"), VP9("yuva420p"), false},
    // A palette for each frame, since one for the whole film would hold all of it in memory.
    {".gif",
     "-vf split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=bayer:bayer_scale=4 "
     "-f gif",
     NULL, false},
};

static const Format *format_of(const char *path) {
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (has_extension(path, formats[i].extension)) return &formats[i];
    return NULL;
}

bool is_video(const char *path) { return format_of(path) != NULL; }

// ffmpeg gets a process group of its own, so that Ctrl-C reaches only us, and we can let it finish the film.
static int spawn_encoder(char *command, int input, Video *video) {
    char *words[64], *rest = NULL;
    size_t count = 0;
    for (char *word = strtok_r(command, " ", &rest); word && count + 1 < COUNT_OF(words);
         word = strtok_r(NULL, " ", &rest))
        words[count++] = word;
    words[count] = NULL;
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(sturnus_file_stream(video->file)), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(video->complaints), STDERR_FILENO);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int failure = posix_spawnp(&video->encoder, "ffmpeg", &files, &attributes, words, environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    if (failure) video->encoder = 0;
    return failure;
}

sturnus_status begin_video(const Arguments *arguments, const Destination *destination, Video *video,
                           sturnus_error *error) {
    const Format *format = format_of(destination->path);
    const sturnus_picture *picture = &destination->picture;
    const char *encoding = picture->transparent ? format->transparent : format->opaque;
    *video = (Video){.pipe = -1};
    if (!encoding)
        return BAD_USAGE(error, "%s cannot hold --transparent frames; use a folder of PNGs, .mov or .webm",
                         format->extension);
    if (format->even && !picture->transparent && (picture->width | picture->height) % 2)
        tell(arguments, "H.264 needs even sides, so the video is padded to %ux%u",
             picture->width + picture->width % 2, picture->height + picture->height % 2);
    TRY(sturnus_file_begin(destination->path, destination->force, &video->file, error));

    char chosen[400], command[700];
    snprintf(chosen, sizeof chosen, encoding, picture->width % 2,
             picture->height % 2); // one of our own formats, above
    snprintf(command, sizeof command,
             "ffmpeg -nostdin -loglevel error -xerror -f rawvideo -pix_fmt rgba -s %ux%u -framerate %.12g -i "
             "pipe:0 %s -y file:/dev/stdout",
             picture->width, picture->height, destination->fps, chosen);
    int ends[2];
    video->complaints = tmpfile();
    if (!video->complaints || pipe(ends) != 0)
        return FAILURE(error, "cannot start ffmpeg: %s", strerror(errno));
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    video->pipe = ends[1];
    int failure = spawn_encoder(command, ends[0], video);
    close(ends[0]);
    return failure ? FAILURE(error,
                             "cannot start ffmpeg: %s; install it (apt install ffmpeg), or render PNGs with "
                             "-o FOLDER",
                             strerror(failure))
                   : STURNUS_OK;
}

// Some versions of ffmpeg exit with 0 after a failed write, so any complaint counts as a failure.
static sturnus_status await_encoder(Video *video, sturnus_error *error) {
    int ending = 0;
    char complaint[600] = "";
    while (waitpid(video->encoder, &ending, 0) < 0 && errno == EINTR) {
    }
    rewind(video->complaints);
    size_t length = fread(complaint, 1, sizeof complaint - 1, video->complaints);
    if (length && complaint[length - 1] == '\n') complaint[length - 1] = '\0';
    if (WIFSIGNALED(ending))
        return FAILURE(error,
                       "ffmpeg died of signal %d, so no video was written; it may have run out of memory",
                       WTERMSIG(ending));
    if (WEXITSTATUS(ending) == 0 && !length) return STURNUS_OK;
    return FAILURE(error, "ffmpeg failed with code %d, so no video was written: %s", WEXITSTATUS(ending),
                   length ? complaint : "it gave no reason");
}

sturnus_status end_video(Video *video, bool keep, sturnus_error *error) {
    if (video->pipe >= 0) close(video->pipe);
    sturnus_status status = video->encoder ? await_encoder(video, error) : STURNUS_OK;
    if (video->complaints) fclose(video->complaints);
    if (keep) return end_output(&video->file, status, error);
    sturnus_file_abandon(video->file);
    return status;
}
