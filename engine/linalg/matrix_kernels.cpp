#include "linalg/matrix_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linalg/matrix_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include "linalg/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

using Column = hn::CappedTag<double, side_step>;

/// One vector of rows in each of a panel's four columns.
template <class V>
HWY_INLINE void load_four(const double* from, Index stride, V& a, V& b, V& c, V& e) {
    const Column d;
    a = hn::LoadU(d, from), b = hn::LoadU(d, from + stride);
    c = hn::LoadU(d, from + 2 * stride), e = hn::LoadU(d, from + 3 * stride);
}

template <class V>
HWY_INLINE void store_four(V a, V b, V c, V e, double* to, Index stride) {
    const Column d;
    hn::StoreU(a, d, to), hn::StoreU(b, d, to + stride);
    hn::StoreU(c, d, to + 2 * stride), hn::StoreU(e, d, to + 3 * stride);
}

template <Index Vectors, class V>
HWY_INLINE void add_scaled(V weight, V v0, V v1, V v2, V& s0, V& s1, V& s2) {
    s0 = hn::MulAdd(weight, v0, s0);
    if constexpr (Vectors > 1) s1 = hn::MulAdd(weight, v1, s1);
    if constexpr (Vectors > 2) s2 = hn::MulAdd(weight, v2, s2);
}

/// Up to three vectors of rows of add_product, whose sums stay in registers.
template <Index Vectors>
HWY_INLINE void add_tile(const double* matrix, Index stride, const double* columns, Index depth, double* out) {
    const Column d;
    const Index n = hn::Lanes(d);
    auto a0 = hn::Zero(d), a1 = a0, a2 = a0, b0 = a0, b1 = a0, b2 = a0;
    auto c0 = a0, c1 = a0, c2 = a0, e0 = a0, e1 = a0, e2 = a0;
    load_four(out, stride, a0, b0, c0, e0);
    if constexpr (Vectors > 1) load_four(out + n, stride, a1, b1, c1, e1);
    if constexpr (Vectors > 2) load_four(out + 2 * n, stride, a2, b2, c2, e2);
    for (Index k = 0; k < depth; ++k, matrix += stride, columns += panel) {
        const auto v0 = hn::LoadU(d, matrix);
        const auto v1 = hn::LoadU(d, matrix + (Vectors > 1 ? n : 0));
        const auto v2 = hn::LoadU(d, matrix + (Vectors > 2 ? 2 * n : 0));
        add_scaled<Vectors>(hn::Set(d, columns[0]), v0, v1, v2, a0, a1, a2);
        add_scaled<Vectors>(hn::Set(d, columns[1]), v0, v1, v2, b0, b1, b2);
        add_scaled<Vectors>(hn::Set(d, columns[2]), v0, v1, v2, c0, c1, c2);
        add_scaled<Vectors>(hn::Set(d, columns[3]), v0, v1, v2, e0, e1, e2);
    }
    store_four(a0, b0, c0, e0, out, stride);
    if constexpr (Vectors > 1) store_four(a1, b1, c1, e1, out + n, stride);
    if constexpr (Vectors > 2) store_four(a2, b2, c2, e2, out + 2 * n, stride);
}

/// Adds the matrix times a panel of columns to `out`, which has the same stride. Row i is zero past column i + `lead`.
HWY_INLINE void add_product(const double* matrix, Index rows, Index stride, const double* columns, Index depth,
                            Index lead, double* out) {
    const Index n = hn::Lanes(Column());
    for (Index i = 0; i < rows;) {
        const Index left = (rows - i) / n;
        const Index vectors = left == 4 ? 2 : std::min<Index>(left, 3);
        const Index used = std::min(depth, i + vectors * n + lead);
        if (vectors == 3) add_tile<3>(matrix + i, stride, columns, used, out + i);
        if (vectors == 2) add_tile<2>(matrix + i, stride, columns, used, out + i);
        if (vectors == 1) add_tile<1>(matrix + i, stride, columns, used, out + i);
        i += vectors * n;
    }
}

/// A 4 by 4 lower triangle by rows, with the reciprocals of its diagonal.
using Corner = std::array<std::array<double, panel>, panel>;

/// Solves x * corner' = the columns, in place. A negative `step` takes them from the last.
HWY_INLINE void solve_corner(const Corner& corner, Index rows, double* columns, std::ptrdiff_t step) {
    const Column d;
    for (double* at = columns; at < columns + rows; at += hn::Lanes(d)) {
        const auto a = hn::Mul(hn::LoadU(d, at), hn::Set(d, corner[0][0]));
        auto b = hn::NegMulAdd(a, hn::Set(d, corner[1][0]), hn::LoadU(d, at + step));
        auto c = hn::NegMulAdd(a, hn::Set(d, corner[2][0]), hn::LoadU(d, at + 2 * step));
        auto e = hn::NegMulAdd(a, hn::Set(d, corner[3][0]), hn::LoadU(d, at + 3 * step));
        b = hn::Mul(b, hn::Set(d, corner[1][1]));
        c = hn::Mul(hn::NegMulAdd(b, hn::Set(d, corner[2][1]), c), hn::Set(d, corner[2][2]));
        e = hn::NegMulAdd(c, hn::Set(d, corner[3][2]), hn::NegMulAdd(b, hn::Set(d, corner[3][1]), e));
        hn::StoreU(a, d, at), hn::StoreU(b, d, at + step), hn::StoreU(c, d, at + 2 * step);
        hn::StoreU(hn::Mul(e, hn::Set(d, corner[3][3])), d, at + 3 * step);
    }
}

