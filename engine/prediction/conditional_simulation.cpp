#include "prediction/conditional_simulation.h"

#include "base/random.h"
#include "covariance/field_simulator.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

/// The latent field gamma * w, with no regard to the data: a row per place and a column per draw.
arma::mat free_fields(const Points& places, const std::vector<Parameters>& draws, std::uint64_t seed,
                      const Progress& progress) {
    const Distinct covariances(each(draws, &Parameters::field));
    const FieldSimulator simulator(places, progress);
    arma::mat result(places.size(), draws.size());
    parallel_for(covariances.values.size(), progress, [&](Index c) {
        const Indices own = covariances.holders(c);
        arma::mat normals(simulator.distinct_places(), own.size());
        for (Index k = 0; k < own.size(); ++k) {
            Random random(seed, Stream::surface, own[k]);
            std::generate_n(normals.colptr(k), normals.n_rows,
                            [&] { return draws[own[k]].latent_sd() * random.normal(); });
        }
        result.cols(to_uvec(own)) = simulator.field(covariances.values[c], std::move(normals));
    });
    return result;
}

/// The outlets near the sites. Leaving out the others can only widen the error, and by very little.
Points conditioning_set(Points outlets, const Points& sites) {
    const Index count = std::max<Index>(tuning::conditioning_outlets / sites.size(), tuning::conditioning_per_site);
    if (outlets.size() <= tuning::conditioning_outlets || count * sites.size() > 10 * outlets.size()) return outlets;
    const Nearest nearest(outlets);
    std::vector<bool> near(outlets.size());
    for (const Point& site : sites) {
        for (const Neighbour& outlet : nearest.closest(site, count)) near[outlet.index] = true;
    }
    return pick(outlets, where(near.size(), [&](Index i) { return near[i]; }));
}

/// Truth less kriged value: a row per site and a column per draw.
arma::mat kriging_errors(const Fit& fit, const Points& outlets, const Points& sites,
                         const std::vector<Parameters>& draws, bool with_noise, const Progress& progress) {
    Points places = outlets;
    append(places, sites);
    arma::mat values = free_fields(places, draws, fit.options.seed, progress);
    const Index noisy = with_noise ? places.size() : outlets.size();
    parallel_for(draws.size(), [&](Index d) {
        Random random(fit.options.seed, Stream::noise, d);
        const double sd = std::sqrt(draws[d].noise_variance());
        for (Index i = 0; i < noisy; ++i) values.at(i, d) += sd * random.normal();
    });
    arma::mat errors = values.tail_rows(sites.size());
    values.shed_rows(outlets.size(), places.size() - 1);
    const Kriging<double> kriging(outlets, each(draws, &Parameters::field), values, draw_patches(fit), progress);
    parallel_runs(sites.size(), kriging.chunk_size(), [&](Index begin, Index end) {
        auto kriged = kriging.at({&sites[begin], end - begin});
        for (Index d = 0; d < draws.size(); ++d) {
            for (Index i = 0; i < end - begin; ++i) errors.at(begin + i, d) -= *kriged.mean(i, d);
        }
    });
    return errors;
}

}  // namespace

arma::mat sales_errors(const DrawPredictor& predictor, const Points& sites, Index count, const Progress& progress) {
    const Fit& fit = predictor.predictor().fit();
    const Points outlets = conditioning_set(pick(fit.outlets.places, fit.observed), sites);
    count = std::min(count, tuning::realisations(sites.size() + outlets.size()));
    return kriging_errors(fit, outlets, sites, pick(predictor.draws(), spread_over(predictor.draws().size(), count)),
                          true, progress);
}

Realisations simulate(const DrawPredictor& predictor, const Sites& sites, Realise what, Index count,
                      const Progress& progress) {
    const Fit& fit = predictor.predictor().fit();
    const Batch batch(fit, sites);
    const bool errs = what != Realise::mapped && !batch.places.empty();
    const Points outlets = errs ? conditioning_set(pick(fit.outlets.places, fit.observed), batch.places) : Points();
    count = std::min(count, tuning::realisations(sites.size() + outlets.size()));
    // Where the parameters' draws are fewer, each serves several errors.
    const Indices source = spread_over(predictor.draws().size(), count);
    Realisations result{pick(predictor.draws(), source), arma::mat(sites.size(), count, arma::fill::value(unknown))};
    const arma::mat errors =
        errs ? kriging_errors(fit, outlets, batch.places, result.draws, false, progress.part(0, 0.7)) : arma::mat();

    const Response response(fit.logarithmic);
    predictor.visit(batch, predictor.predictor().at(batch), [&](Index first, Index size, const auto& strips) {
        for (Index d = 0; d < count; ++d) {
            const auto& kriged = strips[source[d]];
            const Parameters& draw = result.draws[d];
            for (Index i = 0; i < size; ++i) {
                const double shift = errs ? errors.at(first + i, d)
                                          : response.mean_shift(draw.latent_variance() * kriged.relative_variance[i]);
                result.values.at(batch.site[first + i], d) =
                    fit.lift * response.volume(kriged.mean[i] + shift,
                                               what == Realise::conditional ? draw.strength * kriged.index[i] : 0);
            }
        }
    });
    progress.report(1);
    return result;
}

}  // namespace gpm
