// Helpers for the kernels. Highway includes this once per instruction set.
#if defined(GPM_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GPM_SIMD_INL_H
#undef GPM_SIMD_INL_H
#else
#define GPM_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <numbers>
#include <utility>
// After highway.h:
#include <hwy/contrib/math/math-inl.h>

#include "linalg/strip_kernels.h"

// Highway dispatches plain functions only, so for a template it dispatches one that returns both instances.
#define GPM_BOTH_TYPES(name)                           \
    inline auto name##_both() {                        \
        return std::pair(&name<float>, &name<double>); \
    }
#define GPM_DISPATCH(T, name) std::get<std::is_same_v<T, double>>(HWY_DYNAMIC_DISPATCH(name##_both)())
#define GPM_INSTANTIATE(name)                   \
    template decltype(name<float>) name<float>; \
    template decltype(name<double>) name<double>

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

/// exp(-h) for h >= 0, and exactly 0 from `last` on, or once it is negligible: denormal numbers would slow all that
/// follows. Most of the engine's time goes here. With no overflow to guard against, it is twice as fast as Highway's
/// Exp.
template <class D, class V>
HWY_INLINE V exp_of_minus(D d, V h, double last = 60) {
    constexpr bool single = sizeof(hn::TFromD<D>) == sizeof(float);
    // h = k log 2 + r. Adding the large number rounds -k into the lowest bits.
    const V large = splat(d, single ? 0x1.8p23 : 0x1.8p52);
    const V rounded = hn::NegMulAdd(h, splat(d, std::numbers::log2e), large);
    const V r = hn::MulAdd(hn::Sub(rounded, large), splat(d, std::numbers::ln2), h);
    // exp(-r) = cosh r - sinh r, by their series.
    const V r2 = hn::Mul(r, r);
    V even = splat(d, 1.0 / 720);
    V odd = splat(d, 1.0 / 120);
    if constexpr (!single) {
        const V even_tail = hn::MulAdd(r2, splat(d, 1.0 / 479001600), splat(d, 1.0 / 3628800));
        const V odd_tail = hn::MulAdd(r2, splat(d, 1.0 / 39916800), splat(d, 1.0 / 362880));
        even = hn::MulAdd(r2, hn::MulAdd(r2, even_tail, splat(d, 1.0 / 40320)), even);
        odd = hn::MulAdd(r2, hn::MulAdd(r2, odd_tail, splat(d, 1.0 / 5040)), odd);
    }
    even = hn::MulAdd(r2, hn::MulAdd(r2, hn::MulAdd(r2, even, splat(d, 1.0 / 24)), splat(d, 0.5)), splat(d, 1));
    odd = hn::MulAdd(r2, hn::MulAdd(r2, odd, splat(d, 1.0 / 6)), splat(d, 1));
    const hn::RebindToUnsigned<D> bits;
    const auto exponent = hn::ShiftLeft<(single ? 23 : 52)>(hn::BitCast(bits, rounded));
    const V value = hn::BitCast(d, hn::Add(hn::BitCast(bits, hn::NegMulAdd(r, odd, even)), exponent));
    return hn::IfThenElseZero(hn::Lt(h, splat(d, std::min(last, single ? 25.0 : 60.0))), value);
}

/// Highway's Exp gives 0 on overflow, so the argument is held below that.
template <class D, class V>
HWY_INLINE V bounded_exp(D d, V x) {
    return hn::Exp(d, hn::Min(x, splat(d, sizeof(hn::TFromD<D>) == sizeof(float) ? 87 : 700)));
}

template <class V>
HWY_INLINE V squared_length(V x, V y, V z, V more) {
    return hn::MulAdd(x, x, hn::MulAdd(y, y, hn::MulAdd(z, z, more)));
}

template <class D, class V>
HWY_INLINE void add_to(D d, V value, hn::TFromD<D>* total) {
    hn::StoreU(hn::Add(hn::LoadU(d, total), value), d, total);
}

/// Applies `map` to whole vectors, the last one padded, so that every value gets the same rounding.
template <class T, class Map>
HWY_INLINE void map_array(const T* in, Index count, T* out, const Map& map) {
    const Tag<T> d;
    const Index whole = count - count % hn::Lanes(d);
    for (Index i = 0; i < whole; i += hn::Lanes(d)) hn::StoreU(map(d, hn::LoadU(d, in + i)), d, out + i);
    if (whole == count) return;
    std::array<T, 16> rest{};
    std::copy(in + whole, in + count, rest.begin());
    hn::StoreU(map(d, hn::LoadU(d, rest.data())), d, rest.data());
    std::copy_n(rest.begin(), count - whole, out + whole);
}

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
