#include "algorithms/shared/features.h"
#include "algorithms/tools.h"
#include "gpm/proximity.h"
#include "output/raster_writer.h"

namespace potential {
namespace {

void declare_closeness(Declarations& declare) {
    declare.features({"INPUT", QObject::tr("Input layer"),
                      QObject::tr("What it pays to be near: busy streets, stations, shopping centres.")},
                     compat::any_geometry, Declarations::required);
    declare.advanced().number(
        {"OFFSET", QObject::tr("Offset, in metres"),
         QObject::tr("Added to the distance. At this distance the closeness is half of its highest value.")},
        100, {0.001, 1e9});
    declare_area(declare);
    declare.raster_output({"OUTPUT", QObject::tr("Closeness"), QObject::tr("1 / (distance + offset), both in km.")},
                          Declarations::by_default);
}

void run_closeness(Run& run) {
    const double offset = *run.arguments.number("OFFSET");
    const Features features(run);
    const MetricCrs& metric = features.metric();
    const Area area = features.area(10 * offset, max_streamed_cells, run);
    const Grid& grid = area.grid();
    if (!run.outputs.wants("OUTPUT")) return;

    // Distances are taken to the geometries themselves. A rasterised copy would miss those beyond the extent.
    std::vector<gpm::Points> paths;
    std::vector<QgsGeometry> polygons;
    for (Index row = 0; row < features.rows().size(); ++row) {
        run.progress.check();
        const QgsGeometry geometry = features.rows().geometry(row, metric, grid.crs);
        if (geometry.type() == compat::polygon_geometry) polygons.push_back(geometry);
        for (const Coordinates& path : paths_of(geometry)) paths.push_back(metric.places(path, grid.crs));
    }
    const gpm::Proximity proximity(paths);
    const Region interiors(polygons);

    RasterWriter writer("OUTPUT", grid, Ramp::covariate, run);
    const std::vector<Window> windows = grid.tiles();
    for (Index k = 0; k < windows.size(); ++k) {
        const Tile tile = area.tile(windows[k]);
        const std::vector<std::uint8_t> inside = interiors.cells(grid, windows[k]);
        gpm::Values values = proximity.distances(metric.places(tile.centres, grid.crs), run.progress);
        for (Index i = 0; i < values.size(); ++i)
            values[i] = 1000 / ((inside[tile.cells[i]] != 0 ? 0 : values[i]) + offset);
        writer.write(tile, values);
        run.progress.report(static_cast<double>(k + 1) / static_cast<double>(windows.size()));
    }
    writer.finish(QObject::tr("1 / km"));
}

}  // namespace

Tool closeness_tool() {
    return {"closeness",
            QObject::tr("Closeness to features"),
            Group::prepare,
            QObject::tr("Turns streets, stations or centres into a raster of how close each place is to the nearest."),
            QObject::tr(
                "With the default offset it is 10 on a feature, 5 at 100 m and about 1 at 1 km. Features outside the "
                "extent count too."),
            QObject::tr("distance,proximity,streets,roads,covariate"),
            declare_closeness,
            run_closeness};
}

}  // namespace potential
