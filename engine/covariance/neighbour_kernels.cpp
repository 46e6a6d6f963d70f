// Small Cholesky factorisations run side by side, one in each lane.
#include "covariance/neighbour_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "covariance/neighbour_kernels.cpp"
#include <hwy/aligned_allocator.h>
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include "model/correlation-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

/// Element (i, j) of each lane's matrix starts at (i * width + j) * lanes. Three spare rows let loops run by four.
HWY_INLINE void fill_covariances(const CovarianceParameters& covariance, const double* at, Index width,
                                 double* matrix) {
    const Tag<double> d;
    const Index n = hn::Lanes(d);
    const auto rate = splat(d, 1 / covariance.range);
    const auto latent = splat(d, 1 - covariance.noise_share);
    const Correlation kind = covariance.correlation;
    for (Index i = 0; i < width; ++i) {
        const double* a = at + 3 * n * i;
        for (Index j = 0; j < i; ++j) {
            const double* b = at + 3 * n * j;
            const auto metres = hn::Sqrt(
                squared_length(hn::Sub(hn::Load(d, a), hn::Load(d, b)), hn::Sub(hn::Load(d, a + n), hn::Load(d, b + n)),
                               hn::Sub(hn::Load(d, a + 2 * n), hn::Load(d, b + 2 * n)), hn::Zero(d)));
            hn::Store(hn::Mul(latent, correlation(d, kind, hn::Mul(metres, rate))), d, matrix + (i * width + j) * n);
        }
        hn::Store(splat(d, 1), d, matrix + (i * width + i) * n);
    }
}

/// Leaves the lower factor, with the reciprocals of its diagonal.
HWY_INLINE bool factorise_lanes(Index width, double* matrix) {
    const Tag<double> d;
    const Index n = hn::Lanes(d);
    const Index down = width * n;
    for (Index j = 0; j < width; ++j) {
        double* const pivot = matrix + j * down;
        for (Index i = j; i < width; i += 4) {
            double* const row = matrix + i * down;
            auto s0 = hn::Load(d, row + j * n), s1 = hn::Load(d, row + down + j * n);
            auto s2 = hn::Load(d, row + 2 * down + j * n), s3 = hn::Load(d, row + 3 * down + j * n);
            for (Index k = 0; k < j * n; k += n) {
                const auto p = hn::Load(d, pivot + k);
                s0 = hn::NegMulAdd(p, hn::Load(d, row + k), s0);
                s1 = hn::NegMulAdd(p, hn::Load(d, row + down + k), s1);
                s2 = hn::NegMulAdd(p, hn::Load(d, row + 2 * down + k), s2);
                s3 = hn::NegMulAdd(p, hn::Load(d, row + 3 * down + k), s3);
            }
            if (i == j && !hn::AllTrue(d, hn::Gt(s0, splat(d, 1e-14)))) return false;
            const auto scale = i == j ? hn::Div(splat(d, 1), hn::Sqrt(s0)) : hn::Load(d, pivot + j * n);
            hn::Store(i == j ? scale : hn::Mul(s0, scale), d, row + j * n);
            hn::Store(hn::Mul(s1, scale), d, row + down + j * n);
            hn::Store(hn::Mul(s2, scale), d, row + 2 * down + j * n);
            hn::Store(hn::Mul(s3, scale), d, row + 3 * down + j * n);
        }
    }
    return true;
}

/// The last row of the factor's inverse.
HWY_INLINE void last_inverse_row(const double* matrix, Index width, double* row) {
    const Tag<double> d;
    const Index n = hn::Lanes(d);
    std::fill_n(row, width * n, 0.0);
    hn::Store(splat(d, 1), d, row + (width - 1) * n);
    for (Index i = width; i-- > 0;) {
        const double* const line = matrix + i * width * n;
        const auto value = hn::Mul(hn::Load(d, row + i * n), hn::Load(d, line + i * n));
        hn::Store(value, d, row + i * n);
        for (Index k = 0; k < i * n; k += n) {
            hn::Store(hn::NegMulAdd(value, hn::Load(d, line + k), hn::Load(d, row + k)), d, row + k);
        }
    }
}

bool neighbour_weights(const CovarianceParameters& covariance, const Point* places, const std::int32_t* indices,
                       Index width, Index rows, double* weights) {
    const Index n = hn::Lanes(Tag<double>());
    const Index matrix_size = (width + 3) * width * n;
    const auto memory = hwy::AllocateAligned<double>(matrix_size + 4 * width * n);
    if (!memory) throw std::bad_alloc();
    double* const matrix = memory.get();
    double* const at = matrix + matrix_size;
    double* const solved = at + 3 * width * n;
    std::fill_n(matrix, matrix_size, 0.0);
    for (Index first = 0; first < rows; first += n) {
        for (Index lane = 0; lane < n; ++lane) {
            const std::int32_t* const row = indices + std::min(first + lane, rows - 1) * width;
            for (Index k = 0; k < width; ++k) {
                // A missing neighbour is put so far off that it is uncorrelated with all else.
                const Point place = row[k] < 0 ? Point{1e30 * static_cast<double>(k + 1)} : places[row[k]];
                at[3 * n * k + lane] = place.x;
                at[3 * n * k + n + lane] = place.y;
                at[3 * n * k + 2 * n + lane] = place.z;
            }
        }
        fill_covariances(covariance, at, width, matrix);
        if (!factorise_lanes(width, matrix)) return false;
        last_inverse_row(matrix, width, solved);
        for (Index lane = 0; lane < std::min(n, rows - first); ++lane) {
            for (Index k = 0; k < width; ++k) weights[(first + lane) * width + k] = solved[k * n + lane];
        }
    }
    return true;
}

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gpm::kernels {

HWY_EXPORT(neighbour_weights);
bool neighbour_weights(const CovarianceParameters& covariance, std::span<const Point> places,
                       std::span<const std::int32_t> indices, Index width, std::span<double> weights) {
    assert(indices.size() % width == 0 && weights.size() == indices.size());
    return HWY_DYNAMIC_DISPATCH(neighbour_weights)(covariance, places.data(), indices.data(), width,
                                                   indices.size() / width, weights.data());
}

}  // namespace gpm::kernels
#endif
