#include "output/raster_writer.h"

namespace potential {

RasterWriter::RasterWriter(const std::string& id, const Grid& grid, Ramp ramp, Run& run,
                           const std::string& creation_options)
    : id_(id),
      ramp_(ramp),
      run_(run),
      nodata_(run.host.ask("create_raster", {{"output", id},
                                             {"columns", grid.columns},
                                             {"rows", grid.rows},
                                             {"transform", grid.geotransform(grid.whole())},
                                             {"crs", grid.crs.key},
                                             {"options", creation_options}})),
      sample_step_((grid.whole().size() / 200'000) | 1U) {}

void RasterWriter::write(const Tile& tile, const gpm::Values& values) {
    const Window& window = tile.window;
    std::vector<float> cells(window.size(), nodata_);
    constexpr double largest = std::numeric_limits<float>::max() / 2;
    for (Index k = 0; k < values.size(); ++k) {
        if (gpm::known(values[k])) cells[tile.cells[k]] = static_cast<float>(std::clamp(values[k], -largest, largest));
    }
    for (Index k = (sample_step_ - written_ % sample_step_) % sample_step_; k < values.size(); k += sample_step_) {
        if (gpm::known(values[k])) sample_.push_back(values[k]);
    }
    written_ += values.size();
    run_.host.ask("write_cells", {{"output", id_},
                                  {"window", {window.left, window.top, window.columns, window.rows}},
                                  {"cells", block_of(cells)}});
}

void RasterWriter::finish(const std::string& unit, double centre) {
    run_.host.ask("finish_raster",
                  {{"output", id_}, {"style", raster_style({ramp_, std::move(sample_), centre}, unit)}});
}

void write_image(const std::string& id, const Area& area, const gpm::Image& image, Ramp ramp, const std::string& unit,
                 Run& run) {
    if (!run.outputs.wants(id)) return;
    RasterWriter writer(id, area.grid(), ramp, run);
    for (const Window& window : area.grid().tiles()) {
        run.progress.check();
        const Tile tile = area.tile(window);
        gpm::Values values;
        for (const Index cell : tile.cells)
            values.push_back(
                image.at(static_cast<Index>(window.column_of(cell)), static_cast<Index>(window.row_of(cell))));
        writer.write(tile, values);
    }
    writer.finish(unit);
}

}  // namespace potential
