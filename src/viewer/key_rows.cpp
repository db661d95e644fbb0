// A row of the panel for each of the scene's keys: its name, its widget, and a way back.
#include "viewer/panel.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstring>

namespace {

const float LABEL_WIDTH = 8.2F; // In font heights.
const float WIDGET_WIDTH = 8;   // In a panel that cannot give a widget this much, its label goes above it.

// Writes a format with enough decimals to show each pixel of the slider.
void format_for(const sturnus_parameter &key, const sturnus_guide &guide, char *format, size_t size) {
    double span = guide.logarithmic ? 10 * guide.lowest : guide.highest - guide.lowest;
    int decimals =
        key.type == STURNUS_INTEGER ? 0 : static_cast<int>(std::ceil(2.2 - std::log10(span + 1e-9)));
    snprintf(format, size, "%%.%df %s", std::max(decimals, 0),
             key.type == STURNUS_VECTOR ? "" : Unit(key.unit).text);
}

// A key that restarts the flock takes effect when the slider is let go, and holds its value meanwhile.
void number_slider(Viewer *viewer, sturnus_parameter key, const sturnus_guide &guide) {
    static sturnus_parameter held;
    if (std::strcmp(held.key, key.key) == 0) key = held;
    char format[64];
    format_for(key, guide, format, sizeof format);
    bool changed = ImGui::SliderScalarN("##value", ImGuiDataType_Double, key.value,
                                        key.type == STURNUS_VECTOR ? 3 : 1, &guide.lowest, &guide.highest,
                                        format, guide.logarithmic ? ImGuiSliderFlags_Logarithmic : 0);
    mark_slider(key.value, key.type == STURNUS_VECTOR ? 3 : 1, guide);
    bool typing = ImGui::IsItemActive() && ImGui::GetIO().WantTextInput, waits = key.needs_restart || typing;
    if (changed && waits) held = key;
    bool released = ImGui::IsItemDeactivatedAfterEdit();
    if (released || (changed && !waits)) set_numbers(viewer, &key);
    if (released) {
        held.key[0] = '\0';
        notify(viewer, "%s = %g", key.key, sturnus_scene_number(viewer->scene, key.key));
    }
}

bool is_word(const sturnus_parameter &key) {
    return std::isalpha(static_cast<unsigned char>(*key.text)) != 0;
}

// Returns the word, such as "auto", that stands for an end of a real number's range. It is empty for most
// keys.
const char *word_for(const Viewer *viewer, const sturnus_parameter &key) {
    // Finding it takes a copy of the scene, so each answer is kept under the address of the key's help.
    static struct {
        const char *help;
        char word[16];
    } known[1024];
    auto *entry = known;
    while (entry->help && entry->help != key.help && entry < known + COUNT_OF(known) - 1) entry++;
    if (entry->help == key.help) return entry->word;
    *entry = {key.help, ""};
    sturnus_scene *trial = sturnus_scene_copy(viewer->opened);
    for (double end : {key.lowest, key.highest}) {
        char text[32];
        sturnus_parameter there;
        snprintf(text, sizeof text, "%.9g", end);
        if (trial && sturnus_scene_set(trial, key.key, text, nullptr) == STURNUS_OK &&
            sturnus_scene_get(trial, key.key, &there) && is_word(there))
            snprintf(entry->word, sizeof entry->word, "%.15s", there.text);
    }
    sturnus_scene_free(trial);
    return entry->word;
}

// A box chooses the word. Without it, a slider starts from the scene's own number, or else from its middle.
void word_or_slider(Viewer *viewer, const sturnus_parameter &key, sturnus_parameter first,
                    const sturnus_guide &guide) {
    const char *word = word_for(viewer, key);
    bool on = is_word(key);
    if (ImGui::Checkbox(word, &on)) {
        if (is_word(first)) first.value[0] = std::round((guide.lowest + guide.highest) / 2);
        if (on)
            set_key(viewer, key.key, word);
        else
            set_numbers(viewer, &first);
    }
    if (is_word(key)) return;
    ImGui::SameLine();
    ImGui::SetNextItemWidth(-0.7F * ImGui::GetFrameHeight());
    number_slider(viewer, key, guide);
}

void choice_list(Viewer *viewer, const sturnus_parameter &key) {
    char items[256] = "";
    snprintf(items, sizeof items - 1, "%s", key.choices);
    std::replace(items, items + sizeof items, '|', '\0');
    int index = static_cast<int>(key.value[0]);
    if (ImGui::Combo("##value", &index, items)) set_choice(viewer, &key, index);
}

// Draws the reset button, which is an arrow that circles anticlockwise.
bool back_button() {
    float side = ImGui::GetFrameHeight(), radius = 0.25F * side;
    ImGui::SameLine(0, 0);
    ImVec2 corner = ImGui::GetCursorScreenPos(), centre(corner.x + 0.6F * side, corner.y + 0.52F * side);
    bool pressed = ImGui::InvisibleButton("back", ImVec2(side, side));
    ImU32 colour = ImGui::IsItemHovered() ? ImGui::GetColorU32(ImGuiCol_Text) : ACCENT;
    ImDrawList *list = ImGui::GetWindowDrawList();
    list->PathArcTo(centre, radius, -1.6F, 3);
    list->PathStroke(colour, 0, 0.075F * side);
    list->AddTriangleFilled(ImVec2(centre.x, centre.y - 1.65F * radius),
                            ImVec2(centre.x, centre.y - 0.35F * radius),
                            ImVec2(centre.x - 0.9F * radius, centre.y - radius), colour);
    return pressed;
}

void show_help(const sturnus_parameter &key) {
    if (!ImGui::IsItemHovered() || ImGui::IsItemActive()) return;
    ImGui::BeginTooltip();
    ImGui::TextUnformatted(key.help);
    ImGui::TextDisabled("%s%s", key.key, key.needs_restart ? "; changing it restarts the flock" : "");
    if (key.type == STURNUS_REAL || key.type == STURNUS_INTEGER || key.type == STURNUS_VECTOR)
        ImGui::TextDisabled("Ctrl-click to type any value from %.10g to %.10g %s", key.lowest, key.highest,
                            Unit(key.unit).text);
    ImGui::EndTooltip();
}

// The range comes from the scene as it was opened, so that it does not move under the slider.
void key_row(Viewer *viewer, sturnus_parameter key, bool leading) {
    sturnus_parameter first;
    sturnus_guide guide;
    if (!sturnus_scene_get(viewer->opened, key.key, &first) ||
        !sturnus_scene_guide(viewer->opened, key.key, &guide) || (leading && !guide.label))
        return;
    char label[sizeof key.key];
    snprintf(label, sizeof label, "%s", leading ? guide.label : std::strrchr(key.key, '.') + 1);
    std::replace(label, label + std::strlen(label), '_', ' ');
    bool on = key.value[0] != 0, moved = std::strcmp(key.text, first.text) != 0;
    ImGui::PushID(key.key);
    begin_row(label);
    if (key.type == STURNUS_SWITCH) {
        if (ImGui::Checkbox("##value", &on)) set_key(viewer, key.key, on ? "true" : "false");
    } else if (key.type == STURNUS_CHOICE) {
        choice_list(viewer, key);
    } else if (key.type == STURNUS_TEXT) {
        if (ImGui::InputText("##value", key.text, sizeof key.text, ImGuiInputTextFlags_EnterReturnsTrue))
            set_key(viewer, key.key, key.text);
    } else if (key.type == STURNUS_REAL && *word_for(viewer, key)) {
        word_or_slider(viewer, key, first, guide);
    } else {
        number_slider(viewer, key, guide);
    }
    show_help(key);
    if (moved && back_button()) {
        set_key(viewer, key.key, first.text);
        notify(viewer, "%s is back at %.100s", key.key, first.text);
    }
    if (moved && ImGui::IsItemHovered())
        ImGui::SetTooltip("Back to %s %s", first.text,
                          key.type == STURNUS_TEXT || is_word(first) ? "" : Unit(key.unit).text);
    ImGui::PopID();
}

bool is_of_picture(const char *key) {
    return std::strncmp(key, "camera.", 7) == 0 || std::strncmp(key, "look.", 5) == 0;
}

// Only starlings under an open sky can land.
bool can_land(const sturnus_scene *scene) {
    sturnus_parameter model, boundary;
    return sturnus_scene_get(scene, "flock.model", &model) && std::strcmp(model.text, "starling") == 0 &&
           sturnus_scene_get(scene, "world.boundary", &boundary) && std::strcmp(boundary.text, "open") == 0;
}

} // namespace

