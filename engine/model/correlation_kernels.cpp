#include "gpm/parameters.h"
#include "model/correlation.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/correlation_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include "model/correlation-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gpm::kernels::HWY_NAMESPACE {

struct Correlate {
    Correlation kind;
    double rate;

    template <class D, class V>
    HWY_INLINE V operator()(D d, V metres) const {
        return correlation(d, kind, hn::Mul(metres, splat(d, rate)));
    }
};

template <class T>
void correlations(const CovarianceParameters& covariance, std::span<const T> metres, std::span<T> out) {
    assert(out.size() == metres.size());
    map_array(metres.data(), metres.size(), out.data(), Correlate{covariance.correlation, 1 / covariance.range});
}
GPM_BOTH_TYPES(correlations)

}  // namespace gpm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gpm {
namespace kernels {

HWY_EXPORT(correlations_both);
template <class T>
void correlations(const CovarianceParameters& covariance, std::span<const T> metres, std::span<T> out) {
    GPM_DISPATCH(T, correlations)(covariance, metres, out);
}
GPM_INSTANTIATE(correlations);

}  // namespace kernels

Labels correlation_names() {
    Labels names;
    while (const char* name = traits_of(static_cast<Correlation>(names.size())).name) names.emplace_back(name);
    return names;
}

}  // namespace gpm
#endif
