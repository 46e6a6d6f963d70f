#include "covariance/group_covariance.h"
#include "linalg/matrix_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "covariance/group_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include "model/correlation-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

void group_covariances(const CovarianceParameters& covariance, std::span<const Group> groups, Index begin, Index end,
                       double* matrix, Index stride) {
    const hn::CappedTag<double, side_step> d;
    const Index side = round_up(groups.size(), side_step);
    const Correlation kind = covariance.correlation;
    Values lists(7 * side, 0.0);
    double* const x = lists.data();
    double* const y = x + side;
    double* const z = y + side;
    double* const offset = z + side;
    double* const radius = offset + side;  // Then the diagonal.
    double* const share = radius + side;
    double* const noise = share + side;
    for (Index i = begin - begin % side_step; i < side; ++i) {
        if (i >= groups.size() || groups[i].size() == 0) {
            x[i] = 1e30 * real(i + 1);
            share[i] = 1;
            noise[i] = covariance.noise_share;
            continue;
        }
        x[i] = groups[i].centre.x, y[i] = groups[i].centre.y, z[i] = groups[i].centre.z;
        offset[i] = squared_offset(kind, groups[i]);
        radius[i] = groups[i].radius;
        share[i] = 1 / real(groups[i].size());
        noise[i] = covariance.noise_share / groups[i].weight;
    }
    const auto one = splat(d, 1);
    const auto rate = splat(d, 1 / covariance.range);
    const auto latent = splat(d, 1 - covariance.noise_share);
    for (Index i = begin - begin % side_step; i < end; i += hn::Lanes(d)) {
        const auto apart = hn::Sqrt(hn::Mul(splat(d, 2), hn::LoadU(d, offset + i)));
        const auto within = hn::Mul(latent, correlation(d, kind, hn::Mul(apart, rate)));
        const auto varies = hn::Sub(one, correlation(d, kind, hn::Mul(hn::LoadU(d, radius + i), rate)));
        const auto variance =
            hn::MulAdd(hn::LoadU(d, share + i), hn::Sub(latent, within), hn::Add(within, hn::LoadU(d, noise + i)));
        hn::StoreU(hn::MulAdd(hn::Mul(latent, splat(d, misfit_share)), varies, variance), d, radius + i);
    }
    for (Index j = begin; j < end; ++j) {
        double* const column = matrix + j * stride;
        const Index top = j - j % side_step;
        const auto xj = hn::Set(d, x[j]), yj = hn::Set(d, y[j]), zj = hn::Set(d, z[j]), oj = hn::Set(d, offset[j]);
        for (Index i = top; i < side; i += hn::Lanes(d)) {
            const auto squared =
                squared_length(hn::Sub(hn::LoadU(d, x + i), xj), hn::Sub(hn::LoadU(d, y + i), yj),
                               hn::Sub(hn::LoadU(d, z + i), zj), hn::Add(hn::LoadU(d, offset + i), oj));
            hn::StoreU(hn::Mul(latent, correlation(d, kind, hn::Mul(hn::Sqrt(squared), rate))), d, column + i);
        }
        for (Index i = top; i < j; ++i) column[i] = 0;
        column[j] = radius[j];
    }
}

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gpm::kernels {

double squared_offset(Correlation kind, const Group& group) {
    return traits_of(kind).definite_in_any_dimension ? offset_share * group.radius * group.radius : 0;
}

HWY_EXPORT(group_covariances);
void group_covariances(const CovarianceParameters& covariance, std::span<const Group> groups, Index begin, Index end,
                       std::span<double> matrix, Index stride) {
    assert(end <= round_up(groups.size(), side_step) && round_up(groups.size(), side_step) <= stride);
    assert(begin <= end && matrix.size() >= end * stride);
    HWY_DYNAMIC_DISPATCH(group_covariances)(covariance, groups, begin, end, matrix.data(), stride);
}

}  // namespace gpm::kernels
#endif