void begin_row(const char *label) {
    float column = LABEL_WIDTH * ImGui::GetFontSize();
    if (ImGui::GetContentRegionAvail().x < column + WIDGET_WIDTH * ImGui::GetFontSize()) {
        ImGui::TextWrapped("%s", label);
    } else {
        ImGui::AlignTextToFramePadding();
        ImGui::PushTextWrapPos(ImGui::GetCursorPosX() + column - ImGui::GetStyle().ItemSpacing.x);
        ImGui::TextUnformatted(label);
        ImGui::PopTextWrapPos();
        ImGui::SameLine(ImGui::GetStyle().WindowPadding.x + column);
    }
    ImGui::SetNextItemWidth(-0.7F * ImGui::GetFrameHeight());
}

void mark_slider(const double *values, int count, const sturnus_guide &range) {
    ImVec2 low = ImGui::GetItemRectMin(), high = ImGui::GetItemRectMax();
    float gap = ImGui::GetStyle().ItemInnerSpacing.x,
          pitch = (high.x - low.x + gap) / static_cast<float>(count);
    float thickness = std::round(0.14F * ImGui::GetFontSize());
    for (int i = 0; i < count; i++) {
        double share = range.logarithmic
                           ? std::log(values[i] / range.lowest) / std::log(range.highest / range.lowest)
                           : (values[i] - range.lowest) / (range.highest - range.lowest);
        float left = low.x + static_cast<float>(i) * pitch;
        float length = std::fmax(static_cast<float>(std::fmin(share, 1)) * (pitch - gap), 2 * thickness);
        ImGui::GetWindowDrawList()->AddRectFilled(ImVec2(left, high.y - thickness),
                                                  ImVec2(left + length, high.y), ACCENT, thickness);
    }
}

