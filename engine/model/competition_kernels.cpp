// Decay::at and share_lost in their vector form. tests/engine/siting.cpp holds them to the plain ones.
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
HWY_INLINE V decay_at(D d, double shape, V h, double last = infinity) {
    if (shape == 1) return exp_of_minus(d, h, last);
    const V power = bounded_exp(d, hn::Mul(splat(d, shape), hn::Log(d, hn::Max(h, splat(d, 1e-30)))));
    return exp_of_minus(d, hn::IfThenElseZero(hn::Gt(h, hn::Zero(d)), power), last);
}

template <bool Marked, class T>
HWY_INLINE void sum_decays(const Decay& decay, const T* metres, std::span<const T> amounts, const T* marks, T* out,
                           double last) {
    const Tag<T> d;
    const auto rate = splat(d, 1 / decay.range);
    const double shape = decay.shape;
    const Index n = hn::Lanes(d);
    for (Index i = 0; i < strip; i += 3 * n) {
        auto a = hn::Zero(d), b = a, c = a, marked_a = a, marked_b = a, marked_c = a;
        for (Index j = 0, at = i; j < amounts.size(); ++j, at += strip) {
            const auto amount = hn::Set(d, amounts[j]);
            const auto x = decay_at(d, shape, hn::Mul(hn::LoadU(d, metres + at), rate), last);
            const auto y = decay_at(d, shape, hn::Mul(hn::LoadU(d, metres + at + n), rate), last);
            const auto z = decay_at(d, shape, hn::Mul(hn::LoadU(d, metres + at + 2 * n), rate), last);
            a = hn::MulAdd(amount, x, a), b = hn::MulAdd(amount, y, b), c = hn::MulAdd(amount, z, c);
            if constexpr (Marked) {
                marked_a = hn::MulAdd(hn::Mul(amount, x), hn::LoadU(d, marks + at), marked_a);
                marked_b = hn::MulAdd(hn::Mul(amount, y), hn::LoadU(d, marks + at + n), marked_b);
                marked_c = hn::MulAdd(hn::Mul(amount, z), hn::LoadU(d, marks + at + 2 * n), marked_c);
            }
        }
        hn::StoreU(a, d, out + i), hn::StoreU(b, d, out + i + n), hn::StoreU(c, d, out + i + 2 * n);
        if constexpr (Marked) {
            T* const second = out + strip + i;
            hn::StoreU(marked_a, d, second), hn::StoreU(marked_b, d, second + n),
                hn::StoreU(marked_c, d, second + 2 * n);
        }
    }
}

template <class T>
void decay_sums(const Decay& decay, const T* metres, std::span<const T> amounts, std::span<const T> marks, T* out,
                double last) {
    if (marks.empty()) return sum_decays<false>(decay, metres, amounts, marks.data(), out, last);
    sum_decays<true>(decay, metres, amounts, marks.data(), out, last);
}
GPM_BOTH_TYPES(decay_sums)

void losses(const Decay& decay, double strength, const double* metres, std::span<const double> owner_weights,
            std::span<const LossTerms> incumbents, const double* pulls, double* out) {
    const Tag<double> d;
    const auto one = splat(d, 1);
    const auto rate = splat(d, 1 / decay.range);
    const double shape = decay.shape;
    std::fill_n(out, 3 * strip, 0.0);
    for (const LossTerms incumbent : incumbents) {
        for (Index i = 0; i < strip; i += hn::Lanes(d)) {
            auto e = decay_at(d, shape, hn::Mul(hn::LoadU(d, metres + i), rate));
            if (!owner_weights.empty()) e = hn::Mul(e, hn::LoadU(d, &owner_weights[i]));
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
        if (!owner_weights.empty()) owner_weights = owner_weights.subspan(strip);
    }
}

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gpm::kernels {

HWY_EXPORT(decay_sums_both);
template <class T>
void decay_sums(const Decay& decay, std::span<const T> metres, std::span<const T> amounts, std::span<const T> marks,
                std::span<T> out, double last) {
    assert(metres.size() >= amounts.size() * strip && out.size() >= strip);
    assert(marks.empty() || (marks.size() >= amounts.size() * strip && out.size() == 2 * strip));
    GPM_DISPATCH(T, decay_sums)(decay, metres.data(), amounts, marks, out.data(), last);
}
GPM_INSTANTIATE(decay_sums);

HWY_EXPORT(losses);
void losses(const Decay& decay, double strength, std::span<const double> metres, std::span<const double> owner_weights,
            std::span<const LossTerms> incumbents, std::span<const double> pulls, std::span<double> out) {
    assert(metres.size() == incumbents.size() * strip && pulls.size() == strip && out.size() == 3 * strip);
    assert(owner_weights.empty() || owner_weights.size() == metres.size());
    HWY_DYNAMIC_DISPATCH(losses)(decay, strength, metres.data(), owner_weights, incumbents, pulls.data(), out.data());
}

}  // namespace gpm::kernels
#endif
