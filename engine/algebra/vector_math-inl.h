// Helpers for the kernels. Highway includes this once per instruction set.
#if defined(GPM_VECTOR_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GPM_VECTOR_MATH_INL_H
#undef GPM_VECTOR_MATH_INL_H
#else
#define GPM_VECTOR_MATH_INL_H
#endif

#include <hwy/highway.h>
// After highway.h:
#include <hwy/contrib/math/math-inl.h>

#include "algebra/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// At most 16 lanes, so that three vectors divide a strip.
template <class T>
using Tag = hn::CappedTag<T, 16>;

template <class D>
HWY_INLINE auto splat(D d, double value) {
    return hn::Set(d, static_cast<hn::TFromD<D>>(value));
}

/// exp(-h) for h >= 0, and exactly 0 once it is negligible: denormal numbers would slow all that follows.
template <class D, class V>
HWY_INLINE V fade(D d, V h) {
    const V last = splat(d, sizeof(hn::TFromD<D>) == sizeof(float) ? 25 : 60);
    return hn::IfThenElseZero(hn::Lt(h, last), hn::Exp(d, hn::Neg(hn::Min(h, last))));
}

/// Highway's Exp gives 0 on overflow, so the argument is held below that.
template <class D, class V>
HWY_INLINE V bounded_exp(D d, V x) {
    return hn::Exp(d, hn::Min(x, splat(d, sizeof(hn::TFromD<D>) == sizeof(float) ? 87 : 700)));
}

template <class D, class V>
HWY_INLINE V correlation(D d, Correlation kind, V h) {
    const V one = splat(d, 1);
    switch (kind) {
        case Correlation::exponential:
            return fade(d, h);
        case Correlation::matern32:
            return hn::Mul(hn::Add(one, h), fade(d, h));
        case Correlation::matern52:
            h = hn::Min(h, splat(d, 100));
            return hn::Mul(hn::MulAdd(h, hn::MulAdd(h, splat(d, 1.0 / 3), one), one), fade(d, h));
        case Correlation::gaussian:
            return fade(d, hn::Mul(h, h));
        default:
            h = hn::Min(h, one);
            return hn::MulAdd(h, hn::MulAdd(hn::Mul(h, h), splat(d, 0.5), splat(d, -1.5)), one);
    }
}

/// exp(-h^shape)
template <class D, class V>
HWY_INLINE V decay_at(D d, double shape, V h) {
    if (shape == 1) return fade(d, h);
    const V power = bounded_exp(d, hn::Mul(splat(d, shape), hn::Log(d, hn::Max(h, splat(d, 1e-30)))));
    return fade(d, hn::IfThenElseZero(hn::Gt(h, hn::Zero(d)), power));
}

template <class V>
HWY_INLINE V length(V x, V y, V z) {
    return hn::Sqrt(hn::MulAdd(x, x, hn::MulAdd(y, y, hn::Mul(z, z))));
}

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
