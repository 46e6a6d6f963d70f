#include "prediction/ensemble.h"

#include "core/parallel.h"
#include "estimation/problem.h"
#include "model/terms.h"
#include "prediction/packing.h"

namespace gpm {

using kernels::strip;

Batch::Batch(const Fit& fit, const Sites& sites, bool are_outlets) : are_rivals(are_outlets) {
    CappedColumns capped = forecast_columns(fit, sites);
    const Indices valid = where(sites.size(), [&](Index i) {
        double total = sites.places[i].x + sites.places[i].y + sites.places[i].z;
        for (Index k = 0; k < capped.columns.n_cols; ++k) total += capped.columns.at(i, k);
        return std::isfinite(total);
    });
    site = pick(valid, curve_order(pick(sites.places, valid)));
    places = pick(sites.places, site);
    columns = capped.columns.rows(arma::conv_to<arma::uvec>::from(site));
    log_attractiveness = pick(gpm::log_attractiveness(fit.outlets, sites.attributes, sites.size()), site);
    beyond = std::move(capped.beyond);
}

Fineness map_fineness(const Fit& fit) {
    if (fit.neighbours == 0) return {};
    return {fit.observed.size() <= 30'000 ? 320U : 192U, 0.01};
}

Fineness draw_fineness(const Fit& fit) {
    const Index volumes = fit.observed.size();
    if (volumes <= 200) return {};
    // Beside an exact map, the posterior's few fields can afford more.
    return {fit.neighbours == 0 && !is_plug_in(fit) ? std::clamp<Index>(volumes / 10, 48, 128) : 48, 0.1};
}

bool is_plug_in(const Fit& fit) {
    return fit.options.uncertainty == Uncertainty::bootstrap || fit.options.uncertainty == Uncertainty::asymptotic;
}

std::vector<Parameters> some_draws(const Fit& fit, Index count) {
    if (fit.draws.empty()) return {fit.estimate};
    count = std::min({count, fit.draws.size(), std::max<Index>(20'000'000 / fit.observed.size(), 24)});
    std::vector<Parameters> draws;
    for (Index d = 0; d < count; ++d) draws.push_back(fit.draws[d * fit.draws.size() / count]);
    return draws;
}

template <class T>
Ensemble<T>::Ensemble(const Fit& fit, std::vector<Parameters> draws, Fineness fineness, const Progress& progress,
                      bool anchored)
    : draws_(std::move(draws)), rivals_(fit.outlets.places, log_attractiveness(fit.outlets)) {
    if (anchored) draws_.push_back(fit.estimate);
    arma::mat coefficients(fit.terms.size(), draws_.size());
    for (Index d = 0; d < draws_.size(); ++d) {
        coefficients.col(d) = arma::vec(draws_[d].coefficients);
        decay_of_.push_back(draws_[d].strength == 0 ? 0 : intern(decays_, draws_[d].decay));
    }
    coefficients_ = pack_columns<T>(coefficients);

    const Points places = pick(fit.outlets.places, fit.observed);
    const Values logs = pick(log_attractiveness(fit.outlets), fit.observed);
    const auto precision = fit.neighbours > 0 && draws_.size() > 1 ? Rivals::Precision::rough : Rivals::Precision::full;
    const arma::mat crowding = decays_.empty() ? arma::mat(places.size(), 1, arma::fill::zeros)
                                               : rivals_.crowding({places, logs, true}, decays_, progress, precision);
    const arma::vec volumes = pick(fit.outlets.volumes, fit.observed);
    arma::mat residuals =
        -term_columns(fit.terms, fit.forms, as_sites(fit.outlets, fit.forms).rows(fit.observed)) * coefficients;
    parallel_for(draws_.size(), progress.silent(), [&](Index d) {
        residuals.col(d) += freed(volumes, crowding.col(decay_of_[d]), draws_[d].strength, fit.logarithmic);
    });
    kriger_.emplace(places, Variety(draws_, &Parameters::field), residuals, fineness, progress);
    if (anchored) draws_.pop_back();
}

template <class T>
void Ensemble<T>::visit(const Batch& batch, const std::function<void(Index, Index, const std::vector<Strips>&)>& visit,
                        const Anchor* anchor) const {
    const Index terms = batch.columns.n_cols;
    parallel_runs(batch.places.size(), kriger_->chunk_size(), [&](Index begin, Index end) {
        auto kriged = kriger_->at({&batch.places[begin], end - begin});
        std::vector<T> columns(std::max<Index>(terms, 1) * strip);
        std::vector<T> trends(kernels::round_up(draws_.size(), kernels::panel) * strip);
        std::vector<T> crowding(std::max<Index>(decays_.size(), 1) * strip);
        std::vector<Strips> strips(draws_.size());
        for (Index first = begin; first < end; first += strip) {
            const Index count = std::min(strip, end - first);
            if (anchor != nullptr) {
                kriged.correct((first - begin) / strip, draws_.size(), count, &anchor->local[first],
                               &anchor->unexplained[first]);
            }
            for (Index k = 0; k < terms; ++k) std::copy_n(batch.columns.colptr(k) + first, count, &columns[k * strip]);
            kernels::products<T>(coefficients_.data(), draws_.size(), columns.data(), terms, trends.data());
            if (!decays_.empty()) {
                rivals_.crowding_strips(
                    {{&batch.places[first], count}, {&batch.log_attractiveness[first], count}, batch.are_rivals},
                    decays_, crowding.data());
            }
            for (Index d = 0; d < draws_.size(); ++d) {
                T* const mean = kriged.mean((first - begin) / strip, d);
                const T* const trend = &trends[d * strip];
                for (Index i = 0; i < strip; ++i) mean[i] += trend[i];
                strips[d] = {mean, trend, kriged.unexplained((first - begin) / strip, d),
                             &crowding[decay_of_[d] * strip]};
            }
            visit(first, count, strips);
        }
    });
}

template class Ensemble<float>;
template class Ensemble<double>;

}  // namespace gpm
