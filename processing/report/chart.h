#pragma once

#include "host/text.h"

namespace potential {

/// A small x-y chart as inline SVG. Its axes fit what is added.
class Chart {
public:
    struct Axis {
        std::string label;
        bool log_axis = false;
        bool from_zero = false;
    };

    Chart(Axis x, Axis y) : axes_{std::move(x), std::move(y)} {}

    Chart& band(const gpm::Values& x, const std::vector<gpm::Interval>& y);
    Chart& line(const gpm::Values& x, const gpm::Values& y);
    /// A dashed line to compare with.
    Chart& guide(const gpm::Values& x, const gpm::Values& y);
    /// At most a few thousand are drawn.
    Chart& dots(const gpm::Values& x, const gpm::Values& y);
    Chart& mark(double x, double y, const std::string& label);

    std::string svg(const std::string& description) const;

    /// Observed against forecast, with the line on which they agree.
    static Chart agreement(const gpm::Values& forecast, const gpm::Values& observed, const std::string& unit,
                           bool log_axis);

private:
    enum class Kind { band, line, guide, dots, mark };
    struct Series {
        Kind kind;
        std::vector<std::array<double, 2>> points;  // Logarithms on such an axis.
        std::string label;
    };

    Chart& add(Kind kind, const gpm::Values& x, const gpm::Values& y, const std::string& label = {});
    gpm::Interval span(Index axis) const;

    std::array<Axis, 2> axes_;
    std::vector<Series> series_;
};

}  // namespace potential
