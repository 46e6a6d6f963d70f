// The kernels that work on strips and plain arrays.
#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/strip_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include "algebra/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

template <class T>
void distances(std::span<const Point> places, std::span<const Point> sources, T* out, const double* lifts) {
    const hn::CappedTag<double, 8> d;
    std::array<std::array<double, strip>, 3> at{};
    for (Index i = 0; i < strip; ++i) {
        const Point& place = places[std::min(i, places.size() - 1)];
        at[0][i] = place.x;
        at[1][i] = place.y;
        at[2][i] = place.z;
    }
    for (Index j = 0; j < sources.size(); ++j) {
        const auto x = hn::Set(d, sources[j].x), y = hn::Set(d, sources[j].y), z = hn::Set(d, sources[j].z);
        const auto lift = hn::Set(d, lifts == nullptr ? 0 : lifts[j]);
        for (Index i = 0; i < strip; i += hn::Lanes(d)) {
            const auto squared =
                squared_length(hn::Sub(hn::LoadU(d, &at[0][i]), x), hn::Sub(hn::LoadU(d, &at[1][i]), y),
                               hn::Sub(hn::LoadU(d, &at[2][i]), z), lift);
            if constexpr (std::is_same_v<T, double>) {
                hn::StoreU(hn::Sqrt(squared), d, out + j * strip + i);
            } else {
                const hn::Rebind<float, decltype(d)> narrow;
                hn::StoreU(hn::Sqrt(hn::DemoteTo(narrow, squared)), narrow, out + j * strip + i);
            }
        }
    }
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

struct Correlate {
    Correlation kind;
    double rate;
    double scale;

    template <class D, class V>
    HWY_INLINE V operator()(D d, V metres) const {
        return hn::Mul(splat(d, scale), correlation(d, kind, hn::Mul(metres, splat(d, rate))));
    }
};

struct Exponential {
    template <class D, class V>
    HWY_INLINE V operator()(D d, V x) const {
        return bounded_exp(d, x);
    }
};

struct Logarithm1p {
    template <class D, class V>
    HWY_INLINE V operator()(D d, V x) const {
        return hn::Log1p(d, x);
    }
};

template <class T>
void correlations(const Field& field, double scale, const T* metres, Index count, T* out) {
    map_array(metres, count, out, Correlate{field.correlation, 1 / field.range, scale});
}

template <class T>
void exponentials(T* values, Index count) {
    map_array(values, count, values, Exponential{});
}

template <class T>
void logarithms_1p(T* values, Index count) {
    map_array(values, count, values, Logarithm1p{});
}

template <class T>
void decay_sums(const Decay& decay, const T* metres, const T* weights, Index sources, T* out) {
    const Tag<T> d;
    const auto rate = splat(d, 1 / decay.range);
    const double shape = decay.shape;
    const Index n = hn::Lanes(d);
    for (Index i = 0; i < strip; i += 3 * n) {
        auto a = hn::Zero(d), b = a, c = a;
        const T* from = metres + i;
        for (Index j = 0; j < sources; ++j, from += strip) {
            const auto weight = hn::Set(d, weights[j]);
            a = hn::MulAdd(weight, decay_at(d, shape, hn::Mul(hn::LoadU(d, from), rate)), a);
            b = hn::MulAdd(weight, decay_at(d, shape, hn::Mul(hn::LoadU(d, from + n), rate)), b);
            c = hn::MulAdd(weight, decay_at(d, shape, hn::Mul(hn::LoadU(d, from + 2 * n), rate)), c);
        }
        hn::StoreU(a, d, out + i), hn::StoreU(b, d, out + i + n), hn::StoreU(c, d, out + i + 2 * n);
    }
}

/// One panel times the strips, into `panel` strips. Twelve sums stay in registers.
template <class T>
HWY_INLINE void panel_product(const T* matrix, const T* strips, Index sources, T* out) {
    const Tag<T> d;
    const Index n = hn::Lanes(d);
    for (Index i = 0; i < strip; i += 3 * n) {
        auto a0 = hn::Zero(d), a1 = a0, a2 = a0, b0 = a0, b1 = a0, b2 = a0;
        auto c0 = a0, c1 = a0, c2 = a0, e0 = a0, e1 = a0, e2 = a0;
        const T* column = matrix;
        const T* values = strips + i;
        for (Index j = 0; j < sources; ++j, column += panel, values += strip) {
            const auto v0 = hn::LoadU(d, values), v1 = hn::LoadU(d, values + n), v2 = hn::LoadU(d, values + 2 * n);
            auto w = hn::Set(d, column[0]);
            a0 = hn::MulAdd(w, v0, a0), a1 = hn::MulAdd(w, v1, a1), a2 = hn::MulAdd(w, v2, a2);
            w = hn::Set(d, column[1]);
            b0 = hn::MulAdd(w, v0, b0), b1 = hn::MulAdd(w, v1, b1), b2 = hn::MulAdd(w, v2, b2);
            w = hn::Set(d, column[2]);
            c0 = hn::MulAdd(w, v0, c0), c1 = hn::MulAdd(w, v1, c1), c2 = hn::MulAdd(w, v2, c2);
            w = hn::Set(d, column[3]);
            e0 = hn::MulAdd(w, v0, e0), e1 = hn::MulAdd(w, v1, e1), e2 = hn::MulAdd(w, v2, e2);
        }
        T* to = out + i;
        hn::StoreU(a0, d, to), hn::StoreU(a1, d, to + n), hn::StoreU(a2, d, to + 2 * n);
        to += strip;
        hn::StoreU(b0, d, to), hn::StoreU(b1, d, to + n), hn::StoreU(b2, d, to + 2 * n);
        to += strip;
        hn::StoreU(c0, d, to), hn::StoreU(c1, d, to + n), hn::StoreU(c2, d, to + 2 * n);
        to += strip;
        hn::StoreU(e0, d, to), hn::StoreU(e1, d, to + n), hn::StoreU(e2, d, to + 2 * n);
    }
}

template <class T>
void products(const T* matrix, Index rows, const T* strips, Index sources, T* out) {
    for (Index row = 0; row < rows; row += panel)
        panel_product(matrix + row * sources, strips, sources, out + row * strip);
}

template <class T>
void triangular_squares(const T* matrix, const T* strips, Index sources, T* out) {
    const Tag<T> d;
    alignas(64) std::array<T, panel * strip> rows{};
    std::fill_n(out, strip, T{0});
    for (Index row = 0; row < sources; row += panel) {
        const Index columns = std::min(row + panel, sources);
        panel_product(matrix, strips, columns, rows.data());
        matrix += panel * columns;
        for (Index i = 0; i < strip; i += hn::Lanes(d)) {
            auto total = hn::LoadU(d, out + i);
            for (Index r = 0; r < panel; ++r) {
                const auto value = hn::LoadU(d, &rows[r * strip + i]);
                total = hn::MulAdd(value, value, total);
            }
            hn::StoreU(total, d, out + i);
        }
    }
}

template <class D, class V>
HWY_INLINE void add_to(D d, V value, hn::TFromD<D>* total) {
    hn::StoreU(hn::Add(hn::LoadU(d, total), value), d, total);
}

template <class T>
void add_weighted(const T* strips, const T* weights, Index rows, T* totals) {
    const Tag<T> d;
    for (Index row = 0; row < rows; ++row, strips += strip, totals += strip) {
        for (Index i = 0; i < strip; i += hn::Lanes(d))
            add_to(d, hn::Mul(hn::LoadU(d, weights + i), hn::LoadU(d, strips + i)), totals + i);
    }
}

void losses(const Decay& decay, double strength, const double* metres, std::span<const Loser> losers,
            const double* new_pulls, double* out) {
    const Tag<double> d;
    const auto one = splat(d, 1);
    const auto rate = splat(d, 1 / decay.range);
    const double shape = decay.shape;
    std::fill_n(out, 3 * strip, 0.0);
    for (const Loser loser : losers) {
        for (Index i = 0; i < strip; i += hn::Lanes(d)) {
            const auto f = decay_at(d, shape, hn::Mul(hn::LoadU(d, metres + i), rate));
            const auto added = hn::Mul(hn::Mul(f, hn::LoadU(d, new_pulls + i)), hn::Set(d, loser.exposure));
            const auto share = strength == -1
                                   ? hn::Div(added, hn::Add(one, added))
                                   : hn::Neg(hn::Expm1(d, hn::Mul(hn::Set(d, strength), hn::Log1p(d, added))));
            const auto loss = hn::Mul(share, hn::Set(d, loser.volume));
            add_to(d, hn::Mul(f, hn::Set(d, loser.pull)), out + i);
            add_to(d, loss, out + strip + i);
            if (loser.own) add_to(d, loss, out + 2 * strip + i);
        }
        metres += strip;
    }
}

template <class T>
void add_moments(const Parameters& draw, bool logarithmic, const Moments<T>& strips) {
    const Tag<T> d;
    const auto latent = splat(d, draw.latent_variance());
    const auto noise = splat(d, draw.noise_variance());
    const auto strength = splat(d, draw.strength);
    for (Index i = 0; i < strip; i += hn::Lanes(d)) {
        const auto mean = hn::LoadU(d, strips.mean + i);
        const auto variance = hn::Mul(latent, hn::LoadU(d, strips.unexplained + i));
        const auto log_factor = hn::Mul(strength, hn::LoadU(d, strips.crowding + i));
        const auto factor = logarithmic ? splat(d, 1) : bounded_exp(d, log_factor);
        const auto factor2 = hn::Mul(factor, factor);
        const auto conditional = logarithmic ? hn::Add(mean, log_factor) : hn::Mul(mean, factor);
        const auto miss = hn::Sub(mean, hn::LoadU(d, strips.mapped + i));
        const auto shift = hn::Sub(conditional, hn::LoadU(d, strips.mapped + strip + i));
        add_to(d, hn::MulAdd(miss, miss, variance), strips.sums + potential_error * strip + i);
        add_to(d, hn::MulAdd(shift, shift, hn::Mul(variance, factor2)), strips.sums + conditional_error * strip + i);
        add_to(d, shift, strips.sums + conditional_shift * strip + i);
        add_to(d, hn::Mul(noise, factor2), strips.sums + sales_noise * strip + i);
    }
}

// Highway dispatches plain functions only, so each template gets a name per type.
#define GPM_FOR_BOTH_TYPES(define) define(float) define(double)
#define GPM_NAME_KERNELS(T)                                                                            \
    void distances_##T(std::span<const Point> p, std::span<const Point> s, T(*out), const double* l) { \
        distances(p, s, out, l);                                                                       \
    }                                                                                                  \
    void correlations_##T(const Field& f, double s, const T* m, Index n, T(*out)) {                    \
        correlations(f, s, m, n, out);                                                                 \
    }                                                                                                  \
    void decay_sums_##T(const Decay& d, const T* m, const T* w, Index n, T(*out)) {                    \
        decay_sums(d, m, w, n, out);                                                                   \
    }                                                                                                  \
    void products_##T(const T* m, Index r, const T* s, Index n, T(*out)) {                             \
        products(m, r, s, n, out);                                                                     \
    }                                                                                                  \
    void triangular_squares_##T(const T* m, const T* s, Index n, T(*out)) {                            \
        triangular_squares(m, s, n, out);                                                              \
    }                                                                                                  \
    void add_weighted_##T(const T* s, const T* w, Index r, T(*out)) {                                  \
        add_weighted(s, w, r, out);                                                                    \
    }                                                                                                  \
    void exponentials_##T(T(*values), Index n) {                                                       \
        exponentials(values, n);                                                                       \
    }                                                                                                  \
    void logarithms_1p_##T(T(*values), Index n) {                                                      \
        logarithms_1p(values, n);                                                                      \
    }                                                                                                  \
    void add_moments_##T(const Parameters& p, bool log, const Moments<T>& m) {                         \
        HWY_NAMESPACE::add_moments(p, log, m);                                                         \
    }
