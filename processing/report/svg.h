#pragma once

#include "geo/metric_crs.h"
#include "report/page.h"

namespace potential {

inline std::string pixels(double value) {
    return fixed(value, 1);
}

/// The text is escaped, and `more` are further attributes.
inline std::string text_at(double x, double y, const std::string& anchor, const std::string& text,
                           const std::string& more = {}) {
    return phrase(R"(<text x="{}" y="{}" text-anchor="{}" {}>{}</text>)", pixels(x), pixels(y), anchor, more,
                  html_escaped(text));
}

std::string stroke(const Coordinate& from, const Coordinate& to, double width, const std::string& colour,
                   const std::string& more = {});
/// One dot for each pixel keeps the file small, however many places there are.
std::string dots(const Coordinates& places, const std::string& colour, int width);
/// A map with its scale bar. The `key` lies in `room` that is added to its right and below it.
std::string map_frame(double width, double height, double metres_per_pixel, const std::string& content,
                      const std::string& key = {}, const Coordinate& room = {});

}  // namespace potential
