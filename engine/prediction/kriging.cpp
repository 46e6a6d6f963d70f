#include "prediction/kriging.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "covariance/group_covariance.h"
#include "linalg/packing.h"
#include "prediction/lattice.h"

namespace gpm {

using kernels::strip;

namespace {

/// A trace of noise keeps a patch's covariance definite.
CovarianceParameters with_some_noise(CovarianceParameters covariance) {
    covariance.noise_share = std::max(covariance.noise_share, 1e-10);
    return covariance;
}

CovarianceParameters median_covariance(const std::vector<CovarianceParameters>& covariances) {
    return with_some_noise({covariances[0].correlation, median(each(covariances, &CovarianceParameters::range)),
                            median(each(covariances, &CovarianceParameters::noise_share))});
}

/// Adds weight * value for some places of one strip to the strips of all places.
template <class T>
void scatter(const T* values, Index rows, std::span<const Index> places, const double* weights, T* totals) {
    for (Index k = 0; k < places.size(); ++k) {
        const auto weight = static_cast<T>(weights[k]);
        T* const total = totals + places[k] / strip * strip * rows + places[k] % strip;
        for (Index row = 0; row < rows; ++row) total[row * strip] += weight * values[row * strip + k];
    }
}

/// The least value in some strips.
template <class T>
T least(const T* strips, Index count) {
    std::array<T, strip> lows{};
    std::copy_n(strips, strip, lows.begin());
    for (Index j = 1; j < count; ++j) {
        for (Index i = 0; i < strip; ++i) lows[i] = std::min(strips[j * strip + i], lows[i]);
    }
    return *std::min_element(lows.begin(), lows.end());
}

}  // namespace

template <class T>
Kriging<T>::Kriging(const Points& outlets, const Values& noise, const std::vector<CovarianceParameters>& covariances,
                    const arma::mat& residuals, const Shortcuts& shortcuts, const Progress& progress)
    : shortcuts_(shortcuts),
      cusps_(shortcuts.lattice > 0 ? outlets : Points()),
      patches_(outlets, precisions(noise), shortcuts.patches),
      covariances_(covariances),
      typical_covariance_(median_covariance(covariances)),
      row_of_(covariances.size()),
      progress_(progress.silent()),
      recent_(tuning::thresholds.batch * sizeof(double)) {
    Indices sets;
    for (Index f = 0; f < covariances_.values.size(); ++f) append(sets, sets_of_.emplace_back(covariances_.holders(f)));
    for (Index row = 0; row < sets.size(); ++row) row_of_[sets[row]] = row;
    running_sums_.set_size(sets.size(), outlets.size() + 1);
    // Eight sets fill a line of the cache.
    parallel_runs(sets.size(), 8, [&](Index begin, Index end) {
        for (Index row = begin; row < end; ++row) running_sums_.at(row, 0) = 0;
        for (Index k = 0; k < outlets.size(); ++k) {
            const Index i = patches_.order()[k];
            for (Index row = begin; row < end; ++row)
                running_sums_.at(row, k + 1) = running_sums_.at(row, k) + residuals.at(i, sets[row]) / noise[i];
        }
    });
    if (patches_.is_whole()) whole_ = solve({});
}

template <class T>
typename Kriging<T>::System Kriging<T>::solve(const Box& patch) const {
    const std::vector<Group> groups = patches_.groups(patch, typical_covariance_, progress_);
    System system{{},
                  {},
                  std::vector<std::vector<T>>(covariances_.values.size()),
                  std::vector<std::vector<T>>(covariances_.values.size())};
    arma::mat means(groups.size(), running_sums_.n_rows, arma::fill::none);
    for (Index g = 0; g < groups.size(); ++g) {
        system.sources.push_back(groups[g].centre);
        system.offsets.push_back(kernels::squared_offset(typical_covariance_.correlation, groups[g]));
        const double share = 1 / groups[g].weight;
        for (Index row = 0; row < means.n_cols; ++row)
            means.at(g, row) = share * (running_sums_.at(row, groups[g].end) - running_sums_.at(row, groups[g].begin));
    }
    const auto solve_covariance = [&](Index f) {
        progress_.check();
        const double latent = 1 - covariances_.values[f].noise_share;
        const auto lower = factorise_groups(
            patches_.is_whole() ? covariances_.values[f] : with_some_noise(covariances_.values[f]), groups, progress_);
        if (!lower) throw_singular();
        const Index first = row_of_[sets_of_[f].front()];
        arma::mat own = latent * means.cols(first, first + sets_of_[f].size() - 1);
        if (shortcuts_.variance) {
            const arma::mat inverse = lower->inverse(progress_);
            own = inverse.t() * (inverse * own);
            system.inverse_factors[f] = pack_lower<T>(inverse, std::sqrt(latent));
        } else {
            own = lower->apply(blas::Apply::solve, std::move(own), progress_);
            own = lower->apply(blas::Apply::solve_transposed, std::move(own), progress_);
        }
        system.weights[f] = pack_columns<T>(own);
    };
    if (patches_.is_whole()) {
        parallel_for(covariances_.values.size(), solve_covariance);
    } else {
        for (Index f = 0; f < covariances_.values.size(); ++f) solve_covariance(f);
    }
    return system;
}

template <class T>
std::shared_ptr<const typename Kriging<T>::System> Kriging<T>::system_of(const Box& patch) const {
    const std::array key{patch.low.x, patch.low.y, patch.low.z, patch.high.x, patch.high.y, patch.high.z};
    if (auto found = recent_.find(key)) return found;
    auto system = std::make_shared<const System>(solve(patch));
    const Index numbers =
        covariances_.values.size() * system->inverse_factors[0].size() + system->sources.size() * rows();
    recent_.keep(key, system, numbers * sizeof(T));
    return system;
}

template <class T>
void Kriging<T>::krige_strip(const System& system, std::span<const Point> places, arma::Col<T>& scratch, T* out) const {
    const Index n = system.sources.size();
    scratch.set_size((2 * n + row_of_.size() + kernels::panel) * strip);
    const bool alone = sets_of_.size() == 1;
    const std::span<T> metres(scratch.memptr(), n * strip);
    const std::span<T> correlations = alone ? metres : std::span<T>(scratch).subspan(n * strip, n * strip);
    const std::span<T> products = std::span<T>(scratch).subspan(2 * n * strip);
    kernels::distances<T>(places, system.sources, system.offsets, metres);
    T* variances = out + row_of_.size() * strip;
    const T nearest = alone ? 0 : least(metres.data(), n);
    for (Index f = 0; f < sets_of_.size(); ++f, variances += strip) {
        std::fill_n(variances, strip, T{1});
        T strongest = 0;
        kernels::correlations<T>(covariances_.values[f], {&nearest, 1}, {&strongest, 1});
        if (strongest == 0) {
            out = std::fill_n(out, sets_of_[f].size() * strip, T{0});
            continue;
        }
        kernels::correlations<T>(covariances_.values[f], metres, correlations);
        kernels::products<T>(system.weights[f], sets_of_[f].size(), correlations, products);
        out = std::copy_n(products.data(), sets_of_[f].size() * strip, out);
        if (!shortcuts_.variance) continue;
        kernels::triangular_squares<T>(system.inverse_factors[f], correlations, {variances, strip});
        for (Index i = 0; i < strip; ++i) variances[i] = std::max(T{0}, 1 - variances[i]);
    }
}

template <class T>
void Kriging<T>::add_share(const Patches::Share& share, std::span<const Point> places, T* totals) const {
    const auto system = system_of(share.patch);
    arma::Col<T> scratch;
    arma::Col<T> local(rows() * strip, arma::fill::none);
    // A strip that lies mostly in the patch is kriged as it stands. The other places are gathered into strips.
    Patches::Share loose;
    for (Index begin = 0, end = 0; begin < share.places.size(); begin = end) {
        const Index first = share.places[begin] / strip * strip;
        std::array<T, strip> weights{};
        for (; end < share.places.size() && share.places[end] < first + strip; ++end)
            weights[share.places[end] - first] = static_cast<T>(share.weights[end]);
        if (3 * (end - begin) < 2 * strip) {
            loose.places.insert(loose.places.end(), &share.places[begin], share.places.data() + end);
            loose.weights.insert(loose.weights.end(), &share.weights[begin], share.weights.data() + end);
            continue;
        }
        progress_.check();
        krige_strip(*system, places.subspan(first, std::min(strip, places.size() - first)), scratch, local.memptr());
        kernels::add_weighted<T>(local, weights, {totals + first * rows(), local.size()});
    }
    std::array<Point, strip> some;
    for (Index first = 0; first < loose.places.size(); first += strip) {
        progress_.check();
        const Index count = std::min(strip, loose.places.size() - first);
        for (Index k = 0; k < count; ++k) some[k] = places[loose.places[first + k]];
        krige_strip(*system, {some.data(), count}, scratch, local.memptr());
        scatter(local.memptr(), rows(), {&loose.places[first], count}, &loose.weights[first], totals);
    }
}

template <class T>
typename Kriging<T>::Result Kriging<T>::blank_result(Index places) const {
    Result result;
    result.kriging_ = this;
    result.strips_.set_size(kernels::round_up(places, strip) * rows() + kernels::panel * strip);
    return result;
}

template <class T>
typename Kriging<T>::Result Kriging<T>::at(std::span<const Point> places) const {
    if (shortcuts_.lattice == 0) return krige(places);
    const Lattice lattice(places, shortcuts_.lattice, cusps_);
    Result result = blank_result(places.size());
    lattice.interpolate<T>(krige(lattice.nodes()).strips_, rows(), result.strips_);
    return result;
}

template <class T>
typename Kriging<T>::Result Kriging<T>::krige(std::span<const Point> places) const {
    Result result = blank_result(places.size());
    if (!patches_.is_whole()) {
        result.strips_.zeros();
        for (const Patches::Share& share : patches_.cover(places)) add_share(share, places, result.strips_.memptr());
        return result;
    }
    arma::Col<T> scratch;
    for (Index first = 0; first < places.size(); first += strip) {
        progress_.check();
        krige_strip(whole_, places.subspan(first, std::min(strip, places.size() - first)), scratch,
                    &result.strips_[first * rows()]);
    }
    return result;
}

template <class T>
Index Kriging<T>::chunk_size() const {
    return strip * (patches_.is_whole() && shortcuts_.lattice == 0 ? 8 : 32);
}

// A control variate. Coarse patches give set s the mean m_s + e_s, where e_s comes from reading groups as means. For
// the control, m is known, and so is e. The sets share their data and groups, so e_s ≈ e where their covariances
// agree. With v the relative variances, e_s must vanish as v_s goes to 1, where the data have no say, and as it goes to
// 0, where one near outlet has all of it. So the share of e that is taken off is
//
//     similarity = min(v_s / v, (1 - v_s) / (1 - v)),
//
// which is 1 at v_s = v and falls straight to 0 at both ends. The variance's error is treated alike.
template <class T>
void Kriging<T>::Result::correct(Index first, Index control, const kernels::Kriged<double>& exact) {
    const T* const means = mean(first, control);
    std::array<T, strip> coarse{};
    std::copy_n(relative_variance(first, control), strip, coarse.begin());
    std::array<T, strip> mean_errors{};
    std::array<T, strip> share_errors{};
    for (Index i = 0; i < strip; ++i) {
        mean_errors[i] = means[i] - static_cast<T>(exact.mean[i] - exact.trend[i]);
        share_errors[i] = coarse[i] - static_cast<T>(exact.relative_variance[i]);
    }
    constexpr auto trace = static_cast<T>(1e-6);
    for (const Indices& sets : kriging_->sets_of_) {
        T* const own = relative_variance(first, sets[0]);
        std::array<T, strip> shifts{};
        for (Index i = 0; i < strip; ++i) {
            const T similarity =
                std::min((own[i] + trace) / (coarse[i] + trace), (1 - own[i] + trace) / (1 - coarse[i] + trace));
            own[i] = std::max(T{0}, own[i] - similarity * share_errors[i]);
            shifts[i] = similarity * mean_errors[i];
        }
        for (const Index other : sets) {
            T* const values = mean(first, other);
            for (Index i = 0; i < strip; ++i) values[i] -= shifts[i];
        }
    }
}

template class Kriging<float>;
template class Kriging<double>;

}  // namespace gpm
