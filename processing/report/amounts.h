// Figures for a board: with their unit, no more exact than their intervals justify, and still adding up.
#pragma once

#include "host/text.h"

namespace potential {

/// A number's text with its unit: $1,200, −£30 million, 4.5 patients.
std::string with_unit(const std::string& number, const std::string& unit);

/// Figures that stand together, and are all rounded to one power of ten.
class Amounts {
public:
    /// There is an interval, which may be unknown, for each figure.
    Amounts(std::string unit, const gpm::Values& figures, const std::vector<gpm::Interval>& intervals);

    double rounded(double value) const { return std::round(value / step_) * step_ + 0.0; }
    /// Each rounded up or down so that they add up to the rounded total, by the method of largest remainders.
    gpm::Values adding_up(const gpm::Values& parts, double total) const;

    /// For a table, whose `heading` has the unit.
    std::string cell(double value) const { return digits(rounded(value)); }
    /// Of an amount that is never negative. It says "under" where rounding leaves nothing of it.
    std::string small_cell(double value) const {
        return rounded(value) == 0 && value > 1e-6 * step_ ? "under " + cell(step_) : cell(value);
    }
    std::string signed_cell(double value) const { return (rounded(value) > 0 ? "+" : "") + cell(value); }
    std::string range_cell(const gpm::Interval& interval) const;
    std::string heading(const std::string& label) const { return phrase("{} ({})", label, unit_); }
    /// With the decimals of the others, but not rounded to their tens or thousands.
    std::string digits(double value) const;

    /// For a sentence.
    std::string text(double value) const { return with_unit(cell(value), unit_); }
    std::string change(double value) const { return with_unit(signed_cell(value), unit_); }
    std::string range(const gpm::Interval& interval) const;
    /// Of one that has been rounded with others. It says "less than" where that left nothing of it.
    std::string part(double value, double as_shown, bool is_change) const;
    /// Of a figure that is known, such as a cost or today's sales.
    std::string exact(double value) const { return with_unit(shown(value), unit_); }

private:
    std::string unit_;
    double step_ = 1;
};

}  // namespace potential