bool cholesky(double* matrix, Index side, Index stride) {
    const hn::CappedTag<double, panel> d;
    Values packed(side * panel);
    for (Index j = 0; j < side; j += panel) {
        const Index top = j - j % side_step;
        double* const columns = matrix + j * stride;
        for (Index k = 0; k < j; ++k) {
            for (Index c = 0; c < panel; c += hn::Lanes(d))
                hn::StoreU(hn::Neg(hn::LoadU(d, matrix + k * stride + j + c)), d, &packed[k * panel + c]);
        }
        add_product(matrix + top, side - top, stride, packed.data(), j, j, columns + top);
        Corner corner{};
        for (Index c = 0; c < panel; ++c) {
            for (Index r = c; r < panel; ++r) {
                double value = columns[c * stride + j + r];
                for (Index k = 0; k < c; ++k) value -= corner[r][k] * corner[c][k];
                // Smaller pivots, in a matrix with a unit diagonal, are rounding error.
                if (r == c && !(value > 1e-14)) return false;
                corner[r][c] = r == c ? 1 / std::sqrt(value) : value * corner[c][c];
            }
        }
        solve_corner(corner, side - top, columns + top, static_cast<std::ptrdiff_t>(stride));
        for (Index c = 0; c < panel; ++c) {
            for (Index i = top; i < j + c; ++i) columns[c * stride + i] = 0;
            columns[c * stride + j + c] = 1 / corner[c][c];
        }
    }
    return true;
}

void inverse_rows(const double* lower, Index side, Index stride, Index rows, double* out) {
    const Index first = side - rows;
    std::fill_n(out, rows * side, 0.0);
    for (Index i = 0; i < rows; ++i) out[(first + i) * rows + i] = 1;
    Values packed(side * panel);
    for (Index end = side; end > 0; end -= panel) {
        const Index j = end - panel;
        const double* const columns = lower + j * stride;
        for (Index k = end; k < side; ++k) {
            for (Index c = 0; c < panel; ++c) packed[(k - end) * panel + c] = -columns[c * stride + k];
        }
        const Index top = std::max(first, j - j % side_step);
        double* const solved = out + j * rows + (top - first);
        if (end < side)
            add_product(solved + panel * rows, side - top, rows, packed.data(), side - end, top - std::min(top, end),
                        solved);
        Corner reversed{};
        for (Index r = 0; r < panel; ++r) {
            for (Index c = 0; c <= r; ++c) reversed[r][c] = columns[(panel - 1 - r) * stride + end - 1 - c];
            reversed[r][r] = 1 / reversed[r][r];
        }
        solve_corner(reversed, side - top, solved + (panel - 1) * rows, -static_cast<std::ptrdiff_t>(rows));
    }
}

void rows_times_panel(const double* matrix, Index rows, Index side, const double* columns, double* out) {
    std::fill_n(out, rows * panel, 0.0);
    add_product(matrix, rows, rows, columns, side, side - rows, out);
}

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gpm::kernels {

HWY_EXPORT(cholesky);
bool cholesky(std::span<double> matrix, Index side, Index stride) {
    assert(side % side_step == 0 && side <= stride && matrix.size() + stride >= side * stride + side);
    return HWY_DYNAMIC_DISPATCH(cholesky)(matrix.data(), side, stride);
}

HWY_EXPORT(inverse_rows);
void inverse_rows(std::span<const double> lower, Index side, Index stride, Index rows, std::span<double> out) {
    assert(side % side_step == 0 && rows % side_step == 0 && rows <= side);
    assert(lower.size() == side * stride && out.size() == rows * side);
    HWY_DYNAMIC_DISPATCH(inverse_rows)(lower.data(), side, stride, rows, out.data());
}

HWY_EXPORT(rows_times_panel);
void rows_times_panel(std::span<const double> matrix, std::span<const double> columns, std::span<double> out) {
    const Index rows = out.size() / panel;
    const Index side = columns.size() / panel;
    assert(rows % side_step == 0 && rows <= side && matrix.size() == rows * side);
    HWY_DYNAMIC_DISPATCH(rows_times_panel)(matrix.data(), rows, side, columns.data(), out.data());
}

}  // namespace gpm::kernels
#endif
