// Conditional simulation: the kriged data, plus the error of kriging a free field in the same way.
#include "prediction/joint.h"

#include "algebra/kernels.h"
#include "core/geometry.h"
#include "core/nearest.h"
#include "core/parallel.h"
#include "core/random.h"
#include "prediction/ensemble.h"

namespace gpm {
namespace {

/// The latent field gamma * w, with no regard to the data: a row per place and a column per draw.
arma::mat free_fields(const Points& places, const std::vector<Parameters>& draws, std::uint64_t seed,
                      const Progress& progress) {
    const Variety variety(draws, &Parameters::field);
    const std::vector<Field>& fields = variety.values;
    const DistinctPlaces apart = distinct(places);
    const Index n = apart.places.size();
    const auto algebra = latent_algebra(apart.places, progress);
    const arma::uvec rows = arma::conv_to<arma::uvec>::from(apart.of);
    arma::mat result(places.size(), draws.size());
    parallel_for(fields.size(), progress, [&](Index f) {
        const Indices own = variety.holders(f);
        arma::mat white(n, own.size());
        for (Index k = 0; k < own.size(); ++k) {
            Random random(seed, Stream::surface, own[k]);
            std::generate_n(white.colptr(k), n, [&] { return draws[own[k]].latent_sd() * random.normal(); });
        }
        // A trace of noise keeps the smooth correlations definite.
        const arma::mat coloured =
            factorise_or_throw(*algebra, {fields[f].correlation, fields[f].range, 1e-8})->colour(std::move(white));
        result.cols(arma::conv_to<arma::uvec>::from(own)) = coloured.rows(rows);
    });
    return result;
}

/// The outlets near the sites. Leaving out the others can only widen the error, and by very little.
Points informants(Points outlets, const Points& sites) {
    const Index each = std::max<Index>(4000 / sites.size(), 64);
    if (outlets.size() <= 4000 || each * sites.size() > 10 * outlets.size()) return outlets;
    const Nearest nearest(outlets);
    std::vector<bool> near(outlets.size());
    for (const Point& site : sites) {
        for (const Neighbour& outlet : nearest.closest(site, each)) near[outlet.index] = true;
    }
    return pick(outlets, where(near.size(), [&](Index i) { return near[i]; }));
}

/// Truth less kriged value: a row per site and a column per draw.
arma::mat kriging_errors(const Fit& fit, const Points& outlets, const Points& sites,
                         const std::vector<Parameters>& draws, Realise what, const Progress& progress) {
    Points places = outlets;
    places.insert(places.end(), sites.begin(), sites.end());
    arma::mat values = free_fields(places, draws, fit.options.seed, progress);
    const Index lucky = what == Realise::sales ? places.size() : outlets.size();
    parallel_for(draws.size(), [&](Index d) {
        Random random(fit.options.seed, Stream::luck, d);
        const double sd = std::sqrt(draws[d].noise_variance());
        for (Index i = 0; i < lucky; ++i) values.at(i, d) += sd * random.normal();
    });
    arma::mat errors = values.tail_rows(sites.size());
    values.shed_rows(outlets.size(), places.size() - 1);
    const Kriger<double> kriger(outlets, {draws, &Parameters::field}, values, draw_fineness(fit), progress);
    parallel_runs(sites.size(), kriger.chunk_size(), [&](Index begin, Index end) {
        auto kriged = kriger.at({&sites[begin], end - begin});
        for (Index d = 0; d < draws.size(); ++d) {
            for (Index i = 0; i < end - begin; ++i)
                errors.at(begin + i, d) -= kriged.mean(i / kernels::strip, d)[i % kernels::strip];
        }
    });
    return errors;
}

}  // namespace

Joint joint_draws(const Fit& fit, const Sites& sites, Realise what, Index count, const Progress& progress) {
    const Batch batch(fit, sites, false);
    const bool errs = what != Realise::mapped && !batch.places.empty();
    const Points outlets = errs ? informants(pick(fit.outlets.places, fit.observed), batch.places) : Points();
    count = std::min(count, std::max<Index>(30'000'000 / (sites.size() + outlets.size() + 1), 40));
    // Where the parameters' draws are fewer, each serves several errors.
    const Ensemble<double> ensemble(fit, some_draws(fit, count), draw_fineness(fit), progress);
    const auto source_of = [&](Index d) { return d * ensemble.draws().size() / count; };
    Joint joint{{}, arma::mat(sites.size(), count, arma::fill::value(unknown))};
    for (Index d = 0; d < count; ++d) joint.draws.push_back(ensemble.draws()[source_of(d)]);
    const arma::mat errors =
        errs ? kriging_errors(fit, outlets, batch.places, joint.draws, what, progress.part(0, 0.7)) : arma::mat();

    ensemble.visit(batch, [&](Index first, Index size, const auto& strips) {
        for (Index d = 0; d < count; ++d) {
            const auto& kriged = strips[source_of(d)];
            const double half_variance = what == Realise::mapped ? joint.draws[d].latent_variance() / 2 : 0;
            for (Index i = 0; i < size; ++i) {
                double value = kriged.mean[i] + (errs ? errors.at(first + i, d) : 0);
                if (fit.logarithmic) {
                    value = std::exp(value + half_variance * kriged.unexplained[i]) *
                            (what == Realise::sales ? 1 : fit.lift);
                }
                joint.values.at(batch.site[first + i], d) = value;
            }
        }
    });
    progress.report(1);
    return joint;
}

}  // namespace gpm