GPM_FOR_BOTH_TYPES(GPM_NAME_KERNELS)

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gpm::kernels {

#define GPM_DISPATCH(name, T, parameters, arguments) \
    HWY_EXPORT(name##_##T);                          \
    template <>                                      \
    void name parameters {                           \
        HWY_DYNAMIC_DISPATCH(name##_##T) arguments;  \
    }
#define GPM_DISPATCH_KERNELS(T)                                                                                  \
    GPM_DISPATCH(distances, T,                                                                                   \
                 (std::span<const Point> places, std::span<const Point> sources, T(*out), const double* lifts),  \
                 (places, sources, out, lifts))                                                                  \
    GPM_DISPATCH(correlations, T, (const Field& field, double scale, const T* metres, Index count, T(*out)),     \
                 (field, scale, metres, count, out))                                                             \
    GPM_DISPATCH(decay_sums, T, (const Decay& decay, const T* metres, const T* weights, Index sources, T(*out)), \
                 (decay, metres, weights, sources, out))                                                         \
    GPM_DISPATCH(products, T, (const T* matrix, Index rows, const T* strips, Index sources, T(*out)),            \
                 (matrix, rows, strips, sources, out))                                                           \
    GPM_DISPATCH(triangular_squares, T, (const T* matrix, const T* strips, Index sources, T(*out)),              \
                 (matrix, strips, sources, out))                                                                 \
    GPM_DISPATCH(add_weighted, T, (const T* strips, const T* weights, Index rows, T(*totals)),                   \
                 (strips, weights, rows, totals))                                                                \
    GPM_DISPATCH(exponentials, T, (T(*values), Index count), (values, count))                                    \
    GPM_DISPATCH(logarithms_1p, T, (T(*values), Index count), (values, count))                                   \
    GPM_DISPATCH(add_moments, T, (const Parameters& draw, bool logarithmic, const Moments<T>& strips),           \
                 (draw, logarithmic, strips))
GPM_FOR_BOTH_TYPES(GPM_DISPATCH_KERNELS)

HWY_EXPORT(losses);
void losses(const Decay& decay, double strength, const double* metres, std::span<const Loser> losers,
            const double* new_pulls, double* out) {
    HWY_DYNAMIC_DISPATCH(losses)(decay, strength, metres, losers, new_pulls, out);
}

}  // namespace gpm::kernels
#endif
