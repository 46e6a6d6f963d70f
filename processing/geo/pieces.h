// Cuts a polygon along a grid's lines, by Sutherland and Hodgman's clipping, so that the pieces' areas are exact.
#pragma once

#include <boost/container/small_vector.hpp>

#include "geo/grid.h"
#include "geo/shape.h"

namespace potential {

/// A polygon as one closed path, in cells from a grid's corner. It goes to each further ring and back the same way,
/// and round a hole in the other direction, so the ways between enclose nothing.
using Outline = boost::container::small_vector<Coordinate, 10>;

/// The polygon must not cross itself.
Outline outline_on(const Grid& grid, const Shape& polygon);
/// In cells.
double area_of(const Outline& outline);

/// Gets a window that is covered whole, with a share of 1; or one cell, with its share and its piece of the polygon.
using TakePiece = std::function<void(const Window& cells, double share, const Outline& piece)>;
void for_each_piece(const Outline& outline, const Window& within, const TakePiece& take);

}  // namespace potential
