// The correlation functions of the latent field, at h = distance / range. This file alone knows them.
// Highway includes its second half once per instruction set.
#ifndef GPM_CORRELATION_TRAITS
#define GPM_CORRELATION_TRAITS

#include "gpm/options.h"

namespace gpm {

struct CorrelationTraits {
    const char* name = nullptr;  ///< Null for a number that is no Correlation.
    bool definite_in_any_dimension = true;
};

constexpr CorrelationTraits traits_of(Correlation kind) {
    switch (kind) {
        case Correlation::exponential:
            return {"Exponential"};
        case Correlation::matern32:
            return {"Matérn 3/2"};
        case Correlation::matern52:
            return {"Matérn 5/2"};
        case Correlation::gaussian:
            return {"Gaussian"};
        case Correlation::spherical:
            return {"Spherical", false};
    }
    return {};
}

}  // namespace gpm
#endif

#if defined(GPM_CORRELATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GPM_CORRELATION_INL_H
#undef GPM_CORRELATION_INL_H
#else
#define GPM_CORRELATION_INL_H
#endif

#include "linalg/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

/// It must fall with h, and be exactly 0 for a huge one, which is how padding is kept apart.
template <class D, class V>
HWY_INLINE V correlation(D d, Correlation kind, V h) {
    const V one = splat(d, 1);
    switch (kind) {
        case Correlation::exponential:  // exp(-h)
            return exp_of_minus(d, h);
        case Correlation::matern32:  // (1 + h) exp(-h)
            return hn::Mul(hn::Add(one, h), exp_of_minus(d, h));
        case Correlation::matern52:  // (1 + h + h² / 3) exp(-h)
            h = hn::Min(h, splat(d, 100));
            return hn::Mul(hn::MulAdd(h, hn::MulAdd(h, splat(d, 1.0 / 3), one), one), exp_of_minus(d, h));
        case Correlation::gaussian:  // exp(-h²)
            return exp_of_minus(d, hn::Mul(h, h));
        case Correlation::spherical:  // 1 - 3 h / 2 + h³ / 2, up to h = 1
            h = hn::Min(h, one);
            return hn::MulAdd(h, hn::MulAdd(hn::Mul(h, h), splat(d, 0.5), splat(d, -1.5)), one);
    }
    return hn::Zero(d);
}

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
