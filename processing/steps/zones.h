// What the people of an area, and of its zones, buy.
#pragma once

#include "report/catchment_report.h"
#include "steps/sellers.h"

namespace potential {

/// The ZONES layer, cut to an area.
class Zones {
public:
    /// Without a layer there are no zones.
    Zones(const Rows* rows, const MetricCrs& metric, const Area& area, Run& run);

    const Shape& whole_area() const { return parts_[0]; }
    /// By the first text field that tells them apart.
    gpm::Labels names() const;
    /// Of each zone's part of the area.
    std::vector<Inhabitants> inhabitants(const Population& population) const;
    /// The figures of the area and of each zone. `sold` is by all the outlets, spread or not.
    SpreadSales tally(const gpm::Catchments& catchments, const Inhabitants& everyone,
                      const std::vector<Inhabitants>& of_zones, double sold) const;
    /// Writes OUTPUT_ZONES.
    void write(const ShownCatchments& market) const;

    /// Writes OUTPUT_FLOWS, if it is wanted.
    void write_flows(const gpm::Catchments& catchments, const NamedSellers& sellers,
                     const std::vector<Inhabitants>& of_zones, const Grid& grid) const;

private:
    Run& run_;
    const Rows* rows_;
    std::vector<Shape> shapes_;
    std::vector<Shape> parts_;  // The area, and then each zone's part of it.
};

}  // namespace potential
