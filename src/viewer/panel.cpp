// The Dear ImGui panel beside the picture, and the notes that are laid over it.
#include "viewer/panel.h"
#include "viewer/gl.h"

#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_opengl3.h>

#include <imgui_internal.h>

#include <algorithm>
#include <cmath>

namespace {

const float PANEL_WIDTH = 20; // In font heights.
float font_height;            // In window units. Dear ImGui knows it only once a frame has begun.
const double NOTICE_SECONDS = 4;
const ImGuiWindowFlags FIXED =
    ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove;

// Draws a button in a grid, which has three columns, or fewer where the labels would not fit. `index` counts
// the buttons.
bool button(const char *label, int &index) {
    const ImGuiStyle &style = ImGui::GetStyle();
    float room = ImGui::GetWindowContentRegionMax().x - style.WindowPadding.x + style.ItemSpacing.x;
    float widest = ImGui::CalcTextSize("Screenshot").x + style.FramePadding.x + style.ItemSpacing.x;
    int columns = std::max(std::min(static_cast<int>(room / widest), 3), 1);
    if (index++ % columns) ImGui::SameLine();
    return ImGui::Button(label, ImVec2(room / static_cast<float>(columns) - style.ItemSpacing.x, 0));
}

void buttons(Viewer *viewer) {
    int index = 0;
    if (button(viewer->paused ? "Resume###pause" : "Pause###pause", index)) viewer->paused = !viewer->paused;
    if (button("Step", index)) {
        viewer->paused = true;
        viewer->requests.steps++;
    }
    viewer->requests.restart |= button("Restart", index);
    viewer->requests.screenshot |= button("Screenshot", index);
    viewer->requests.save_scene |= button("Save flight", index);
    viewer->requests.toggle_recording |=
        button(viewer->recording.shot ? "Stop###record" : "Record###record", index);
    if (*viewer->render_command) {
        index = 0;
        ImGui::TextWrapped("%s", viewer->render_command);
        if (button("Copy", index)) ImGui::SetClipboardText(viewer->render_command);
        if (button("Dismiss", index)) *viewer->render_command = '\0';
    }
    ImGui::Spacing();
}

void scene_list(Viewer *viewer) {
    begin_row("Scene");
    if (!ImGui::BeginCombo("##scene", viewer->scene_name, ImGuiComboFlags_HeightLargest)) return;
    const char *name = nullptr;
    char summary[200];
    for (size_t i = 0; sturnus_builtin_scene(i, &name, summary, sizeof summary); i++) {
        if (ImGui::Selectable(name)) ask_for_scene(viewer, name);
        if (ImGui::IsItemHovered()) ImGui::SetTooltip("%s", summary);
    }
    ImGui::EndCombo();
}

void time_slider(Viewer *viewer) {
    const double start = 0, end = sturnus_tracks_describe(viewer->tracks).duration;
    double time = std::min(viewer->shown_time, end);
    ImGui::TextWrapped("%s: %u birds", viewer->scene_name, viewer->state.birds);
    ImGui::SetNextItemWidth(-1);
    ImGui::SliderScalar("##time", ImGuiDataType_Double, &time, &start, &end, "%.2f s",
                        ImGuiSliderFlags_AlwaysClamp);
    mark_slider(&time, 1, {start, end, false, nullptr});
    if (ImGui::IsItemEdited() || (ImGui::IsItemActive() && !ImGui::GetIO().WantTextInput))
        wind_to(viewer, time);
    if (ImGui::IsItemDeactivatedAfterEdit()) notify(viewer, "wound to %.2f s", time);
}

void device_list(Viewer *viewer) {
    begin_row("Device");
    if (!ImGui::BeginCombo("##device", viewer->devices[viewer->device].platform)) return;
    for (int i = 0; i < viewer->device_count; i++) {
        char name[400];
        snprintf(name, sizeof name, "%s: %s##%d", viewer->devices[i].platform, viewer->devices[i].name, i);
        if (ImGui::Selectable(name)) viewer->requests.device = i;
    }
    ImGui::EndCombo();
}

void device_section(Viewer *viewer) {
    device_list(viewer);
    begin_row("Steps a frame");
    ImGui::SliderInt("##steps", &viewer->steps_per_frame, 0, MAX_STEPS_PER_FRAME,
                     viewer->steps_per_frame ? "%d" : "real time", ImGuiSliderFlags_AlwaysClamp);
    const double steps = viewer->steps_per_frame;
    mark_slider(&steps, 1, {0, MAX_STEPS_PER_FRAME, false, nullptr});
    ImGui::TextWrapped("%s", viewer->backend);
    ImGui::TextWrapped("Drawing: %s", viewer->drawing);
    ImGui::Text("Step %u, at %.1f s", viewer->state.step, viewer->shown_time);
    if (ImGui::Button("Full screen")) toggle_full_screen(viewer);
}

void side_panel(Viewer *viewer) {
    ImVec2 size = ImGui::GetIO().DisplaySize;
    ImGui::SetNextWindowPos(ImVec2(0, 0));
    ImGui::SetNextWindowSize(ImVec2(static_cast<float>(panel_share(viewer)) * size.x, size.y));
    if (ImGui::Begin("panel", nullptr,
                     FIXED | ImGuiWindowFlags_NoBackground | ImGuiWindowFlags_NoBringToFrontOnFocus)) {
        buttons(viewer);
        (viewer->tracks ? time_slider : scene_list)(viewer);
        leading_keys(viewer);
        if (!viewer->tracks) {
            int kind =
                viewer->cursor_on ? static_cast<int>(sturnus_scene_number(viewer->scene, "world.cursor")) : 2;
            begin_row("The cursor");
            if (ImGui::Combo("##cursor", &kind, "frightens\0lures\0is ignored\0")) {
                viewer->cursor_on = kind < 2;
                if (kind < 2) set_key(viewer, "world.cursor", kind ? "lures" : "frightens");
            }
        }
        ImGui::Separator();
        ImGui::PushTextWrapPos();
        ImGui::TextDisabled("%.0f fps, %.1f ms a step, %.2f of real time", viewer->fps,
                            1e3 * viewer->step_seconds, viewer->pace);
        ImGui::PopTextWrapPos();
        show_plots(viewer->history);
        if (ImGui::CollapsingHeader("Device and speed")) device_section(viewer);
        if (ImGui::TreeNodeEx("Every setting",
                              ImGuiTreeNodeFlags_Framed | ImGuiTreeNodeFlags_NoTreePushOnOpen))
            all_keys(viewer);
        int index = 0;
        if (button("Keys (H)", index)) viewer->keys_shown = !viewer->keys_shown;
    }
    ImGui::End();
}

// `corner` is (0, 0) for the picture's top left, and (1, 1) for its bottom right.
void begin_overlay(const Viewer *viewer, const char *name, ImVec2 corner) {
    ImVec2 size = ImGui::GetIO().DisplaySize;
    float margin = 0.6F * ImGui::GetFontSize(),
          left = static_cast<float>(panel_share(viewer)) * size.x + margin;
    ImGui::SetNextWindowPos(
        ImVec2(left + corner.x * (size.x - margin - left), margin + corner.y * (size.y - 2 * margin)),
        ImGuiCond_Always, corner);
    ImGui::Begin(name, nullptr,
                 FIXED | ImGuiWindowFlags_AlwaysAutoResize | ImGuiWindowFlags_NoInputs |
                     ImGuiWindowFlags_NoFocusOnAppearing);
}

// The list of keys may lie over the panel, and shrinks to fit a small window.
void list_keys(const Viewer *viewer) {
    const ImGuiStyle &style = ImGui::GetStyle();
    float font = ImGui::GetFontSize(), column = 9.5F * font, widest = 0, rows = 0;
    for (const KeyHelp *help = key_help; help->keys; help++, rows++)
        widest = std::max(widest, ImGui::CalcTextSize(help->action).x);
    ImVec2 size = ImGui::GetIO().DisplaySize;
    float margins = 1.2F * font + 2 * style.WindowPadding.x;
    float scale =
        std::min({1.0F, (size.x - margins) / (column + widest), (size.y - margins) / (rows * 1.25F * font)});
    begin_overlay(viewer, "keys", ImVec2(1, 0));
    ImGui::SetWindowFontScale(std::max(scale, 0.1F));
    ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, ImVec2(0, std::floor(0.25F * font * scale)));
    for (const KeyHelp *help = key_help; help->keys; help++) {
        ImGui::TextColored(ImColor(ACCENT), "%s", help->keys);
        ImGui::SameLine(style.WindowPadding.x + column * scale);
        ImGui::TextUnformatted(help->action);
    }
    ImGui::PopStyleVar();
    ImGui::End();
}

