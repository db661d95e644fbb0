// See program.h.
#include "base/windows/win32.h"

#include "base/program.h"
#include "base/status.h"

#include <fcntl.h>
#include <io.h>
#include <shellapi.h>
#include <stdatomic.h>
#include <stdlib.h>

#define WATCH_DELAY 30000        // In ms.
#define FIRST_TO_SHUT_DOWN 0x3ff // The highest level for an application. It ends before its ffmpeg does.

// NVIDIA's and AMD's drivers look for these, and then give the program a hybrid laptop's discrete GPU.
__declspec(dllexport) DWORD NvOptimusEnablement = 1;
__declspec(dllexport) DWORD AmdPowerXpressRequestHighPerformance = 1;

static UINT previous_code_page;
static bool was_double_clicked;

static void restore_console(void) { SetConsoleOutputCP(previous_code_page); }

// Makes the console show UTF-8.
static void prepare_console(void) {
    previous_code_page = GetConsoleOutputCP();
    if (previous_code_page && SetConsoleOutputCP(CP_UTF8)) atexit(restore_console);
}

// The arguments that main receives are in a code page, which may have lost characters.
static void read_arguments(int *count, char ***words) {
    int wide_count = 0;
    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), &wide_count);
    char **read = wide ? calloc((size_t)wide_count + 1, sizeof *read) : NULL;
    for (int i = 0; read && i < wide_count; i++) {
        size_t size = 3 * wcslen(wide[i]) + 1;
        if (!(read[i] = malloc(size))) exit(EXIT_FAILURE);
        narrow(wide[i], read[i], size);
    }
    LocalFree(wide);
    if (!read) return;
    *count = wide_count;
    *words = read;
}

void begin_program(int *count, char ***words) {
    read_arguments(count, words);
    // In text mode every byte 10 would gain a byte 13, in a picture too.
    _setmode(_fileno(stdout), _O_BINARY);
    _setmode(_fileno(stderr), _O_BINARY);
    setvbuf(stderr, NULL, _IONBF, 0); // Windows buffers it if it is a file.
    // After a double click, Windows makes a console for this process alone. The viewer needs none.
    DWORD sharers[2];
    was_double_clicked =
        *count == 1 && is_terminal(stderr) && GetConsoleProcessList(sharers, COUNT_OF(sharers)) == 1;
    if (!was_double_clicked) {
        prepare_console();
        return;
    }
    if (freopen("NUL", "wb", stdout) && freopen("NUL", "wb", stderr)) FreeConsole();
}

void show_last_error(const char *message) {
    WideText wide;
    if (was_double_clicked) MessageBoxW(NULL, widen(message, &wide), L"Sturnus", MB_ICONERROR);
    fprintf(stderr, "sturnus: %s\n", message);
}

static void (*last_call)(void);

static BOOL WINAPI stop(DWORD event) {
    (void)event;
    last_call();
    return FALSE; // The default handler then ends the process.
}

void before_stopping(void (*function)(void)) {
    last_call = function;
    SetConsoleCtrlHandler(stop, TRUE);
}

static char crash_message[sizeof(sturnus_error) + 16];

static LONG WINAPI report_crash(EXCEPTION_POINTERS *cause) {
    static atomic_flag is_reported = ATOMIC_FLAG_INIT;
    DWORD written = 0;
    (void)cause;
    if (atomic_flag_test_and_set(&is_reported)) Sleep(INFINITE); // The first thread to crash ends them all.
    WriteFile(GetStdHandle(STD_ERROR_HANDLE), crash_message, (DWORD)lstrlenA(crash_message), &written, NULL);
    TerminateProcess(GetCurrentProcess(), STURNUS_BAD_INPUT);
    return EXCEPTION_EXECUTE_HANDLER;
}

void explain_crashes(const char *message) {
    snprintf(crash_message, sizeof crash_message, "sturnus: %s\n", message);
    SetUnhandledExceptionFilter(report_crash);
}

static atomic_bool interrupted;

// The process ends as soon as it answers the closing of its console or its session, so this never returns.
// Windows then allows a few seconds for the checkpoint.
static void interrupt_and_wait(void) {
    interrupted = true;
    Sleep(INFINITE);
}

// This runs on a thread of its own. A second Ctrl-C or Ctrl-Break is passed on, and ends the process.
static BOOL WINAPI note_interruption(DWORD event) {
    if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) interrupt_and_wait();
    return !atomic_exchange(&interrupted, true);
}

static LRESULT CALLBACK note_end_of_session(HWND window, UINT message, WPARAM ends, LPARAM reason) {
    if (message == WM_ENDSESSION && ends) interrupt_and_wait();
    return DefWindowProcW(window, message, ends, reason);
}

// A program that uses user32.dll hears of a logoff or a shutdown only through a window, so this keeps a
// hidden one. A short run gets none: under Wine, a process that ends while its window is being made can hang.
static DWORD WINAPI watch_session(void *unused) {
    (void)unused;
    Sleep(WATCH_DELAY);
    WNDCLASSW kind = {.lpfnWndProc = note_end_of_session, .lpszClassName = L"SturnusSession"};
    if (!RegisterClassW(&kind) ||
        !CreateWindowW(kind.lpszClassName, L"", 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL))
        return 0;
    for (MSG message; GetMessageW(&message, NULL, 0, 0) > 0;) DispatchMessageW(&message);
    return 0;
}

void catch_interruptions(void) {
    static HANDLE watcher;
    if (watcher) return;
    SetConsoleCtrlHandler(note_interruption, TRUE);
    SetProcessShutdownParameters(FIRST_TO_SHUT_DOWN, 0);
    watcher = CreateThread(NULL, 0, watch_session, NULL, 0, NULL);
}

bool was_interrupted(void) { return interrupted; }
