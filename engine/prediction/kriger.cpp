#include "prediction/kriger.h"

#include "algebra/blas.h"
#include "core/parallel.h"
#include "core/statistics.h"
#include "prediction/packing.h"

namespace gpm {

using kernels::strip;

namespace {

/// A mean averages noise away, but blurs the field. Beyond about this radius it loses more than it gains.
double widest_group(const std::vector<Field>& fields) {
    Values radii;
    for (const Field& field : fields) {
        const double ratio = field.noise_share / (1 - field.noise_share);
        const bool rough = field.correlation == Correlation::exponential || field.correlation == Correlation::spherical;
        radii.push_back(2 * field.range * (rough ? ratio : std::sqrt(ratio)));
    }
    return median(radii);
}

}  // namespace

template <class T>
Kriger<T>::Kriger(const Points& outlets, const std::vector<Field>& fields, const arma::mat& residuals, Index patch_size,
                  const Progress& progress)
    : patches_(outlets, patch_size), row_of_(fields.size()), progress_(progress.silent()) {
    for (Index set = 0; set < fields.size(); ++set) {
        field_of_.push_back(intern(fields_, fields[set]));
        sets_of_.resize(fields_.size());
        sets_of_[field_of_.back()].push_back(set);
    }
    Indices sets;
    for (const Indices& same_field : sets_of_) sets.insert(sets.end(), same_field.begin(), same_field.end());
    for (Index row = 0; row < sets.size(); ++row) row_of_[sets[row]] = row;
    running_sums_.zeros(sets.size(), outlets.size() + 1);
    for (Index k = 0; k < outlets.size(); ++k) {
        for (Index row = 0; row < sets.size(); ++row) {
            running_sums_.at(row, k + 1) = running_sums_.at(row, k) + residuals.at(patches_.order()[k], sets[row]);
        }
    }
    if (patches_.is_whole()) whole_ = solve(0);
}

template <class T>
typename Kriger<T>::System Kriger<T>::solve(Index patch) const {
    const std::vector<Patches::Group> groups = patches_.groups(patch, widest_group(fields_));
    const Index n = groups.size();
    System system{{}, std::vector<std::vector<T>>(fields_.size()), std::vector<std::vector<T>>(fields_.size())};
    arma::mat means(n, running_sums_.n_rows, arma::fill::none);
    arma::vec counts(n);
    arma::vec radii(n);
    for (Index g = 0; g < n; ++g) {
        system.sources.push_back(groups[g].centre);
        counts[g] = real(groups[g].end - groups[g].begin);
        radii[g] = groups[g].radius;
        means.row(g) = (running_sums_.col(groups[g].end) - running_sums_.col(groups[g].begin)).t() / counts[g];
    }
    const arma::mat metres = distance_matrix(system.sources);
    const auto solve_field = [&](Index f) {
        progress_.check();
        const Field& field = fields_[f];
        const double latent = 1 - field.noise_share;
        // A group's mean misses the field at its centre by about as much as the field bends across it.
        arma::vec bend(n);
        kernels::correlations(field, 1, radii.memptr(), n, bend.memptr());
        arma::mat lower = lower_covariance(field, metres);
        lower.diag() =
            latent * (1 + arma::square(1 - bend)) + field.noise_share / counts + (patches_.is_whole() ? 0 : 1e-10);
        if (!blas::cholesky(lower.memptr(), n, progress_)) throw_singular();
        arma::mat inverse(n, n, arma::fill::zeros);
        blas::invert_lower(lower.memptr(), n, inverse.memptr(), progress_);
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
void Kriger<T>::krige_strip(const System& system, std::span<const Point> places, std::vector<T>& scratch,
                            T* out) const {
    const Index n = system.sources.size();
    scratch.resize((2 * n + row_of_.size() + kernels::panel) * strip);
    T* const metres = scratch.data();
    T* const correlations = fields_.size() == 1 ? metres : metres + n * strip;
    T* const products = metres + 2 * n * strip;
    kernels::distances<T>(places, system.sources, metres);
    T* unexplained = out + row_of_.size() * strip;
    for (Index f = 0; f < fields_.size(); ++f, unexplained += strip) {
        kernels::correlations<T>(fields_[f], 1, metres, n * strip, correlations);
        kernels::products<T>(system.weights[f].data(), sets_of_[f].size(), correlations, n, products);
        out = std::copy_n(products, sets_of_[f].size() * strip, out);
        kernels::triangular_squares<T>(system.inverse_factors[f].data(), correlations, n, unexplained);
        for (Index i = 0; i < strip; ++i) unexplained[i] = std::max(T{0}, 1 - unexplained[i]);
    }
}

template <class T>
typename Kriger<T>::Result Kriger<T>::at(std::span<const Point> places) const {
    Result result;
    result.kriger_ = this;
    result.strips_.resize(kernels::round_up(places.size(), strip) * rows());
    std::vector<T> scratch;
    if (patches_.is_whole()) {
        for (Index first = 0; first < places.size(); first += strip) {
            progress_.check();
            krige_strip(whole_, places.subspan(first, std::min(strip, places.size() - first)), scratch,
                        &result.strips_[first * rows()]);
        }
        return result;
    }
    std::vector<T> local(rows() * strip);
    std::array<Point, strip> some;
    for (const Patches::Share& share : patches_.cover(places)) {
        const System system = solve(share.patch);
        for (Index first = 0; first < share.places.size(); first += strip) {
            progress_.check();
            const Index count = std::min(strip, share.places.size() - first);
            for (Index k = 0; k < count; ++k) some[k] = places[share.places[first + k]];
            krige_strip(system, {some.data(), count}, scratch, local.data());
            for (Index k = 0; k < count; ++k) {
                const Index i = share.places[first + k];
                const auto weight = static_cast<T>(share.weights[first + k]);
                T* const total = &result.strips_[i / strip * strip * rows() + i % strip];
                for (Index row = 0; row < rows(); ++row) total[row * strip] += weight * local[row * strip + k];
            }
        }
    }
    return result;
}

template <class T>
Index Kriger<T>::chunk_size() const {
    // A patch is solved anew for each chunk that touches it, so those chunks are as large as memory allows.
    return strip * (patches_.is_whole() ? 8 : std::clamp<Index>(40'000 / rows(), 16, 170));
}

template <class T>
T* Kriger<T>::Result::mean(Index strip_index, Index set) {
    return &strips_[(strip_index * kriger_->rows() + kriger_->row_of_[set]) * strip];
}

template <class T>
T* Kriger<T>::Result::unexplained(Index strip_index, Index set) {
    return &strips_[(strip_index * kriger_->rows() + kriger_->row_of_.size() + kriger_->field_of_[set]) * strip];
}

template class Kriger<float>;
template class Kriger<double>;

}  // namespace gpm
