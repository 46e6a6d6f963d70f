#pragma once

#include "gpm/smoothing.h"
#include "input/area.h"
#include "output/styles.h"

namespace potential {

/// One Float32 output, written tile by tile.
class RasterWriter {
public:
    RasterWriter(const std::string& id, const Grid& grid, Ramp ramp, Run& run,
                 const std::string& creation_options = {});

    /// A value for each of the tile's cells. The rest, and unknown values, become nodata.
    void write(const Tile& tile, const gpm::Values& values);
    /// Without this, the output is not complete. The unit heads the legend, and the centre is a diverging ramp's.
    void finish(const std::string& unit, double centre = 0);

private:
    std::string id_;

    Ramp ramp_;
    Run& run_;
    float nodata_;
    Index sample_step_;
    Index written_ = 0;
    gpm::Values sample_;  // For the style's stretch.
};

/// Writes an image of the area's grid, if the output is wanted.
void write_image(const std::string& id, const Area& area, const gpm::Image& image, Ramp ramp, const std::string& unit,
                 Run& run);

}  // namespace potential
