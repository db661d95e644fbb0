// What the panel's files share.
#ifndef VIEWER_PANEL_H
#define VIEWER_PANEL_H
#include "viewer/viewer.h"

#include <imgui.h>

const ImU32 ACCENT = IM_COL32(240, 160, 104, 255);

// theme.cpp: the font and the colours, at the scale of the window's screen.
void load_theme(GLFWwindow *window);
// A unit such as m/s^2, with its power raised.
struct Unit {
    char text[32];
    explicit Unit(const char *plain);
};

// key_rows.cpp
// Writes the label, and leaves the cursor and the width ready for the widget beside it.
void begin_row(const char *label);
void leading_keys(Viewer *viewer);
void all_keys(Viewer *viewer);

// readouts.cpp
void show_plots(const History &history);
void show_legend(const sturnus_legend &legend, const char *quantity);

#endif
