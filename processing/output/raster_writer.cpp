#include "output/raster_writer.h"

#include <cpl_string.h>

#include <QDir>
#include <QRegularExpression>

namespace potential {
namespace {

CPLStringList option_list(const QString& options) {
    CPLStringList list;
    for (const QString& option : options.split(QRegularExpression("[| ]"), Qt::SkipEmptyParts)) {
        if (!option.contains('='))
            fail(QObject::tr("A creation option is written NAME=VALUE, but one is \"%1\"."), option);
        list.SetNameValue(option.section('=', 0, 0).toUtf8().constData(), option.section('=', 1).toUtf8().constData());
    }
    return list;
}

}  // namespace

RasterWriter::RasterWriter(const QString& id, const Grid& grid, Ramp ramp, Run& run, QString creation_options)
    : id_(id),
      creation_options_(std::move(creation_options)),
      ramp_(ramp),
      run_(run),
      destination_(run.outputs.destination(id)),
      nodata_(nodata_for(destination_.staged_path())),
      sample_step_((grid.whole().size() / 200'000) | 1U) {
    // Other formats are copied from a GeoTIFF at the end, since few can be written in tiles.
    const QString path = is_tiff(destination_.staged_path()) ? destination_.staged_path()
                                                             : QDir(destination_.scratch()).filePath(".tiles.tif");
    // Every tile is written as it comes. Without the last two options, closing a cancelled map would first fill
    // all its other tiles with nodata.
    CPLStringList options = option_list(
        "TILED=YES BIGTIFF=IF_SAFER SPARSE_OK=TRUE @WRITE_EMPTY_TILES_SYNCHRONOUSLY=YES " + creation_options_);
    const GdalErrors errors;
    dataset_.reset(GDALCreate(GDALGetDriverByName("GTiff"), path.toUtf8().constData(), grid.columns, grid.rows, 1,
                              GDT_Float32, options.List()));
    check(errors, dataset_ != nullptr);
    std::array<double, 6> transform = grid.geotransform(grid.whole());
    GDALSetGeoTransform(dataset_.get(), transform.data());
    if (grid.crs.isValid())
        GDALSetProjection(dataset_.get(), grid.crs.toWkt(compat::preferred_wkt).toUtf8().constData());
    const QString title = run.arguments.definition(id).description();
    GDALSetDescription(GDALGetRasterBand(dataset_.get(), 1), title.toUtf8().constData());
    GDALSetRasterNoDataValue(GDALGetRasterBand(dataset_.get(), 1), nodata_);
}

void RasterWriter::check(const GdalErrors& errors, bool done) const {
    if (!done || errors.any()) destination_.attempt([&] { throw WriteError(errors.first()); });
}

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
    const GdalErrors errors;
    GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), 1);
    // Flushing keeps GDAL's cache, and so the memory used, from growing with the map.
    check(errors, GDALRasterIO(band, GF_Write, window.left, window.top, window.columns, window.rows, cells.data(),
                               window.columns, window.rows, GDT_Float32, 0, 0) == CE_None &&
                      GDALFlushRasterCache(band) == CE_None);
}

void RasterWriter::finish(const QString& unit, double centre) {
    const GdalErrors errors;
    if (const QString path = destination_.staged_path(); !is_tiff(path))
        destination_.attempt(
            [&] { copy_raster(dataset_.get(), path, option_list(creation_options_).List(), run_.progress); });
    dataset_.reset();
    check(errors, true);
    run_.outputs.style(id_, raster_style({ramp_, std::move(sample_), centre}, unit));
}

void write_image(const QString& id, const Area& area, const gpm::Image& image, Ramp ramp, const QString& unit,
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
