// The Dear ImGui panel. Its sliders come from the scene's parameter tables.
#include "viewer/gl.h"
#include "viewer/viewer.h"

#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_opengl3.h>
#include <imgui.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>

namespace {

const float PANEL_WIDTH = 26; // in font heights
const float LABEL_WIDTH = 11;
const double NOTICE_SECONDS = 4;

void show_help(const sturnus_parameter &parameter) {
    if (ImGui::IsItemHovered() && !ImGui::IsItemActive())
        ImGui::SetTooltip("%s\n%s%s", parameter.help, parameter.key,
                          parameter.needs_restart ? "; changing it restarts the flock" : "");
}

// A key that restarts the flock takes effect when the slider is let go, and holds its value meanwhile.
void number_slider(Viewer *viewer, sturnus_parameter parameter, const char *label) {
    static sturnus_parameter held;
    if (std::strcmp(held.key, parameter.key) == 0) parameter = held;
    bool whole = parameter.type == STURNUS_INTEGER;
    std::string format =
        std::string(whole                                                         ? "%.0f "
                    : parameter.highest <= 1 || std::fabs(parameter.value[0]) < 1 ? "%.4f "
                                                                                  : "%.2f ") +
        parameter.unit;
    bool logarithmic = parameter.highest - parameter.lowest > 30 && parameter.lowest >= 0;
    bool changed = parameter.type == STURNUS_VECTOR
                       ? ImGui::DragScalarN(label, ImGuiDataType_Double, parameter.value, 3, 0.1F,
                                            &parameter.lowest, &parameter.highest, "%.1f")
                       : ImGui::SliderScalar(label, ImGuiDataType_Double, parameter.value, &parameter.lowest,
                                             &parameter.highest, format.c_str(),
                                             logarithmic ? ImGuiSliderFlags_Logarithmic : 0);
    if (changed && parameter.needs_restart) held = parameter;
    bool released = ImGui::IsItemDeactivatedAfterEdit();
    if (parameter.needs_restart ? released : changed) set_numbers(viewer, &parameter);
    if (released) {
        held.key[0] = '\0';
        notify(viewer, "%s = %g", parameter.key, scene_number(viewer->scene, parameter.key));
    }
}

void parameter_control(Viewer *viewer, const sturnus_parameter &parameter) {
    const char *label = std::strrchr(parameter.key, '.') + 1;
    ImGui::PushID(parameter.key);
    if (parameter.type == STURNUS_SWITCH) {
        bool on = parameter.value[0] != 0;
        if (ImGui::Checkbox(label, &on)) set_key(viewer, parameter.key, on ? "true" : "false");
    } else if (parameter.type == STURNUS_CHOICE) {
        std::string items = std::string(parameter.choices) + '|';
        std::replace(items.begin(), items.end(), '|', '\0');
        int index = static_cast<int>(parameter.value[0]);
        if (ImGui::Combo(label, &index, items.c_str())) set_choice(viewer, &parameter, index);
    } else if (parameter.type == STURNUS_TEXT) {
        sturnus_parameter edited = parameter;
        if (ImGui::InputText(label, edited.text, sizeof edited.text, ImGuiInputTextFlags_EnterReturnsTrue))
            set_key(viewer, edited.key, edited.text);
    } else {
        number_slider(viewer, parameter, label);
    }
    show_help(parameter);
    ImGui::PopID();
}

void key_control(Viewer *viewer, const std::string &key) {
    sturnus_parameter parameter;
    if (sturnus_scene_get(viewer->scene, key.c_str(), &parameter)) parameter_control(viewer, parameter);
}

void flight_controls(Viewer *viewer) {
    if (ImGui::Button(viewer->paused ? "Resume" : "Pause ")) viewer->paused = !viewer->paused;
    ImGui::SameLine();
    if (ImGui::Button("Step")) {
        viewer->paused = true;
        viewer->requests.steps++;
    }
    ImGui::SameLine();
    viewer->requests.restart |= ImGui::Button("Restart");
    ImGui::SameLine();
    ImGui::Checkbox("Cursor frightens", &viewer->cursor_on);
    viewer->requests.screenshot |= ImGui::Button("Screenshot");
    ImGui::SameLine();
    viewer->requests.save_scene |= ImGui::Button("Save scene");
    ImGui::SameLine();
    if (ImGui::Button("Full screen")) toggle_full_screen(viewer);
    ImGui::SameLine();
    if (ImGui::Button("Keys")) viewer->keys_shown = !viewer->keys_shown;

    sturnus_parameter model;
    sturnus_scene_get(viewer->scene, "flock.model", &model);
    ImGui::PushID("common");
    for (const std::string &key :
         {std::string("flock.birds"), model.text + std::string(".min_speed"),
          model.text + std::string(".max_speed"), std::string("camera.mode"), std::string("look.colour")})
        key_control(viewer, key);
    ImGui::PopID();
    ImGui::SliderInt("steps a frame", &viewer->steps_a_frame, 0, MOST_STEPS_A_FRAME,
                     viewer->steps_a_frame ? "%d" : "real time", ImGuiSliderFlags_AlwaysClamp);
}

void scene_and_device(Viewer *viewer) {
    if (ImGui::BeginCombo("scene", viewer->scene_name, ImGuiComboFlags_HeightLarge)) {
        const char *name = nullptr;
        char summary[200];
        for (size_t i = 0; sturnus_builtin_scene(i, &name, summary, sizeof summary); i++) {
            if (ImGui::Selectable(name))
                snprintf(viewer->requests.scene, sizeof viewer->requests.scene, "%s", name);
            if (ImGui::IsItemHovered()) ImGui::SetTooltip("%s", summary);
        }
        ImGui::EndCombo();
    }
    if (ImGui::BeginCombo("device", viewer->devices[viewer->device].platform)) {
        for (int i = 0; i < viewer->device_count; i++) {
            ImGui::PushID(i);
            if (ImGui::Selectable(
                    (viewer->devices[i].platform + std::string(": ") + viewer->devices[i].name).c_str()))
                viewer->requests.device = i;
            ImGui::PopID();
        }
        ImGui::EndCombo();
    }
}

void plot(const Viewer *viewer, const char *label, const float *values, const char *unit, float highest) {
    char latest[32] = "";
    if (viewer->history_count)
        snprintf(latest, sizeof latest, "%.4g %s", static_cast<double>(values[viewer->history_count - 1]),
                 unit);
    ImGui::PlotLines(label, values, viewer->history_count, 0, latest, 0, highest,
                     ImVec2(0, 2.6F * ImGui::GetFontSize()));
}

void status(const Viewer *viewer) {
    ImGui::Text("%.0f fps   %.1f ms a step   %.2f of real time", viewer->fps, 1e3 * viewer->step_seconds,
                viewer->pace);
    ImGui::Text("%u birds   step %u   %.1f s", viewer->state.birds, viewer->state.step, viewer->shown_time);
    ImGui::TextWrapped("%s", viewer->backend);
    ImGui::TextWrapped("Drawing: %s", viewer->drawing);
    plot(viewer, "polarisation", viewer->polarisation, "", 1.05F);
    plot(viewer, "diameter", viewer->diameter, "m",
         1.4F * *std::max_element(viewer->diameter, viewer->diameter + std::max(viewer->history_count, 1)));
}

void all_parameters(Viewer *viewer) {
    sturnus_parameter parameter;
    std::string section;
    bool open = false;
    for (size_t i = 0; sturnus_scene_parameter(viewer->scene, i, &parameter); i++) {
        std::string name(parameter.key, std::strrchr(parameter.key, '.'));
        if (name != section) open = ImGui::CollapsingHeader((name + "##section").c_str());
        section = name;
        if (open) parameter_control(viewer, parameter);
    }
}

void main_window(Viewer *viewer) {
    float font = ImGui::GetFontSize();
    ImGui::SetNextWindowPos(ImVec2(8, 8));
    ImGui::SetNextWindowSizeConstraints(
        ImVec2(PANEL_WIDTH * font, 0),
        ImVec2(PANEL_WIDTH * font, std::max(ImGui::GetIO().DisplaySize.y - 16, font)));
    if (ImGui::Begin("Sturnus (Tab hides, H lists keys)", nullptr,
                     ImGuiWindowFlags_AlwaysAutoResize | ImGuiWindowFlags_NoMove)) {
        ImGui::PushItemWidth(-LABEL_WIDTH * font);
        flight_controls(viewer);
        scene_and_device(viewer);
        ImGui::Separator();
        status(viewer);
        all_parameters(viewer);
        ImGui::PopItemWidth();
    }
    ImGui::End();
}

void overlays(Viewer *viewer) {
    ImVec2 size = ImGui::GetIO().DisplaySize;
    if (viewer->keys_shown) {
        ImGui::SetNextWindowPos(ImVec2(size.x - 8, 8), ImGuiCond_Always, ImVec2(1, 0));
        ImGui::Begin("Keys", &viewer->keys_shown,
                     ImGuiWindowFlags_AlwaysAutoResize | ImGuiWindowFlags_NoCollapse);
        for (const KeyHelp *help = key_help; help->keys; help++)
            ImGui::Text("%-18s %s", help->keys, help->action);
        ImGui::End();
    }
    if (viewer->waiting || seconds_now() - viewer->notice_time < NOTICE_SECONDS) {
        ImGui::SetNextWindowPos(ImVec2(size.x - 8, size.y - 8), ImGuiCond_Always, ImVec2(1, 1));
        ImGui::Begin("notice", nullptr,
                     ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_AlwaysAutoResize |
                         ImGuiWindowFlags_NoInputs | ImGuiWindowFlags_NoFocusOnAppearing);
        ImGui::PushTextWrapPos(0.6F * size.x);
        ImGui::TextUnformatted(viewer->waiting ? "Working; the first time on a device takes longest"
                                               : viewer->notice);
        ImGui::PopTextWrapPos();
        ImGui::End();
    }
}

} // namespace

