// The panel's plots, and the legend of the birds' colours.
#include "viewer/panel.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>

namespace {

// Draws a label. `along` is 0 for text that starts at the point, and 1 for text that ends there.
void label_at(ImVec2 point, float along, const char *format, double value) {
    char text[48];
    snprintf(text, sizeof text, format, value);
    point.x = std::round(point.x - along * ImGui::CalcTextSize(text).x);
    ImGui::GetWindowDrawList()->AddText(point, ImGui::GetColorU32(ImGuiCol_TextDisabled), text);
}

// Rounds up to the next of 1, 2, 5, 10 and so on.
float round_above(float value) {
    float power = std::pow(10.0F, std::floor(std::log10(std::max(value, 1e-6F))));
    for (float step : {1.0F, 2.0F, 5.0F})
        if (value <= step * power) return step * power;
    return 10 * power;
}

// Plots values from 0 to `top`, but for those of an empty sky, which are NaN. Returns the corner at which the
// time axis starts.
ImVec2 plot(const History &history, const float *values, float top, const char *title, const char *format) {
    float font = ImGui::GetFontSize();
    int last = history.count - 1;
    char latest[32] = "-";
    if (!std::isnan(values[last])) snprintf(latest, sizeof latest, format, static_cast<double>(values[last]));
    ImGui::Text("%s  %s", title, latest);
    ImVec2 corner = ImGui::GetCursorScreenPos(), size(ImGui::GetContentRegionAvail().x, 2.4F * font);
    ImVec2 low(corner.x + 2.4F * font, corner.y), high(corner.x + size.x, corner.y + size.y), points[HISTORY];
    ImGui::Dummy(size);
    float span = std::max(history.time[last] - history.time[0], 1e-6F);
    int count = 0;
    for (int i = 0; i <= last; i++)
        if (!std::isnan(values[i]))
            points[count++] = ImVec2(low.x + (high.x - low.x) * (history.time[i] - history.time[0]) / span,
                                     high.y - size.y * values[i] / top);
    ImDrawList *list = ImGui::GetWindowDrawList();
    list->AddRectFilled(low, high, ImGui::GetColorU32(ImGuiCol_FrameBg));
    list->AddPolyline(points, count, ACCENT, 0, 0.1F * font);
    label_at(ImVec2(low.x - 0.3F * font, low.y - 0.1F * font), 1, "%g", top);
    label_at(ImVec2(low.x - 0.3F * font, high.y - 0.9F * font), 1, "%g", 0);
    return ImVec2(low.x, high.y + 0.1F * font);
}

ImU32 colour_of(uint32_t rgb) { return IM_COL32(rgb >> 16, rgb >> 8 & 255, rgb & 255, 255); }

} // namespace

void show_plots(const History &history) {
    if (!history.count) return;
    plot(history, history.polarisation, 1, "Polarisation", "%.3f");
    float widest = 0;
    for (int i = 0; i < history.count; i++) widest = std::fmax(widest, history.diameter[i]);
    if (widest == 0) widest = 1;
    ImVec2 start = plot(history, history.diameter, round_above(widest), "Diameter", "%.4g m");
    label_at(start, 0, "%.0f s", history.time[0]);
    label_at(ImVec2(ImGui::GetItemRectMax().x, start.y), 1, "%.0f s", history.time[history.count - 1]);
    ImGui::Dummy(ImVec2(0, 0.8F * ImGui::GetFontSize()));
}

void show_legend(const sturnus_legend &legend, const char *quantity) {
    const int last = STURNUS_LEGEND_STOPS - 1;
    float font = ImGui::GetFontSize(), width = 13 * font;
    ImGui::Text("%s, %s", quantity, Unit(legend.unit).text);
    ImVec2 corner = ImGui::GetCursorScreenPos();
    ImGui::Dummy(ImVec2(width, 1.9F * font));
    for (int stop = 0; stop <= last; stop++) {
        float share = static_cast<float>(stop) / last, x = corner.x + share * width;
        if (stop % (last / 2) == 0)
            label_at(ImVec2(x, corner.y + 0.9F * font), share, "%.3g", legend.values[stop]);
        if (stop == last) break;
        ImU32 from = colour_of(legend.colours[stop]), to = colour_of(legend.colours[stop + 1]);
        ImGui::GetWindowDrawList()->AddRectFilledMultiColor(
            ImVec2(x, corner.y), ImVec2(x + width / last, corner.y + 0.7F * font), from, to, to, from);
    }
}
