#pragma once

#include "host/run.h"
#include "input/raster_source.h"

namespace potential {

/// The run's rasters, open, in the order of a model's covariates.
class Covariates {
public:
    /// None, for work that reads no raster.
    Covariates() = default;
    /// For a new fit, in the order given.
    Covariates(const MetricCrs& metric, bool nodata_as_zero, Run& run);
    /// Matched to a fit's covariates by their values at its outlets.
    Covariates(const gpm::Model& model, const MetricCrs& metric, Run& run);

    /// With the smoothed readings that a fit may choose among.
    std::vector<gpm::Covariate> at_outlets(const gpm::Outlets& outlets, const Crs& crs, bool learn_forms);
    /// A list per covariate, smoothed as its form asks.
    std::vector<gpm::Values> at(const Coordinates& coordinates, const Crs& crs, const std::vector<gpm::Form>& forms);

private:
    std::vector<std::unique_ptr<RasterSource>> sources_;
};

}  // namespace potential