void overlays(const Viewer *viewer) {
    sturnus_parameter colour;
    if (viewer->has_legend && sturnus_scene_get(viewer->scene, "look.colour", &colour)) {
        begin_overlay(viewer, "legend", ImVec2(0, 0));
        show_legend(viewer->legend, colour.text);
        ImGui::End();
    }
    if (viewer->keys_shown) list_keys(viewer);
    if (viewer->recording.shot) {
        begin_overlay(viewer, "recording", ImVec2(0, 1));
        ImGui::TextColored(ImColor(255, 110, 100), "Recording  %.1f s",
                           static_cast<double>(viewer->recording.frames) / RECORDING_FPS);
        ImGui::End();
    }
    if (viewer->waiting || viewer->at_end || seconds_now() - viewer->notice_time < NOTICE_SECONDS) {
        begin_overlay(viewer, "notice", ImVec2(1, 1));
        ImGui::PushTextWrapPos(0.45F * ImGui::GetIO().DisplaySize.x);
        ImGui::TextUnformatted(viewer->waiting
                                   ? "Getting the flock going; the first time on a device takes longest"
                                   : viewer->notice);
        ImGui::PopTextWrapPos();
        ImGui::End();
    }
}

// A kiosk shows nothing over its picture but the fade between two flights.
void fade(double darkness) {
    ImGui::GetForegroundDrawList()->AddRectFilled(ImVec2(0, 0), ImGui::GetIO().DisplaySize,
                                                  ImColor(0.0F, 0.0F, 0.0F, static_cast<float>(darkness)));
}

} // namespace

