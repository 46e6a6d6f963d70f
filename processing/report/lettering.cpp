#include "report/lettering.h"

namespace potential {
namespace {

constexpr Index most_letters = 30;
constexpr double line_height = 14;

/// At 11 pixels, roughly. The browser is told to fit the text to it, whatever its font.
double width_of(const std::string& text) {
    double width = 0;
    for (const char letter : text) {
        const auto byte = static_cast<unsigned char>(letter);
        if (byte >= 0x80) {
            width += byte >= 0xE3 ? 11 : (byte >= 0xC0 ? 6.5 : 0);
        } else if (std::string_view(" .,:;'!|()/-ijlftrI").find(letter) != std::string_view::npos) {
            width += 3.3;
        } else {
            width += (letter >= 'A' && letter <= 'Z') || letter == 'm' || letter == 'w' ? 8 : 6.1;
        }
    }
    return width;
}

/// The end stays, since it often has the number that tells it from others.
std::string shortened(const std::string& text) {
    constexpr Index last_letters = 7;
    const auto count = static_cast<Index>(std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
    if (count <= most_letters) return text;
    return cut(text, most_letters - last_letters - 1) + "…" + text.substr(cut(text, count - last_letters).size());
}

}  // namespace

Lettering::Lettering(double width, double height)
    : frame_{1, 1, width - 1, height - 1}, taken_{{0, height - 32, 20 + width / 4, height}} {}

bool Lettering::take(const Box& box) {
    if (!frame_.contains({box.west, box.south}) || !frame_.contains({box.east, box.north}) ||
        std::any_of(taken_.begin(), taken_.end(), [&](const Box& other) { return other.meets(box); }))
        return false;
    taken_.push_back(box);
    return true;
}

Coordinate Lettering::spot(const Coordinate& wanted, double radius) {
    if (take(square_at(wanted, radius))) return wanted;
    for (int turn = 1; turn < 2000; ++turn) {
        const double away = radius * (1.5 + 0.6 * std::sqrt(turn));
        const Coordinate at{wanted[0] + away * std::cos(2.4 * turn), wanted[1] + away * std::sin(2.4 * turn)};
        if (take(square_at(at, radius))) return at;
    }
    return wanted;
}

std::string Lettering::name(const Coordinate& marker, double radius, const std::string& text, bool bold) {
    const std::string letters = shortened(text);
    const double width = width_of(letters) * (bold ? 1.07 : 1) + 4;
    const double across = radius + 1 + width / 2;
    const double down = radius + 1 + line_height / 2;
    for (const Coordinate& shift : Coordinates{{across, 0}, {-across, 0}, {0, -down}, {0, down}}) {
        const double x = marker[0] + shift[0];
        const double y = marker[1] + shift[1];
        const Box box{x - width / 2, y - line_height / 2, x + width / 2, y + line_height / 2};
        if (!take(box)) continue;
        return phrase(R"(<rect x="{}" y="{}" width="{}" height="{}" rx="2" fill="#fff" fill-opacity=".85"/>)",
                      pixels(box.west), pixels(box.south), pixels(width), pixels(line_height)) +
               text_at(x, y + 4, "middle", letters,
                       phrase(R"(font-size="11" font-weight="{}" textLength="{}" lengthAdjust="spacingAndGlyphs")",
                              bold ? "bold" : "normal", pixels(width - 4)));
    }
    return {};
}

}  // namespace potential