// This shows the flight's keys first, and then the picture's.
void leading_keys(Viewer *viewer) {
    sturnus_parameter key;
    ImGui::PushID("leading");
    for (int round = viewer->tracks ? 1 : 0; round < 2; round++) {
        for (size_t i = 0; sturnus_scene_parameter(viewer->scene, i, &key); i++)
            if (is_of_picture(key.key) == (round == 1)) key_row(viewer, key, true);
        ImGui::Spacing();
    }
    ImGui::PopID();
}

void all_keys(Viewer *viewer) {
    sturnus_parameter key;
    char section[sizeof key.key] = "";
    bool open = false;
    for (size_t i = 0; sturnus_scene_parameter(viewer->scene, i, &key); i++) {
        size_t length = static_cast<size_t>(std::strrchr(key.key, '.') - key.key);
        if (viewer->tracks && !is_of_picture(key.key)) continue;
        if (std::strncmp(key.key, "landing.", 8) == 0 && !can_land(viewer->scene)) continue;
        if (std::strlen(section) != length || std::strncmp(section, key.key, length) != 0) {
            snprintf(section, sizeof section, "%.*s", static_cast<int>(length), key.key);
            open = ImGui::CollapsingHeader(section);
        }
        if (open) key_row(viewer, key, false);
    }
}
