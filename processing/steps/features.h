// A layer of any geometry on a grid, for the algorithms that make covariates.
#pragma once

#include "input/area.h"

namespace potential {

class Features {
public:
    explicit Features(Run& run);

    const Rows& rows() const { return rows_; }
    const MetricCrs& metric() const { return metric_; }
    /// The middle of each feature that has a geometry.
    const Coordinates& middles() const { return middles_; }
    bool has_areas() const { return has_areas_; }
    /// By default it covers the features, with this margin in metres.
    Area area(double margin, double max_cells, Run& run) const { return {metric_, {corners_, margin, max_cells}, run}; }

private:
    Rows rows_;
    Coordinates middles_;
    Coordinates corners_;
    MetricCrs metric_;
    bool has_areas_ = false;
};

}  // namespace potential
