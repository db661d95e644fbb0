// The panel's font, in a build that embeds it.
#include "viewer/panel.h"

bool add_font(float pixels) {
    ImFontConfig config;
    config.FontDataOwnedByAtlas = false;
    return ImGui::GetIO().Fonts->AddFontFromMemoryTTF(const_cast<char *>(embedded_font->text),
                                                      static_cast<int>(embedded_font->size), pixels, &config);
}
