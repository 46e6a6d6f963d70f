#include "report/svg.h"

#include <QSet>

#include "output/ramps.h"

namespace potential {

QString stroke(const Coordinate& from, const Coordinate& to, double width, const QString& colour, const QString& more) {
    return phrase(R"(<path d="M%1 %2L%3 %4" stroke="%5" stroke-width="%6" stroke-linecap="round" %7/>)",
                  pixels(from[0]), pixels(from[1]), pixels(to[0]), pixels(to[1]), colour, pixels(width), more);
}

QString dots(const Coordinates& places, const QString& colour, int width) {
    QSet<QString> drawn;
    QString path;
    for (const Coordinate& at : places) {
        const QString dot = phrase("M%1 %2h.1", static_cast<int>(at[0]), static_cast<int>(at[1]));
        if (!drawn.contains(dot)) path += *drawn.insert(dot);
    }
    return phrase(R"(<path stroke="%1" stroke-width="%2" stroke-linecap="round" d="%3"/>)", colour, width, path);
}

QString map_frame(double width, double height, double metres_per_pixel, const QString& content, const QString& below) {
    const double bar = round_step(metres_per_pixel * width / 4);
    const double bottom = height - 10;
    return phrase(
               R"(<svg width="%1" height="%3" viewBox="0 0 %1 %3" role="img"><svg width="%1" height="%2"><rect width="%1" height="%2" fill="#f8f8f6" stroke="#ccc"/>)",
               pixels(width), pixels(height), pixels(height + (below.isEmpty() ? 0 : 26))) +
           content + stroke({10, bottom}, {10 + bar / metres_per_pixel, bottom}, 2, "#333") +
           text_at(10, bottom - 6, "start", length_text(bar)) + "</svg>" + below + "</svg>";
}

}  // namespace potential