void open_panel(Viewer *viewer) {
    ImGui::CreateContext();
    ImGui::GetIO().IniFilename = nullptr;
    // Where window units are pixels, the panel must grow with the screen's scale by itself.
    float scale = 1;
    int units = 0, pixels = 0;
    glfwGetWindowContentScale(viewer->window, &scale, nullptr);
    glfwGetWindowSize(viewer->window, &units, nullptr);
    glfwGetFramebufferSize(viewer->window, &pixels, nullptr);
    scale = pixels > units ? 1 : std::max(std::round(scale), 1.0F);
    ImGui::GetIO().FontGlobalScale = scale;
    ImGui::GetStyle().ScaleAllSizes(scale);
    ImGui::GetStyle().Colors[ImGuiCol_WindowBg] = ImVec4(0.07F, 0.06F, 0.1F, 0.82F);
    ImGui_ImplGlfw_InitForOpenGL(viewer->window, true);
    ImGui_ImplOpenGL3_Init("#version 330 core");
}

void draw_panel(Viewer *viewer) {
    ImGui_ImplOpenGL3_NewFrame();
    ImGui_ImplGlfw_NewFrame();
    ImGui::NewFrame();
    if (viewer->panel_shown && viewer->scene) main_window(viewer);
    overlays(viewer);
    ImGui::Render();
    ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
}

bool panel_has_mouse() { return ImGui::GetIO().WantCaptureMouse; }
bool panel_has_keys() { return ImGui::GetIO().WantTextInput; }

void close_panel() {
    ImGui_ImplOpenGL3_Shutdown();
    ImGui_ImplGlfw_Shutdown();
    ImGui::DestroyContext();
}
