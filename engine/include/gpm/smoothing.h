// Gaussian smoothing of gridded values.
#pragma once

#include "gpm/core.h"

namespace gpm {

struct Image {
    Index columns = 0;
    Index rows = 0;
    Values cells;  ///< Row by row.

    Image() = default;
    Image(Index width, Index height) : columns(width), rows(height), cells(width * height) {}
    double& at(Index column, Index row) { return cells[row * columns + column]; }
    double at(Index column, Index row) const { return cells[row * columns + column]; }
};

/// A kernel's SD in cells. It differs between directions, and from row to row, on a grid in degrees.
struct Spread {
    double across = 0;
    double down = 0;
};

/// How many cells a kernel of this SD reaches: it is cut at four SDs.
Index kernel_reach(double sd);

/// The smoothed image less a margin of `margin` cells all round, which must cover the kernel's reach.
/// `spreads` has one entry per row of the result. The kernel's weights add up to 1.
Image smooth(const Image& image, Index margin, const std::vector<Spread>& spreads, const Progress& progress = {});

}  // namespace gpm
