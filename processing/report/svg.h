#pragma once

#include "geo/metric_crs.h"

namespace potential {

inline QString pixels(double value) {
    return QString::number(value, 'f', 1);
}

/// The text is escaped, and `more` are further attributes.
inline QString text_at(double x, double y, const QString& anchor, const QString& text, const QString& more = {}) {
    return phrase(R"(<text x="%1" y="%2" text-anchor="%3" %4>%5</text>)", pixels(x), pixels(y), anchor, more,
                  text.toHtmlEscaped());
}

QString stroke(const Coordinate& from, const Coordinate& to, double width, const QString& colour,
               const QString& more = {});
/// One dot for each pixel keeps the file small, however many places there are.
QString dots(const Coordinates& places, const QString& colour, int width);
/// A map with its scale bar, and one line below it.
QString map_frame(double width, double height, double metres_per_pixel, const QString& content, const QString& below);

}  // namespace potential
