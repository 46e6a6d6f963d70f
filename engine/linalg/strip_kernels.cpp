#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linalg/strip_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include "linalg/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

template <class T>
void distances(std::span<const Point> places, std::span<const Point> sources, const double* offsets, T* out) {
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
        const auto offset = hn::Set(d, offsets == nullptr ? 0 : offsets[j]);
        for (Index i = 0; i < strip; i += hn::Lanes(d)) {
            const auto squared =
                squared_length(hn::Sub(hn::LoadU(d, &at[0][i]), x), hn::Sub(hn::LoadU(d, &at[1][i]), y),
                               hn::Sub(hn::LoadU(d, &at[2][i]), z), offset);
            if constexpr (std::is_same_v<T, double>) {
                hn::StoreU(hn::Sqrt(squared), d, out + j * strip + i);
            } else {
                const hn::Rebind<float, decltype(d)> narrow;
                hn::StoreU(hn::Sqrt(hn::DemoteTo(narrow, squared)), narrow, out + j * strip + i);
            }
        }
    }
}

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

void exponentials(std::span<double> values) {
    map_array(values.data(), values.size(), values.data(), Exponential{});
}

template <class T>
void logarithms_1p(std::span<T> values) {
    map_array(values.data(), values.size(), values.data(), Logarithm1p{});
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
        for (Index j = 0; j < sources; ++j, column += panel) {
            const T* values = strips + j * strip + i;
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

template <class T>
void add_weighted(const T* strips, const T* weights, Index rows, T* totals) {
    const Tag<T> d;
    for (Index row = 0; row < rows; ++row, strips += strip, totals += strip) {
        for (Index i = 0; i < strip; i += hn::Lanes(d))
            add_to(d, hn::Mul(hn::LoadU(d, weights + i), hn::LoadU(d, strips + i)), totals + i);
    }
}

void weighted_sums(const double* values, Index stride, std::span<const double> weights, std::span<double> out) {
    const Tag<double> d;
    const Index n = hn::Lanes(d);
    if (out.size() < 3 * n) {
        std::fill(out.begin(), out.end(), 0.0);
        for (Index k = 0; k < weights.size(); ++k) {
            for (Index i = 0; i < out.size(); ++i) out[i] += weights[k] * values[k * stride + i];
        }
        return;
    }
    for (Index next = 0; next < out.size(); next += 3 * n) {
        const Index i = std::min(next, out.size() - 3 * n);  // The last round goes over some again.
        auto a = hn::Zero(d), b = a, c = a;
        for (Index k = 0; k < weights.size(); ++k) {
            const auto weight = hn::Set(d, weights[k]);
            const double* const from = values + k * stride + i;
            a = hn::MulAdd(weight, hn::LoadU(d, from), a);
            b = hn::MulAdd(weight, hn::LoadU(d, from + n), b);
            c = hn::MulAdd(weight, hn::LoadU(d, from + 2 * n), c);
        }
        hn::StoreU(a, d, &out[i]), hn::StoreU(b, d, &out[i + n]), hn::StoreU(c, d, &out[i + 2 * n]);
    }
}

GPM_BOTH_TYPES(distances)
GPM_BOTH_TYPES(logarithms_1p)
GPM_BOTH_TYPES(products)
GPM_BOTH_TYPES(triangular_squares)
GPM_BOTH_TYPES(add_weighted)

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gpm::kernels {
namespace {

/// The benchmarks set this to measure what most laptops get. Highway's lower bits are the wider instructions.
[[maybe_unused]] const bool only_avx2 =
    std::getenv("SPATIAL_POTENTIAL_NO_AVX512") != nullptr && (hwy::DisableTargets(HWY_AVX2 - 1), true);

}  // namespace

HWY_EXPORT(distances_both);
template <class T>
void distances(std::span<const Point> places, std::span<const Point> sources, std::span<const double> offsets,
               std::span<T> out) {
    assert(!places.empty() && places.size() <= strip && out.size() >= sources.size() * strip);
    assert(offsets.empty() || offsets.size() == sources.size());
    GPM_DISPATCH(T, distances)(places, sources, offsets.empty() ? nullptr : offsets.data(), out.data());
}
GPM_INSTANTIATE(distances);

HWY_EXPORT(products_both);
template <class T>
void products(std::span<const T> matrix, Index rows, std::span<const T> strips, std::span<T> out) {
    assert(matrix.size() * strip == round_up(rows, panel) * strips.size() &&
           out.size() >= round_up(rows, panel) * strip);
    GPM_DISPATCH(T, products)(matrix.data(), rows, strips.data(), strips.size() / strip, out.data());
}
GPM_INSTANTIATE(products);

HWY_EXPORT(triangular_squares_both);
template <class T>
void triangular_squares(std::span<const T> matrix, std::span<const T> strips, std::span<T> out) {
    const Index sources = strips.size() / strip;
    assert(2 * matrix.size() == round_up(sources, panel) * (round_up(sources, panel) + panel) && out.size() == strip);
    GPM_DISPATCH(T, triangular_squares)(matrix.data(), strips.data(), sources, out.data());
}
GPM_INSTANTIATE(triangular_squares);

HWY_EXPORT(add_weighted_both);
template <class T>
void add_weighted(std::span<const T> strips, std::span<const T> weights, std::span<T> totals) {
    assert(weights.size() == strip && totals.size() == strips.size());
    GPM_DISPATCH(T, add_weighted)(strips.data(), weights.data(), strips.size() / strip, totals.data());
}
GPM_INSTANTIATE(add_weighted);

HWY_EXPORT(weighted_sums);
void weighted_sums(std::span<const double> values, Index stride, std::span<const double> weights,
                   std::span<double> out) {
    assert(!weights.empty() && values.size() >= (weights.size() - 1) * stride + out.size());
    HWY_DYNAMIC_DISPATCH(weighted_sums)(values.data(), stride, weights, out);
}

HWY_EXPORT(exponentials);
void exponentials(std::span<double> values) {
    HWY_DYNAMIC_DISPATCH(exponentials)(values);
}

HWY_EXPORT(logarithms_1p_both);
template <class T>
void logarithms_1p(std::span<T> values) {
    GPM_DISPATCH(T, logarithms_1p)(values);
}
GPM_INSTANTIATE(logarithms_1p);

}  // namespace gpm::kernels
#endif
