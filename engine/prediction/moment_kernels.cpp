#include "prediction/moment_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "prediction/moment_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include "linalg/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

/// With Response::with_competition and Response::slope_by_u in their vector form.
template <class T>
void moments_of(const Parameters& draw, bool additive, const Kriged<T>& kriged, Moments<T>& moments) {
    const Tag<T> d;
    const auto latent = splat(d, draw.latent_variance());
    const auto noise = splat(d, draw.noise_variance());
    const auto strength = splat(d, draw.strength);
    for (Index i = 0; i < strip; i += hn::Lanes(d)) {
        const auto mean = hn::LoadU(d, &kriged.mean[i]);
        const auto variance = hn::Mul(latent, hn::LoadU(d, &kriged.relative_variance[i]));
        const auto log_factor = hn::Mul(strength, hn::LoadU(d, &kriged.index[i]));
        const auto factor = additive ? splat(d, 1) : bounded_exp(d, log_factor);
        const auto factor2 = hn::Mul(factor, factor);
        const auto conditional = additive ? hn::Add(mean, log_factor) : hn::Mul(mean, factor);
        const auto miss = hn::Sub(mean, hn::LoadU(d, &moments.potential[i]));
        const auto shift = hn::Sub(conditional, hn::LoadU(d, &moments.conditional[i]));
        add_to(d, hn::MulAdd(miss, miss, variance), &moments.potential_squares[i]);
        add_to(d, hn::MulAdd(shift, shift, hn::Mul(variance, factor2)), &moments.conditional_squares[i]);
        add_to(d, shift, &moments.conditional_shift[i]);
        add_to(d, hn::Mul(noise, factor2), &moments.noise[i]);
    }
}
GPM_BOTH_TYPES(moments_of)

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gpm::kernels {

HWY_EXPORT(moments_of_both);
template <class T>
void add_moments(const Parameters& draw, Response response, const Kriged<T>& kriged, Moments<T>& moments) {
    GPM_DISPATCH(T, moments_of)(draw, response.scale() == Scale::logarithmic, kriged, moments);
}
GPM_INSTANTIATE(add_moments);

}  // namespace gpm::kernels
#endif
