#include "prediction/predictor.h"

#include "model/design.h"

namespace gpm {

kernels::Kriged<double> Map::strip_from(Index first) const {
    const auto part = [&](const arma::vec& all) { return std::span(all).subspan(first).first<kernels::strip>(); };
    return {part(mean), part(trend), part(relative_variance), part(index)};
}

Predictor::Predictor(const Fit& fit, const Parameters& parameters, double smearing, const Progress& progress,
                     Purpose purpose)
    : fit_(fit),
      response_(fit),
      parameters_(parameters),
      smearing_(smearing),
      lowest_(lowest_forecast(fit)),
      cell_(fit.options.approximation == Approximation::exact ? 0 : purpose.cell),
      ensemble_(fit, {parameters}, nullptr,
                {.patches = tuning::estimate_patches(fit.observed.size(), fit.neighbours > 0, cell_ > 0),
                 .variance = purpose.uncertainty || response_.skews()},
                cell_ > 0, progress) {}

Map Predictor::at(const Batch& batch) const {
    const Values blank(batch.beyond.size(), unknown);
    Map map{{blank, blank, blank, batch.beyond}};
    for (arma::vec* list : {&map.mean, &map.trend, &map.relative_variance, &map.index, &map.conditional})
        list->set_size(kernels::round_up(batch.site.size(), kernels::strip));
    const double per_latent_sd = 1 / parameters_.latent_sd();
    ensemble_.visit(batch, [&](Index first, Index count, const auto& strips) {
        const auto& kriged = strips[0];
        const auto values = potentials(parameters_, kriged, batch, first);
        for (Index i = 0; i < count; ++i) {
            const Index site = batch.site[first + i];
            map.estimates.potential[site] = values[i];
            map.estimates.conditional[site] = values[kernels::strip + i];
            map.estimates.latent[site] = (kriged.mean[i] - kriged.trend[i]) * per_latent_sd;
        }
        for (Index i = 0; i < kernels::strip; ++i) {
            map.mean[first + i] = kriged.mean[i];
            map.trend[first + i] = kriged.trend[i];
            map.relative_variance[first + i] = kriged.relative_variance[i];
            map.index[first + i] = kriged.index[i];
            map.conditional[first + i] =
                response_.with_competition(kriged.mean[i], parameters_.strength * kriged.index[i]);
        }
    });
    return map;
}

Values Predictor::list(Values Estimates::*which, const Sites& sites, const Indices& chosen,
                       const Progress& progress) const {
    // A site takes its columns, its competitor and its estimates.
    const std::vector<Indices> parts = compact_runs(pick(sites.places, chosen), tuning::per_batch(100));
    Values result(sites.size(), unknown);
    for (Index p = 0; p < parts.size(); ++p) {
        const Indices some = pick(chosen, parts[p]);
        put(at({fit_, sites.rows(some)}).estimates.*which, some, result);
        progress.report(real(p + 1) / real(parts.size()));
    }
    return result;
}

}  // namespace gpm
