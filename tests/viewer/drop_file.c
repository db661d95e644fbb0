// Drops a file on an X11 window by the XDND protocol, as a file manager does:  drop_file WINDOW URI
// Without a URI it asks the window to close, as a window manager does.
#include <X11/Xatom.h>
#include <X11/Xlib.h>
#include <stdlib.h>
#include <string.h>

#define XDND_VERSION 5L

static Display *display;

static Atom atom(const char *name) { return XInternAtom(display, name, False); }

static void send_message(Window from, Window to, const char *type, long second, long third) {
    XEvent event = {.xclient = {.type = ClientMessage,
                                .window = to,
                                .message_type = atom(type),
                                .format = 32,
                                .data.l = {(long)from, second, third}}};
    XSendEvent(display, to, False, NoEventMask, &event);
}

int main(int count, char **words) {
    if (count < 2 || !(display = XOpenDisplay(NULL))) return 2;
    Window target = strtoul(words[1], NULL, 10),
           own = XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, 1, 1, 0, 0, 0);
    if (count == 2) {
        send_message(atom("WM_DELETE_WINDOW"), target, "WM_PROTOCOLS", CurrentTime, 0);
        return XCloseDisplay(display);
    }
    XSetSelectionOwner(display, atom("XdndSelection"), own, CurrentTime);
    send_message(own, target, "XdndEnter", XDND_VERSION << 24, (long)atom("text/uri-list"));
    send_message(own, target, "XdndDrop", 0, CurrentTime);
    XEvent event;
    do XNextEvent(display, &event);
    while (event.type != SelectionRequest);
    XSelectionRequestEvent asked = event.xselectionrequest;
    XChangeProperty(display, asked.requestor, asked.property, asked.target, 8, PropModeReplace,
                    (unsigned char *)words[2], (int)strlen(words[2]));
    event.xselection = (XSelectionEvent){.type = SelectionNotify,
                                         .requestor = asked.requestor,
                                         .selection = asked.selection,
                                         .target = asked.target,
                                         .property = asked.property};
    XSendEvent(display, asked.requestor, False, NoEventMask, &event);
    do XNextEvent(display, &event);
    while (event.type != ClientMessage); // The window says that it has finished.
    return 0;
}
