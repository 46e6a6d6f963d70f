// From coordinates in any CRS to the engine's places in metres.
#pragma once

#include "gpm/model_file.h"
#include "host/crs.h"

namespace potential {

class MetricCrs {
public:
    /// Planar if the CRS is true to 1% at these coordinates, else geocentric.
    MetricCrs(const Crs& crs, const Coordinates& coordinates, const Host& host);
    MetricCrs(const gpm::Provenance& provenance, const Host& host);

    void describe(gpm::Provenance& provenance) const;
    const Crs& crs() const { return crs_; }
    bool is_geocentric() const { return geocentric_; }
    const Host& host() const { return *host_; }

    /// A missing CRS is taken to be this one. Coordinates that cannot be transformed become unknown.
    gpm::Points places(const Coordinates& coordinates, const Crs& from) const;
    Coordinates in_crs(const Coordinates& coordinates, const Crs& from, const Crs& to) const;

    /// The lengths in metres of two short steps from a point.
    std::array<double, 2> step_lengths(const Coordinate& from, const Coordinate& across, const Coordinate& down,
                                       const Crs& crs) const;

    /// The metric CRS if it is projected; else the UTM zone of these coordinates, or an equal-area CRS centred on
    /// them.
    Crs projected_crs(const Coordinates& coordinates) const;

private:
    Crs crs_;
    const Host* host_;
    bool geocentric_ = false;
    double metres_per_unit_ = 1;
};

}  // namespace potential
