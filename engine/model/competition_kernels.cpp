#include "model/competition_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/competition_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include "linalg/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

/// exp(-h^shape)
template <class D, class V>
HWY_INLINE V decay_at(D d, double shape, V h) {
    if (shape == 1) return fade(d, h);
    const V power = bounded_exp(d, hn::Mul(splat(d, shape), hn::Log(d, hn::Max(h, splat(d, 1e-30)))));
    return fade(d, hn::IfThenElseZero(hn::Gt(h, hn::Zero(d)), power));
}

template <class T>
void decay_sums(const Decay& decay, const T* metres, std::span<const T> amounts, T* out) {
    const Tag<T> d;
    const auto rate = splat(d, 1 / decay.range);
    const double shape = decay.shape;
    const Index n = hn::Lanes(d);
    for (Index i = 0; i < strip; i += 3 * n) {
        auto a = hn::Zero(d), b = a, c = a;
        const T* from = metres + i;
        for (Index j = 0; j < amounts.size(); ++j, from += strip) {
            const auto amount = hn::Set(d, amounts[j]);
            a = hn::MulAdd(amount, decay_at(d, shape, hn::Mul(hn::LoadU(d, from), rate)), a);
            b = hn::MulAdd(amount, decay_at(d, shape, hn::Mul(hn::LoadU(d, from + n), rate)), b);
            c = hn::MulAdd(amount, decay_at(d, shape, hn::Mul(hn::LoadU(d, from + 2 * n), rate)), c);
        }
        hn::StoreU(a, d, out + i), hn::StoreU(b, d, out + i + n), hn::StoreU(c, d, out + i + 2 * n);
    }
}
GPM_BOTH_TYPES(decay_sums)

void losses(const Decay& decay, double strength, const double* metres, std::span<const LossTerms> incumbents,
            const double* pulls, double* out) {
    const Tag<double> d;
    const auto one = splat(d, 1);
    const auto rate = splat(d, 1 / decay.range);
    const double shape = decay.shape;
    std::fill_n(out, 3 * strip, 0.0);
    for (const LossTerms incumbent : incumbents) {
        for (Index i = 0; i < strip; i += hn::Lanes(d)) {
            const auto e = decay_at(d, shape, hn::Mul(hn::LoadU(d, metres + i), rate));
            const auto added = hn::Mul(hn::Mul(e, hn::LoadU(d, pulls + i)), hn::Set(d, incumbent.exposure));
            const auto share = strength == -1
                                   ? hn::Div(added, hn::Add(one, added))
                                   : hn::Neg(hn::Expm1(d, hn::Mul(hn::Set(d, strength), hn::Log1p(d, added))));
            const auto loss = hn::Mul(share, hn::Set(d, incumbent.volume));
            add_to(d, hn::Mul(e, hn::Set(d, incumbent.pull)), out + i);
            add_to(d, loss, out + strip + i);
            if (incumbent.own) add_to(d, loss, out + 2 * strip + i);
        }
        metres += strip;
    }
}

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gpm::kernels {

HWY_EXPORT(decay_sums_both);
template <class T>
void decay_sums(const Decay& decay, std::span<const T> metres, std::span<const T> amounts, std::span<T> out) {
    assert(metres.size() >= amounts.size() * strip && out.size() == strip);
    GPM_DISPATCH(T, decay_sums)(decay, metres.data(), amounts, out.data());
}
GPM_INSTANTIATE(decay_sums);

HWY_EXPORT(losses);
void losses(const Decay& decay, double strength, std::span<const double> metres, std::span<const LossTerms> incumbents,
            std::span<const double> pulls, std::span<double> out) {
    assert(metres.size() == incumbents.size() * strip && pulls.size() == strip && out.size() == 3 * strip);
    HWY_DYNAMIC_DISPATCH(losses)(decay, strength, metres.data(), incumbents, pulls.data(), out.data());
}

}  // namespace gpm::kernels
#endif
