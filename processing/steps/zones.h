// What the people of an area, and of its zones, buy.
#pragma once

#include "report/catchment_report.h"

namespace potential {

/// The ZONES layer on a population's grid. It may be unset.
class Zones {
public:
    Zones(const MetricCrs& metric, const Population& population, Run& run);

    /// By the first text field that tells them apart.
    gpm::Labels names() const;
    /// The figures of the area and of each zone. `sold` is by all the outlets, spread or not.
    SpreadSales tally(const gpm::Catchments& catchments, double sold) const;
    /// Writes OUTPUT_ZONES.
    void write(const ShownCatchments& market) const;

private:
    Run& run_;
    const Population& population_;
    std::optional<Rows> rows_;
    std::vector<Shape> shapes_;
    std::vector<std::vector<CellShare>> cells_;
};

}  // namespace potential
