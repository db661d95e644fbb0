// See process.h.
#include "base/windows/win32.h"

#include "base/files.h"
#include "base/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_TEXT 32767 // Windows' limit for a command line or a variable, in characters.
#define PIPE_BYTES (1 << 20)

struct Process {
    HANDLE handle;
    FILE *input, *errors;
};

static bool is_in_folder(const char *folder, int length, const char *name, char path[LONGEST_PATH]) {
    snprintf(path, LONGEST_PATH, "%.*s\\%s.exe", length, folder, name);
    return length > 0 && is_plain_file(path);
}

// Windows' own search would also take the current folder, or a batch file, which only a shell can run.
static bool find_program(const char *name, char path[LONGEST_PATH]) {
    wchar_t variable[LONGEST_TEXT] = L"", *rest = NULL;
    char folder[LONGEST_PATH];
    GetEnvironmentVariableW(L"PATH", variable, COUNT_OF(variable));
    for (wchar_t *entry = wcstok_s(variable, L";\"", &rest); entry; entry = wcstok_s(NULL, L";\"", &rest)) {
        narrow(entry, folder, sizeof folder);
        if (is_in_folder(folder, (int)strlen(folder), name, path)) return true;
    }
    return program_path(folder) && is_in_folder(folder, folder_length(folder) - 1, name, path);
}

// Joins the words so that a C program splits them again exactly. Each is in quotes. A backslash is special
// only in a run that ends at a quote, where it is doubled. It is false if they do not fit.
static bool join_words(char *const *words, wchar_t line[LONGEST_TEXT]) {
    wchar_t *end = line;
    for (; *words; words++) {
        WideText word;
        if (2 * wcslen(widen(*words, &word)) + 4 > (size_t)(line + LONGEST_TEXT - end) ||
            (**words && !*word.text))
            return false;
        *end++ = L'"';
        for (const wchar_t *c = word.text; *c; *end++ = *c++) {
            wchar_t after_run = c[wcsspn(c, L"\\")];
            if (after_run == L'"' || !after_run) *end++ = L'\\';
        }
        *end++ = L'"';
        *end++ = words[1] ? L' ' : L'\0';
    }
    return true;
}

// Starts the program with these three as its standard streams, and with no other handle of ours.
static bool spawn(Process *process, char *const *words, HANDLE input, HANDLE output) {
    char program[LONGEST_PATH];
    wchar_t line[LONGEST_TEXT];
    WideText wide;
    bool found = find_program(words[0], program);
    if (!found || !join_words(words, line)) {
        errno = found ? E2BIG : ENOENT;
        return false;
    }
    HANDLE self = GetCurrentProcess(), own[3] = {input, output, handle_of(process->errors)}, given[3] = {0};
    bool ready = true;
    for (int i = 0; i < 3; i++)
        ready = ready && DuplicateHandle(self, own[i], self, &given[i], 0, TRUE, DUPLICATE_SAME_ACCESS);
    uint64_t attributes[32];
    SIZE_T size = sizeof attributes;
    STARTUPINFOEXW startup = {.StartupInfo = {.cb = sizeof startup,
                                              .dwFlags = STARTF_USESTDHANDLES,
                                              .hStdInput = given[0],
                                              .hStdOutput = given[1],
                                              .hStdError = given[2]},
                              .lpAttributeList = (void *)attributes};
    PROCESS_INFORMATION started = {0};
    bool listed = ready && InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &size);
    // With a hidden console of its own, the program gets neither our Ctrl-C nor the closing of our window.
    bool runs = (listed &&
                 UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                                           given, sizeof given, NULL, NULL) &&
                 CreateProcessW(widen_path(program, &wide), line, NULL, NULL, TRUE,
                                EXTENDED_STARTUPINFO_PRESENT | CREATE_NO_WINDOW | CREATE_NEW_PROCESS_GROUP,
                                NULL, NULL, &startup.StartupInfo, &started)) ||
                fail_with_last_error();
    if (listed) DeleteProcThreadAttributeList(startup.lpAttributeList);
    for (int i = 0; i < 3; i++)
        if (given[i]) CloseHandle(given[i]);
    if (runs) CloseHandle(started.hThread);
    process->handle = started.hProcess;
    return runs;
}

// If `output` is NULL, the program's output goes into the pipe.
Process *start_process(char *const *words, FILE *output) {
    Process *process = calloc(1, sizeof *process);
    if (!process) return NULL;
    HANDLE ends[2];
    FILE *nothing = open_file("NUL", "rb");
    process->errors = open_temporary_file();
    bool runs = nothing && process->errors &&
                (CreatePipe(&ends[0], &ends[1], NULL, PIPE_BYTES) || fail_with_last_error());
    if (runs) {
        HANDLE its = ends[output == NULL];
        process->input = stream_of(ends[output != NULL], output ? "wb" : "rb");
        runs = process->input &&
               spawn(process, words, output ? its : handle_of(nothing), output ? handle_of(output) : its);
        CloseHandle(its);
    }
    int failure = errno;
    if (nothing) fclose(nothing);
    if (runs) return process;
    end_process(process, NULL);
    errno = failure;
    return NULL;
}

FILE *input_of(const Process *process) { return process->input; }

Ending end_process(Process *process, bool (*is_error)(const char *line)) {
    DWORD code = 0;
    if (process->input) fclose(process->input);
    if (process->handle) {
        WaitForSingleObject(process->handle, INFINITE);
        GetExitCodeProcess(process->handle, &code);
        CloseHandle(process->handle);
    }
    Ending ending = {.code = (int)code};
    collect_errors(process->errors, is_error, &ending);
    free(process);
    return ending;
}
