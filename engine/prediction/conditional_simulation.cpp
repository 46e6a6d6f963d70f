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

/// So many realisations at these places, or as many as memory allows.
Index affordable(Index count, Index places) {
    return std::min(count, std::max<Index>(tuning::most_held(places), 40));
}

/// The observed outlets near the sites. Leaving out the others can only widen the error, and by very little.
Indices conditioning_set(const Fit& fit, const Points& sites) {
    const Indices& outlets = fit.observed;
    const Index count =
        std::max<Index>(tuning::thresholds.conditioning_outlets / sites.size(), tuning::conditioning_per_site);
    if (outlets.size() <= tuning::thresholds.conditioning_outlets || count * sites.size() > 10 * outlets.size())
        return outlets;
    const Nearest nearest(pick(fit.outlets.places, outlets));
    std::vector<bool> near(outlets.size());
    for (const Point& site : sites) {
        for (const Neighbour& outlet : nearest.closest(site, count)) near[outlet.index] = true;
    }
    return pick(outlets, where(near.size(), [&](Index i) { return near[i]; }));
}

/// Truth less kriged value: a row per site and a column per draw. Sites with weights have noise.
arma::mat kriging_errors(const Fit& fit, const Indices& given, const Points& sites, const Values& site_weights,
                         const std::vector<Parameters>& draws, const Progress& progress) {
    const Points outlets = pick(fit.outlets.places, given);
    const Values noise = noise_weights(fit.noise, fit.outlets, given);
    Points places = outlets;
    append(places, sites);
    arma::mat values = free_fields(places, draws, fit.options.seed, progress);
    const arma::vec sds = arma::sqrt(arma::join_cols(arma::vec(noise), arma::vec(site_weights)));
    parallel_for(draws.size(), [&](Index d) {
        Random random(fit.options.seed, Stream::noise, d);
        const double sd = std::sqrt(draws[d].noise_variance());
        for (Index i = 0; i < sds.size(); ++i) values.at(i, d) += sd * sds[i] * random.normal();
    });
    arma::mat errors = values.tail_rows(sites.size());
    values.shed_rows(outlets.size(), places.size() - 1);
    const Kriging<double> kriging(outlets, noise, each(draws, &Parameters::field), values,
                                  {.patches = draw_patches(fit), .variance = false}, progress);
    parallel_runs(sites.size(), kriging.chunk_size(), [&](Index begin, Index end) {
        auto kriged = kriging.at({&sites[begin], end - begin});
        for (Index d = 0; d < draws.size(); ++d) {
            for (Index i = 0; i < end - begin; ++i) errors.at(begin + i, d) -= *kriged.mean(i, d);
        }
    });
    return errors;
}

}  // namespace

arma::mat sales_errors(const DrawPredictor& predictor, const Sites& sites, Index count, const Progress& progress) {
    const Fit& fit = predictor.predictor().fit();
    const Indices outlets = conditioning_set(fit, sites.places);
    count = affordable(count, sites.size() + outlets.size());
    const std::vector<SiteNoise> noise = site_noise(fit.noise, fit.terms, sites);
    const Values weights = each(first_indices(sites.size()), [&](Index i) { return value_at(noise, i, {}).weight; });
    return kriging_errors(fit, outlets, sites.places, weights,
                          pick(predictor.draws(), spread_over(predictor.draws().size(), count)), progress);
}

Realisations simulate(const DrawPredictor& predictor, const Sites& sites, Realise what, Index count,
                      const Progress& progress) {
    const Fit& fit = predictor.predictor().fit();
    const Batch batch(fit, sites);
    const bool errs = what != Realise::mapped && !batch.places.empty();
    const Indices outlets = errs ? conditioning_set(fit, batch.places) : Indices();
    count = affordable(count, sites.size() + outlets.size());
    // Where the parameters' draws are fewer, each serves several errors.
    const Indices source = spread_over(predictor.draws().size(), count);
    Realisations result{pick(predictor.draws(), source), arma::mat(sites.size(), count, arma::fill::value(unknown))};
    const arma::mat errors =
        errs ? kriging_errors(fit, outlets, batch.places, {}, result.draws, progress.part(0, 0.7)) : arma::mat();

    const Response response(fit);
    predictor.visit(batch, predictor.predictor().at(batch), [&](Index first, Index size, const auto& strips) {
        for (Index d = 0; d < count; ++d) {
            const auto& kriged = strips[source[d]];
            const Parameters& draw = result.draws[d];
            for (Index i = 0; i < size; ++i) {
                const double shift = errs ? errors.at(first + i, d)
                                          : response.mean_shift(draw.latent_variance() * kriged.relative_variance[i]);
                const SiteNoise& noise = batch.noise_at(first + i);
                const double u = kriged.mean[i] + shift + response.mean_shift(draw.variance * noise.unseen);
                const double value =
                    response.volume(u, what == Realise::conditional ? draw.strength * kriged.index[i] : 0);
                result.values.at(batch.site[first + i], d) =
                    std::max(fit.lift * noise.smearing * value, predictor.predictor().lowest());
            }
        }
    });
    progress.report(1);
    return result;
}

}  // namespace gpm
