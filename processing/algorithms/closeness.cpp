#include "algorithms/tools.h"
#include "gpm/proximity.h"
#include "output/raster_writer.h"
#include "steps/features.h"

namespace potential {
namespace {

void declare_closeness(Declarations& declare) {
    declare.features({"INPUT", "Input layer",
                      "The features that it pays to be near, such as busy streets, stations or shopping centres."},
                     Declarations::any_geometry, Declarations::required);
    declare.advanced().number({"OFFSET", "Distance at which closeness halves, in metres",
                               "Sets how quickly closeness falls away from a feature. With 100, it is half as high 100 "
                               "m away as on the feature itself."},
                              100, {0.001, 1e9});
    declare_area(declare);
    declare.raster_output(
        {"OUTPUT", "Closeness",
         "A raster to use as a raster of demand. Its value is 1 / (distance + halving distance), with both in km."},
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
    Coordinates vertices;
    gpm::Indices sizes;
    std::vector<Shape> polygons;
    features.rows().for_each_shape(metric, grid.crs, false, [&](Index, Shape shape) {
        for (const Coordinates& path : shape.paths()) {
            vertices.insert(vertices.end(), path.begin(), path.end());
            sizes.push_back(path.size());
        }
        if (shape.kind == Shape::polygons) polygons.push_back(std::move(shape));
    });
    const gpm::Points places = metric.places(vertices, grid.crs);
    std::vector<gpm::Points> paths;
    const gpm::Point* next = places.data();
    for (const Index size : sizes) next += paths.emplace_back(next, next + size).size();
    const gpm::Proximity proximity(paths);
    const Region interiors(std::move(polygons));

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
    writer.finish("1 / km");
}

}  // namespace

Tool closeness_tool() {
    return {"closeness",
            "Closeness to features",
            Group::prepare,
            "Turns streets, stations or centres into a raster of how close each place is to the nearest.",
            "Use the result as a raster of demand when you map the potential. By default its value is 10 on a feature, "
            "5 at 100 m and about 1 at 1 km. Features outside the mapped area count too.",
            "distance,proximity,streets,roads,covariate",
            declare_closeness,
            run_closeness};
}

}  // namespace potential
