// The substitute for the panel in a build without Dear ImGui. The keys still work, and their list goes to the
// log.
#include "viewer/viewer.h"

void open_panel(Viewer *viewer) {
    for (const KeyHelp *help = key_help; help->keys && !viewer->given->kiosk; help++)
        tell(viewer->arguments, "%-18s %s", help->keys, help->action);
}

void draw_panel(Viewer *viewer) { (void)viewer; }
double panel_share(const Viewer *viewer) { return (void)viewer, 0; }
bool panel_has_mouse(void) { return false; }
bool panel_has_keys(void) { return false; }
bool close_menu(void) { return false; }
void close_panel(void) {}
