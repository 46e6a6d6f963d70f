// The inner loops over places. Each is compiled for every instruction set, and the best is chosen at run time.
//
// Most work on a strip: `strip` places side by side. A list of strips holds a value for each of several sources and
// each place. Every place sees the same operations wherever it is in a strip, so that its result does not depend on
// its companions. T is float or double.
#pragma once

#include <span>

#include "gpm/core.h"

namespace gpm::kernels {

inline constexpr Index strip = 48;
/// Matrices are packed in panels of this many rows: panel by panel, then column by column.
inline constexpr Index panel = 4;

inline constexpr Index round_up(Index count, Index step) {
    return (count + step - 1) / step * step;
}

/// A strip of distances per source. Fewer than `strip` places are padded with the last. `offsets`, if there are any,
/// are added to each source's squared distances.
template <class T>
void distances(std::span<const Point> places, std::span<const Point> sources, std::span<const double> offsets,
               std::span<T> out);

/// A strip per row of the packed matrix, whose rows are padded to whole panels: the row times the sources' strips.
template <class T>
void products(std::span<const T> matrix, Index rows, std::span<const T> strips, std::span<T> out);

/// The strip of squared lengths of a lower triangular matrix times the sources' strips. Each panel is packed only as
/// far as its last row's diagonal.
template <class T>
void triangular_squares(std::span<const T> matrix, std::span<const T> strips, std::span<T> out);

/// Adds each strip, times one strip of weights, to its total.
template <class T>
void add_weighted(std::span<const T> strips, std::span<const T> weights, std::span<T> totals);

/// out[i] is the sum over k of weights[k] * values[k * stride + i].
void weighted_sums(std::span<const double> values, Index stride, std::span<const double> weights,
                   std::span<double> out);

/// In place, for any count.
void exponentials(std::span<double> values);
template <class T>
void logarithms_1p(std::span<T> values);

}  // namespace gpm::kernels
