#include "prediction/ensemble.h"

#include "base/parallel.h"
#include "linalg/packing.h"
#include "model/design.h"

namespace gpm {

using kernels::strip;

namespace {

/// Single precision cannot bear a covariance with too little noise, unless its field is rough.
bool needs_doubles(const Fit& fit, const Parameters& draw) {
    const bool rough = draw.field.correlation == Correlation::exponential && draw.field.range < 30 * fit.spacing;
    return fit.options.noise_share == 0.0 || (draw.field.noise_share < 1e-3 && !rough) ||
           !(draw.variance > 1e-20 && draw.variance < 1e24);
}

}  // namespace

Batch::Batch(const Fit& fit, const Sites& sites, bool are_outlets, CompetitionIndex::Precision precision)
    : are_members(are_outlets) {
    CappedColumns capped = forecast_columns(fit, sites, are_outlets, precision);
    const Indices valid = where(sites.size(), [&](Index i) {
        double total = sites.places[i].x + sites.places[i].y + sites.places[i].z;
        for (Index k = 0; k < capped.columns.n_cols; ++k) total += capped.columns.at(i, k);
        return std::isfinite(total);
    });
    site = pick(valid, curve_order(pick(sites.places, valid)));
    places = pick(sites.places, site);
    if (fit.interacts() || !fit.draws.empty()) competitors = pick(gpm::competitors(fit, sites, are_outlets), site);
    noise = site_noise(fit.noise, fit.terms, sites);
    if (noise.size() > 1) noise = pick(noise, site);
    columns = capped.columns.rows(to_uvec(site));
    beyond = std::move(capped.beyond);
}

Batch::Batch(const Fit& fit, const Indices& outlets)
    : Batch(fit, as_sites(fit.outlets, fit.forms).rows(outlets), true) {}

template <class T>
Ensemble<T>::Ensemble(const Fit& fit, std::vector<Parameters> draws, const Parameters* control,
                      const Shortcuts& shortcuts, const Progress& progress)
    : draws_(draws.size()), controlled_(control != nullptr), competition_(competitors(fit)) {
    if (controlled_) draws.push_back(*control);
    std::vector<Decay> decays;
    arma::mat coefficients(fit.terms.size(), draws.size());
    for (Index d = 0; d < draws.size(); ++d) {
        coefficients.col(d) = arma::vec(draws[d].coefficients);
        decay_of_.push_back(draws[d].strength == 0 ? 0 : intern(decays, draws[d].decay));
        if (d + 1 == draws_) decays_ = decays;  // The control needs its index at the outlets alone.
    }
    coefficients_ = pack_columns<T>(coefficients.head_cols(draws_));

    const Specification specification = specification_of(fit);
    const Competitors observed = pick(competitors(fit.outlets), fit.observed);
    // The volumes were sold before any merger.
    const auto unmerged = fit.merged.empty() ? std::nullopt : std::optional(CompetitionIndex(competitors(fit.outlets)));
    const CompetitionIndex& then = unmerged ? *unmerged : competition_;

    const arma::mat index = decays.empty() ? arma::mat(observed.size(), 1, arma::fill::zeros)
                                           : then.at({observed, true}, decays, progress, precision());
    const arma::vec volumes = pick(fit.outlets.volumes, fit.observed);
    arma::mat residuals = -design_matrix(fit.outlets, specification, fit.observed) * coefficients;
    parallel_for(draws.size(), progress.silent(), [&](Index d) {
        residuals.col(d) += specification.response.transformed(volumes, draws[d].strength * index.col(decay_of_[d]));
    });
    kriging_.emplace(places_of(observed), noise_weights(fit.noise, fit.outlets, fit.observed),
                     each(draws, &Parameters::field), residuals, shortcuts, progress);
}

template <class T>
void Ensemble<T>::fill_index(const CompetitionIndex::Targets& targets, std::span<T> index) const {
    if (draws_ > 1) return competition_.strips<T>(targets, decays_, index, precision());
    // A sum's rounding depends on the place's companions. That averages out over draws, but the map has just one.
    std::array<double, strip> exact{};
    competition_.strips<double>(targets, decays_, exact);
    std::transform(exact.begin(), exact.end(), index.begin(), [](double value) { return static_cast<T>(value); });
}

template <class T>
void Ensemble<T>::visit(const Batch& batch, const Visit& visit,
                        const std::function<kernels::Kriged<double>(Index)>& exact) const {
    using Strip = typename kernels::Kriged<T>::Strip;
    const Index terms = batch.columns.n_cols;
    parallel_runs(batch.places.size(), kriging_->chunk_size(), [&](Index begin, Index end) {
        auto kriged = kriging_->at({&batch.places[begin], end - begin});
        std::vector<T> columns(terms * strip);
        std::vector<T> trends(kernels::round_up(draws_, kernels::panel) * strip);
        std::vector<T> index(std::max<Index>(decays_.size(), 1) * strip);
        std::vector<kernels::Kriged<T>> strips;
        for (Index first = begin; first < end; first += strip) {
            const Index count = std::min(strip, end - first);
            if (controlled_) kriged.correct(first - begin, draws_, exact(first));
            for (Index k = 0; k < terms; ++k) std::copy_n(batch.columns.colptr(k) + first, count, &columns[k * strip]);
            kernels::products<T>(coefficients_, draws_, columns, trends);
            if (!decays_.empty()) fill_index({{&batch.competitors[first], count}, batch.are_members}, index);
            strips.clear();
            for (Index d = 0; d < draws_; ++d) {
                T* const mean = kriged.mean(first - begin, d);
                const T* const trend = &trends[d * strip];
                for (Index i = 0; i < strip; ++i) mean[i] += trend[i];
                strips.push_back({Strip(mean, strip), Strip(trend, strip),
                                  Strip(kriged.relative_variance(first - begin, d), strip),
                                  Strip(&index[decay_of_[d] * strip], strip)});
            }
            visit(first, count, strips);
        }
    });
}

template class Ensemble<float>;
template class Ensemble<double>;

EitherEnsemble::EitherEnsemble(const Fit& fit, const std::vector<Parameters>& draws, const Parameters* control,
                               const Shortcuts& shortcuts, bool may_be_single, const Progress& progress) {
    const auto is_ill_conditioned = [&](const Parameters& draw) { return needs_doubles(fit, draw); };
    if (!may_be_single || (control != nullptr && is_ill_conditioned(*control)) ||
        std::any_of(draws.begin(), draws.end(), is_ill_conditioned)) {
        double_.emplace(fit, draws, control, shortcuts, progress);
    } else {
        single_.emplace(fit, draws, control, shortcuts, progress);
    }
}

}  // namespace gpm
