#pragma once

#include "geo/grid.h"
#include "gpm/coverage.h"
#include "report/page.h"

namespace potential {

struct ShownCoverage {
    const MetricCrs& metric;
    const Grid& grid;
    const gpm::Indices& cells;  ///< Of the request's residents.
    const gpm::CoverageRequest& request;
    const gpm::Coverage& found;
    Coordinates outlets;  ///< Today's and then the new ones, in the grid's CRS.
    gpm::Labels site_names;
    /// The metres in the unit that the user asked in: 1, or those of a minute.
    double unit = 1;
    bool is_timed = false;

    std::string way_text(double metres) const;
};

Finding coverage_today(const ShownCoverage& coverage);
/// What the new outlets change. It needs at least one.
Finding coverage_after(const ShownCoverage& coverage);
std::string coverage_report(const ShownCoverage& coverage, const gpm::Labels& warnings);

}  // namespace potential
