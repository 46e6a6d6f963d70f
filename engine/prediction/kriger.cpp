#include "prediction/kriger.h"

#include "algebra/cholesky.h"
#include "algebra/matrix_kernels.h"
#include "core/parallel.h"
#include "core/statistics.h"
#include "prediction/packing.h"

namespace gpm {

using kernels::strip;

namespace {

/// A trace of noise keeps a patch's covariance definite.
Field with_some_noise(Field field) {
    field.noise_share = std::max(field.noise_share, 1e-10);
    return field;
}

Field median_field(const std::vector<Field>& fields) {
    Values ranges;
    Values shares;
    for (const Field& field : fields) {
        ranges.push_back(field.range);
        shares.push_back(field.noise_share);
    }
    return with_some_noise({fields[0].correlation, median(ranges), median(shares)});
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

/// The solved patches that are kept for the next places.
constexpr Index recent_bytes = 48'000'000;

}  // namespace

template <class T>
Kriger<T>::Kriger(const Points& outlets, const Variety<Field>& fields, const arma::mat& residuals, Fineness fineness,
                  const Progress& progress)
    : patches_(outlets, fineness),
      fields_(fields.values),
      typical_field_(median_field(pick(fields.values, fields.of))),
      field_of_(fields.of),
      row_of_(fields.of.size()),
      progress_(progress.silent()),
      recent_(recent_bytes) {
    for (Index f = 0; f < fields_.size(); ++f) sets_of_.push_back(fields.holders(f));
    Indices sets;
    for (const Indices& same_field : sets_of_) sets.insert(sets.end(), same_field.begin(), same_field.end());
    for (Index row = 0; row < sets.size(); ++row) row_of_[sets[row]] = row;
    running_sums_.zeros(sets.size(), outlets.size() + 1);
    for (Index k = 0; k < outlets.size(); ++k) {
        for (Index row = 0; row < sets.size(); ++row) {
            running_sums_.at(row, k + 1) = running_sums_.at(row, k) + residuals.at(patches_.order()[k], sets[row]);
        }
    }
    if (patches_.is_whole()) whole_ = solve({});
}

template <class T>
typename Kriger<T>::System Kriger<T>::solve(const Box& patch) const {
    const std::vector<Group> groups = patches_.groups(patch, typical_field_, progress_);
    System system{{}, {}, std::vector<std::vector<T>>(fields_.size()), std::vector<std::vector<T>>(fields_.size())};
    arma::mat means(groups.size(), running_sums_.n_rows, arma::fill::none);
    for (Index g = 0; g < groups.size(); ++g) {
        system.sources.push_back(groups[g].centre);
        system.lifts.push_back(kernels::squared_lift(typical_field_.correlation, groups[g]));
        const double share = 1 / real(groups[g].size());
        for (Index row = 0; row < means.n_cols; ++row)
            means.at(g, row) = share * (running_sums_.at(row, groups[g].end) - running_sums_.at(row, groups[g].begin));
    }
    const auto solve_field = [&](Index f) {
        progress_.check();
        const double latent = 1 - fields_[f].noise_share;
        const auto lower =
            Cholesky::of(patches_.is_whole() ? fields_[f] : with_some_noise(fields_[f]), groups, progress_);
        if (!lower) throw_singular();
        const arma::mat inverse = lower->inverse(progress_);
        const Index first = row_of_[sets_of_[f].front()];
        system.weights[f] =
            pack_columns<T>(latent * inverse.t() * (inverse * means.cols(first, first + sets_of_[f].size() - 1)));
        system.inverse_factors[f] = pack_lower<T>(inverse, std::sqrt(latent));
    };
    if (patches_.is_whole()) {
        parallel_for(fields_.size(), solve_field);
    } else {
        for (Index f = 0; f < fields_.size(); ++f) solve_field(f);
    }
    return system;
}

template <class T>
std::shared_ptr<const typename Kriger<T>::System> Kriger<T>::system_of(const Box& patch) const {
    const std::array key{patch.low.x, patch.low.y, patch.low.z, patch.high.x, patch.high.y, patch.high.z};
    if (auto found = recent_.find(key)) return found;
    auto system = std::make_shared<const System>(solve(patch));
    const Index numbers = fields_.size() * system->inverse_factors[0].size() + system->sources.size() * rows();
    recent_.keep(key, system, numbers * sizeof(T));
    return system;
}

template <class T>
void Kriger<T>::krige_strip(const System& system, std::span<const Point> places, arma::Col<T>& scratch, T* out) const {
    const Index n = system.sources.size();
    scratch.set_size((2 * n + row_of_.size() + kernels::panel) * strip);
    T* const metres = scratch.memptr();
    T* const correlations = fields_.size() == 1 ? metres : metres + n * strip;
    T* const products = metres + 2 * n * strip;
    kernels::distances<T>(places, system.sources, metres, system.lifts.data());
    T* unexplained = out + row_of_.size() * strip;
    const T nearest = fields_.size() == 1 ? 0 : least(metres, n);
    for (Index f = 0; f < fields_.size(); ++f, unexplained += strip) {
        T strongest = 0;
        kernels::correlations<T>(fields_[f], 1, &nearest, 1, &strongest);
        if (strongest == 0) {
            out = std::fill_n(out, sets_of_[f].size() * strip, T{0});
            std::fill_n(unexplained, strip, T{1});
            continue;
        }
        kernels::correlations<T>(fields_[f], 1, metres, n * strip, correlations);
        kernels::products<T>(system.weights[f].data(), sets_of_[f].size(), correlations, n, products);
        out = std::copy_n(products, sets_of_[f].size() * strip, out);
        kernels::triangular_squares<T>(system.inverse_factors[f].data(), correlations, n, unexplained);
        for (Index i = 0; i < strip; ++i) unexplained[i] = std::max(T{0}, 1 - unexplained[i]);
    }
}

template <class T>
void Kriger<T>::add_share(const Patches::Share& share, std::span<const Point> places, T* totals) const {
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
        kernels::add_weighted<T>(local.memptr(), weights.data(), rows(), totals + first * rows());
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
typename Kriger<T>::Result Kriger<T>::at(std::span<const Point> places) const {
    Result result;
    result.kriger_ = this;
    result.strips_.set_size(kernels::round_up(places.size(), strip) * rows());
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
Index Kriger<T>::chunk_size() const {
    return strip * (patches_.is_whole() ? 8 : 32);
}

template <class T>
T* Kriger<T>::Result::mean(Index strip_index, Index set) {
    return &strips_[(strip_index * kriger_->rows() + kriger_->row_of_[set]) * strip];
}

template <class T>
T* Kriger<T>::Result::unexplained(Index strip_index, Index set) {
    return &strips_[(strip_index * kriger_->rows() + kriger_->row_of_.size() + kriger_->field_of_[set]) * strip];
}

template <class T>
void Kriger<T>::Result::correct(Index strip_index, Index set, Index count, const double* means, const double* shares) {
    std::array<T, strip> rough{};
    std::array<T, strip> mean_errors{};
    std::array<T, strip> share_errors{};
    for (Index i = 0; i < count; ++i) {
        rough[i] = unexplained(strip_index, set)[i];
        mean_errors[i] = mean(strip_index, set)[i] - static_cast<T>(means[i]);
        share_errors[i] = rough[i] - static_cast<T>(shares[i]);
    }
    constexpr auto trace = static_cast<T>(1e-6);
    for (const Indices& sets : kriger_->sets_of_) {
        T* const own = unexplained(strip_index, sets[0]);
        std::array<T, strip> shifts{};
        for (Index i = 0; i < strip; ++i) {
            const T likeness =
                std::min((own[i] + trace) / (rough[i] + trace), (1 - own[i] + trace) / (1 - rough[i] + trace));
            own[i] = std::max(T{0}, own[i] - likeness * share_errors[i]);
            shifts[i] = likeness * mean_errors[i];
        }
        for (const Index other : sets) {
            T* const values = mean(strip_index, other);
            for (Index i = 0; i < strip; ++i) values[i] -= shifts[i];
        }
    }
}

template class Kriger<float>;
template class Kriger<double>;

}  // namespace gpm
