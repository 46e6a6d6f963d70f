#include "report/svg.h"

#include <set>

#include "output/ramps.h"

namespace potential {

std::string stroke(const Coordinate& from, const Coordinate& to, double width, const std::string& colour,
                   const std::string& more) {
    return phrase(R"(<path d="M{} {}L{} {}" stroke="{}" stroke-width="{}" stroke-linecap="round" {}/>)",
                  pixels(from[0]), pixels(from[1]), pixels(to[0]), pixels(to[1]), colour, pixels(width), more);
}

std::string dots(const Coordinates& places, const std::string& colour, int width) {
    std::set<std::string> drawn;
    std::string path;
    for (const Coordinate& at : places) {
        const std::string dot = phrase("M{} {}h.1", static_cast<int>(at[0]), static_cast<int>(at[1]));
        if (drawn.insert(dot).second) path += dot;
    }
    return phrase(R"(<path stroke="{}" stroke-width="{}" stroke-linecap="round" d="{}"/>)", colour, width, path);
}

std::string map_frame(double width, double height, double metres_per_pixel, const std::string& content,
                      const std::string& key, const Coordinate& room) {
    const double bar = round_step(metres_per_pixel * width / 4);
    const double length = bar / metres_per_pixel;
    const double bottom = height - 10;
    return phrase(
               R"(<svg class="map" width="{2}" height="{3}" viewBox="0 0 {2} {3}" role="img"><svg width="{0}" height="{1}"><rect width="{0}" height="{1}" fill="#fafaf8"/>{4})"
               R"(<rect width="{0}" height="{1}" fill="none" stroke="#999" stroke-width="2"/><rect x="4" y="{5}" width="{6}" height="26" fill="#fff" fill-opacity=".85"/>)",
               pixels(width), pixels(height), pixels(width + room[0]), pixels(height + room[1]), content,
               pixels(height - 30), pixels(std::max(length, 44.0) + 12)) +
           stroke({10, bottom}, {10 + length, bottom}, 2, "#333") + text_at(10, bottom - 6, "start", length_text(bar)) +
           "</svg>" + key + "</svg>";
}

}  // namespace potential
