// The inner loops. Each is compiled for every instruction set, and the best is chosen at run time.
//
// Most work on a strip: `strip` places side by side. A list of strips holds a value for each of several sources
// (outlets) and each place. Every place sees the same operations wherever it is in a strip, so that its result does
// not depend on its companions. T is float or double.
#pragma once

#include <span>

#include "gpm/fit.h"

namespace gpm::kernels {

inline constexpr Index strip = 48;
/// Matrices are packed in panels of this many rows: panel by panel, then column by column.
inline constexpr Index panel = 4;

inline constexpr Index round_up(Index count, Index step) {
    return (count + step - 1) / step * step;
}

/// A strip of distances per source. Fewer than `strip` places are padded with the last. Each source may have a lift,
/// which is added to its squared distances.
template <class T>
void distances(std::span<const Point> places, std::span<const Point> sources, T* out, const double* lifts = nullptr);

/// out = scale * correlation(distance / range), for any count. `out` may be `metres`.
template <class T>
void correlations(const Field& field, double scale, const T* metres, Index count, T* out);

/// The strip of sums over the sources of weight * f(distance).
template <class T>
void decay_sums(const Decay& decay, const T* metres, const T* weights, Index sources, T* out);

/// A strip per row of the packed matrix, whose rows are padded to whole panels: the row times the sources' strips.
template <class T>
void products(const T* matrix, Index rows, const T* strips, Index sources, T* out);

/// The strip of squared lengths of a lower triangular matrix times the sources' strips. Each panel is packed only as
/// far as its last row's diagonal.
template <class T>
void triangular_squares(const T* matrix, const T* strips, Index sources, T* out);

/// Adds each of `rows` strips, times a strip of weights, to its total.
template <class T>
void add_weighted(const T* strips, const T* weights, Index rows, T* totals);

/// In place, for any count.
template <class T>
void exponentials(T* values, Index count);
template <class T>
void logarithms_1p(T* values, Index count);

/// An outlet that a new one would take sales from.
struct Loser {
    double volume = 0;
    double exposure = 0;  ///< 1 / (its pull * (1 + its crowding sum))
    double pull = 1;
    bool own = false;
};

/// Three strips: the sums over the losers of pull * f, of their losses, and of the own ones' losses. A loss is
/// volume * (1 - (1 + new pull * exposure * f)^strength).
void losses(const Decay& decay, double strength, const double* metres, std::span<const Loser> losers,
            const double* new_pulls, double* out);

/// One parameter draw's strips, and the sums over draws that they are added to.
template <class T>
struct Moments {
    const T* mean;         ///< On the model's scale, without interaction.
    const T* unexplained;  ///< The kriging variance as a share of the latent variance.
    const T* crowding;
    /// Two strips: the mapped potential and conditional potential on the model's scale.
    const T* mapped;
    /// Strips, in the order of Sum.
    T* sums;
};
enum Sum : Index { potential_error, conditional_error, conditional_shift, sales_noise, sum_count };

template <class T>
void add_moments(const Parameters& draw, bool logarithmic, const Moments<T>& strips);

/// Rows of a nearest-neighbour factor. Each row has `width` indices into `places`: its neighbours and, last, itself;
/// a missing neighbour is -1. Gives weights that turn these outlets' values into a standard normal residual.
/// Returns false if a row's covariance is not positive definite.
bool neighbour_weights(const Field& field, const Point* places, const std::int32_t* indices, Index width, Index rows,
                       double* weights);

/// out = the weighted sum of `width` rows of a row-major matrix with `columns` columns.
void weighted_rows(const double* matrix, Index columns, const std::int32_t* indices, const double* weights, Index width,
                   Index rows, double* out);

}  // namespace gpm::kernels
