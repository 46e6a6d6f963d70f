// Conditional simulation by kriging: a free field, plus the kriged difference between it and the data.
#include "prediction/joint.h"

#include "core/geometry.h"
#include "core/parallel.h"
#include "core/random.h"
#include "prediction/ensemble.h"

namespace gpm {
namespace {

/// The latent field gamma * w, with no regard to the data: a row per place and a column per draw.
arma::mat free_fields(const Points& places, const std::vector<Parameters>& draws, std::uint64_t seed,
                      const Progress& progress) {
    std::vector<Field> fields;
    Indices field_of;
    for (const Parameters& draw : draws) field_of.push_back(intern(fields, draw.field));
    const DistinctPlaces apart = distinct(places);
    const Index n = apart.places.size();
    const auto algebra = make_algebra(apart.places, n <= 500 ? 0 : 30, progress);
    const arma::uvec rows = arma::conv_to<arma::uvec>::from(apart.of);
    arma::mat result(places.size(), draws.size());
    parallel_for(fields.size(), progress, [&](Index f) {
        const Indices own = where(draws.size(), [&](Index d) { return field_of[d] == f; });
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

}  // namespace

Joint joint_draws(const Fit& fit, const Sites& sites, Realise what, Index count, const Progress& progress) {
    Joint joint{some_draws(fit, std::min(count, std::max<Index>(40'000'000 / (sites.size() + 1), 40))), {}};
    joint.values.set_size(sites.size(), joint.draws.size());
    joint.values.fill(unknown);
    const Batch batch(fit, sites, false);
    if (batch.places.empty()) return joint;

    arma::mat at_outlets;
    arma::mat at_sites(batch.places.size(), joint.draws.size(), arma::fill::zeros);
    if (what != Realise::mapped) {
        Points places = pick(fit.outlets.places, fit.observed);
        places.insert(places.end(), batch.places.begin(), batch.places.end());
        arma::mat fields = free_fields(places, joint.draws, fit.options.seed, progress.part(0, 0.5));
        const Index lucky = what == Realise::sales ? places.size() : fit.observed.size();
        parallel_for(joint.draws.size(), [&](Index d) {
            Random random(fit.options.seed, Stream::luck, d);
            const double sd = std::sqrt(joint.draws[d].noise_variance());
            for (Index i = 0; i < lucky; ++i) fields.at(i, d) += sd * random.normal();
        });
        at_outlets = fields.head_rows(fit.observed.size());
        at_sites = fields.tail_rows(batch.places.size());
    }

    const Ensemble<double> ensemble(fit, joint.draws, draw_patch_size(fit), progress, at_outlets);
    ensemble.visit(batch, [&](Index first, Index size, const auto& strips) {
        for (Index d = 0; d < joint.draws.size(); ++d) {
            const double half_variance = what == Realise::mapped ? joint.draws[d].latent_variance() / 2 : 0;
            for (Index i = 0; i < size; ++i) {
                double value = strips[d].mean[i] + at_sites.at(first + i, d);
                if (fit.logarithmic) {
                    value = std::exp(value + half_variance * strips[d].unexplained[i]) *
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
