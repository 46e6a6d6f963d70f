#pragma once

#include "input/raster_source.h"
#include "support/run.h"

namespace potential {

/// The run's rasters at the outlets, with the smoothed readings that a fit may choose among.
std::vector<gpm::Covariate> covariates_at_outlets(const Frame& frame, const gpm::Outlets& outlets, bool learn_forms,
                                                  Run& run);

/// The run's rasters, matched to a fit's covariates by their values at its outlets.
class Covariates {
public:
    Covariates(const gpm::Fit& fit, const Frame& frame, Run& run);

    /// A list per covariate of the fit, smoothed as its form asks.
    std::vector<gpm::Values> at(const Coordinates& coordinates, const Crs& crs);

private:
    const gpm::Fit& fit_;
    std::vector<std::unique_ptr<RasterSource>> sources_;
};

}  // namespace potential
