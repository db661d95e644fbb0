// See footage.h. The user's path is one word of the command, marked as a file, and no other protocol is
// allowed.
#include "io/footage.h"
#include "base/advice.h"
#include "base/files.h"
#include "base/process.h"
#include "base/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define TRIMMED_OFF 4 // The flag of a packet that the video's edit list leaves out.

struct Footage {
    Process *decoder;
    char source[LONGEST_PATH], filter[160];
    uint32_t next;
};

bool is_footage(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && is_among(dot, ".mp4 .mov .mkv .webm .avi .m4v .mpg .mpeg .mts .mxf .gif .y4m");
}

static sturnus_status refuse_without_ffmpeg(sturnus_error *error) {
    return FAILED(error, "cannot start ffmpeg to read the footage: %s; %s", strerror(errno),
                  system_advice.ffmpeg);
}

sturnus_status count_footage(const char *path, uint32_t *frames, sturnus_error *error) {
    char source[LONGEST_PATH], line[256];
    snprintf(source, sizeof source, "file:%s", path);
    // This lists the packets without decoding them, and needs no ffprobe, which some builds lack.
    Process *probe =
        start_source((char *[]){"ffmpeg", "-nostdin", "-v", "error", "-protocol_whitelist", "file", "-i",
                                source, "-map", "0:v:0", "-c", "copy", "-f", "framecrc", "pipe:1", NULL});
    if (!probe) return refuse_without_ffmpeg(error);
    for (*frames = 0; fgets(line, sizeof line, input_of(probe));) {
        const char *flags = strstr(line, "F=");
        *frames += *line == '0' && !(flags && strtoul(flags + 2, NULL, 16) & TRIMMED_OFF);
    }
    Ending ending = end_process(probe, NULL);
    return *frames ? STURNUS_OK
                   : BAD_INPUT(error, "cannot read the video '%s': %s", path,
                               *ending.errors ? ending.errors : "it has no frames");
}

void close_footage(Footage *footage) {
    if (footage && footage->decoder) end_process(footage->decoder, NULL);
    free(footage);
}

sturnus_status read_footage(Footage **footage, const char *path, uint32_t frame, uint32_t width,
                            uint32_t height, uint8_t *pixels, sturnus_error *error) {
    Footage wanted = {0}, *open = *footage;
    snprintf(wanted.source, sizeof wanted.source, "file:%s", path);
    // dar is the shape at which the video is shown, which differs from that of its pixels if it is
    // anamorphic.
    snprintf(wanted.filter, sizeof wanted.filter,
             "format=rgb24,scale='max(%u,round(%u*dar))':'max(%u,round(%u/dar))',crop=%u:%u", width, height,
             height, width, width, height);
    if (!open || !open->decoder || open->next > frame || strcmp(open->source, wanted.source) != 0 ||
        strcmp(open->filter, wanted.filter) != 0) {
        close_footage(open);
        open = *footage = malloc(sizeof *open);
        if (!open) return OUT_OF_MEMORY(error);
        *open = wanted;
        // -r before the input spaces its frames evenly, so each comes out once. -vsync is gone from ffmpeg 9.
        open->decoder =
            start_source((char *[]){"ffmpeg",   "-nostdin", "-v",   "error",      "-protocol_whitelist",
                                    "file",     "-r",       "25",   "-i",         open->source,
                                    "-map",     "0:v:0",    "-vf",  open->filter, "-f",
                                    "rawvideo", "-pix_fmt", "rgba", "pipe:1",     NULL});
        if (!open->decoder) return refuse_without_ffmpeg(error);
    }
    while (open->next <= frame && fread(pixels, (size_t)width * height * 4, 1, input_of(open->decoder)))
        open->next++;
    if (open->next > frame) return STURNUS_OK;
    Ending ending = end_process(open->decoder, NULL);
    open->decoder = NULL;
    return BAD_INPUT(error, "cannot read frame %u of the video '%s': %s", frame, path,
                     *ending.errors ? ending.errors : "it ends before that");
}
