#pragma once

#include <ogr_api.h>
#include <qgsgeometry.h>

#include "geo/grid.h"

namespace potential {

/// The vertices of each point, line or ring.
std::vector<Coordinates> paths_of(const QgsGeometry& geometry);

/// The union of some polygons, which may overlap or be invalid.
class Region {
public:
    explicit Region(const std::vector<QgsGeometry>& polygons);

    const QgsRectangle& bounds() const { return bounds_; }
    /// For each of the window's cells, whether its centre is inside.
    std::vector<std::uint8_t> cells(const Grid& grid, const Window& window) const;
    std::vector<std::uint8_t> contains(const Coordinates& coordinates) const;

private:
    struct Destroy {
        void operator()(OGRGeometryH geometry) const { OGR_G_DestroyGeometry(geometry); }
    };
    struct Part {
        QgsGeometry geometry;
        QgsRectangle box;
        std::unique_ptr<std::remove_pointer_t<OGRGeometryH>, Destroy> for_gdal;
    };

    std::vector<Part> parts_;
    QgsRectangle bounds_;
};

}  // namespace potential
