// Coordinates, and what the host knows of their reference systems.
#pragma once

#include <array>

#include "host/host.h"

namespace potential {

using Coordinate = std::array<double, 2>;
using Coordinates = std::vector<Coordinate>;

inline bool located(const Coordinate& at) {
    return std::isfinite(at[0]) && std::isfinite(at[1]);
}
inline bool looks_like_degrees(const Coordinate& at) {
    return std::abs(at[0]) <= 360 && std::abs(at[1]) <= 90;
}

/// By default it holds nothing.
struct Box {
    double west = gpm::infinity;
    double south = gpm::infinity;
    double east = -gpm::infinity;
    double north = -gpm::infinity;

    double width() const { return east - west; }
    double height() const { return north - south; }
    double area() const { return width() * height(); }
    Coordinate centre() const { return {(west + east) / 2, (south + north) / 2}; }
    bool is_finite() const { return std::isfinite(width() + height()); }
    bool contains(const Coordinate& at) const {
        return at[0] >= west && at[0] <= east && at[1] >= south && at[1] <= north;
    }
    bool meets(const Box& other) const {
        return west <= other.east && east >= other.west && south <= other.north && north >= other.south;
    }
    Box buffered(double margin) const { return {west - margin, south - margin, east + margin, north + margin}; }
    void include(const Box& other) {
        *this = {std::min(west, other.west), std::min(south, other.south), std::max(east, other.east),
                 std::max(north, other.north)};
    }
};

/// Of those that are located.
Box bounds_of(const Coordinates& coordinates);

/// By default there is none.
struct Crs {
    std::string key;  ///< The host's name for it. Equal systems have the same.
    std::string name;
    bool is_geographic = false;
    bool is_local = false;  ///< It has no place on the globe, as a site plan's has none.
    double metres_per_unit = 1;

    bool is_valid() const { return !key.empty(); }
    bool operator==(const Crs& other) const { return key == other.key; }
};
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Crs, key, name, is_geographic, is_local, metres_per_unit)

/// From a code such as EPSG:4326, or from text after "WKT:" or "PROJ:". None if QGIS cannot read it.
Crs find_crs(const std::string& definition, const Host& host);
/// Every host knows it by this key.
inline Crs wgs84() {
    return {"EPSG:4326", "EPSG:4326 - WGS 84", true, false, 111'319.49};
}

/// Coordinates that cannot be transformed become unknown. Without both systems, they stay.
Coordinates reproject(Coordinates coordinates, const Crs& from, const Crs& to, const Host& host);

}  // namespace potential
