// The panel's font, as Fontconfig finds it.
#include "viewer/panel.h"

#include <fontconfig/fontconfig.h>

// Loads the first of these fonts that the system has in a format that Dear ImGui reads.
bool add_font(float pixels) {
    FcConfig *config = FcInitLoadConfigAndFonts();
    FcPattern *wanted = FcNameParse(reinterpret_cast<const FcChar8 *>(
        "Roboto,Noto Sans,Liberation Sans,sans\\-serif:style=Regular:fontformat=TrueType"));
    FcResult result = FcResultNoMatch;
    FcChar8 *path = nullptr, *format = nullptr;
    FcConfigSubstitute(config, wanted, FcMatchPattern);
    FcDefaultSubstitute(wanted);
    FcPattern *found = FcFontMatch(config, wanted, &result);
    bool added = found && FcPatternGetString(found, FC_FILE, 0, &path) == FcResultMatch &&
                 FcPatternGetString(found, FC_FONTFORMAT, 0, &format) == FcResultMatch &&
                 FcStrCmp(format, reinterpret_cast<const FcChar8 *>("TrueType")) == 0 &&
                 has_extension(reinterpret_cast<const char *>(path), ".ttf") &&
                 ImGui::GetIO().Fonts->AddFontFromFileTTF(reinterpret_cast<const char *>(path), pixels);
    if (found) FcPatternDestroy(found);
    FcPatternDestroy(wanted);
    FcConfigDestroy(config);
    return added;
}
