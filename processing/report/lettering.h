// Puts markers and names on a map so that none covers another.
#pragma once

#include "report/svg.h"

namespace potential {

/// All places are in pixels.
class Lettering {
public:
    /// The corner with the scale bar is kept clear.
    Lettering(double width, double height);

    void keep_clear(const Coordinate& at, double radius) { taken_.push_back(square_at(at, radius)); }
    /// The nearest free spot for a marker, on a spiral from the one `wanted`. It is then taken.
    Coordinate spot(const Coordinate& wanted, double radius);
    /// A name beside a marker, as SVG. Empty if there is no room.
    std::string name(const Coordinate& marker, double radius, const std::string& text, bool bold);

private:
    static Box square_at(const Coordinate& at, double radius) {
        return Box{at[0], at[1], at[0], at[1]}.buffered(radius);
    }
    bool take(const Box& box);

    Box frame_;
    std::vector<Box> taken_;
};

}  // namespace potential