void open_panel(Viewer *viewer) {
    ImGui::CreateContext();
    ImGui::GetIO().IniFilename = nullptr;
    if (viewer->given->kiosk) ImGui::GetIO().ConfigFlags |= ImGuiConfigFlags_NoMouseCursorChange;
    font_height = load_theme(viewer->window);
    ImGui_ImplGlfw_InitForOpenGL(viewer->window, !viewer->given->kiosk);
    ImGui_ImplOpenGL3_Init("#version 330 core");
}

void draw_panel(Viewer *viewer) {
    ImGui_ImplOpenGL3_NewFrame();
    ImGui_ImplGlfw_NewFrame();
    ImGui::NewFrame();
    if (viewer->panel_shown && viewer->opened) side_panel(viewer);
    if (viewer->given->kiosk)
        fade(viewer->kiosk.darkness);
    else
        overlays(viewer);
    ImGui::Render();
    ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
}

double panel_share(const Viewer *viewer) {
    int width = 0;
    glfwGetWindowSize(viewer->window, &width, nullptr);
    double wanted = PANEL_WIDTH * font_height;
    return viewer->panel_shown ? std::min(wanted / std::max(width, 1), 0.5) : 0;
}

bool panel_has_mouse() { return ImGui::GetIO().WantCaptureMouse; }
bool panel_has_keys() { return ImGui::GetIO().WantTextInput; }

bool close_menu() {
    int open = ImGui::GetCurrentContext()->OpenPopupStack.Size;
    if (open) ImGui::ClosePopupToLevel(open - 1, true);
    return open > 0;
}

void close_panel() {
    ImGui_ImplOpenGL3_Shutdown();
    ImGui_ImplGlfw_Shutdown();
    ImGui::DestroyContext();
}
