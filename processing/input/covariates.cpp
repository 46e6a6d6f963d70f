#include "input/covariates.h"

namespace potential {
namespace {

/// Whether a raster gives the values that the model has for a covariate, wherever both have one.
bool agrees(const gpm::Values& stored, const gpm::Values& read) {
    Index compared = 0;
    Index equal = 0;
    for (Index i = 0; i < stored.size(); ++i) {
        if (!gpm::known(stored[i] + read[i])) continue;
        ++compared;
        equal += std::abs(stored[i] - read[i]) <= 1e-5 * std::abs(stored[i]) ? 1 : 0;
    }
    return compared > 0 && 100 * equal >= 98 * compared;
}

}  // namespace

Covariates::Covariates(const MetricCrs& metric, bool nodata_as_zero, Run& run) {
    for (const RasterInput& input : run.layers.rasters("COVARIATES")) {
        if (!input.crs.is_valid() && metric.crs().is_valid())
            run.warn("The raster \"{}\" has no CRS. It is taken to have the outlets'.", input.name);
        sources_.push_back(std::make_unique<RasterSource>(input, metric, nodata_as_zero, run));
    }
}

std::vector<gpm::Covariate> Covariates::at_outlets(const gpm::Outlets& outlets, const Crs& crs, bool learn_forms) {
    std::vector<gpm::Covariate> covariates;
    const gpm::Values bandwidths =
        learn_forms && !sources_.empty() ? gpm::trial_bandwidths(outlets.places) : gpm::Values();
    for (const auto& source : sources_) {
        gpm::Covariate covariate{.name = source->name(), .values = source->at(outlets.coordinates, crs, 0)};
        const bool has_all = std::all_of(covariate.values.begin(), covariate.values.end(), gpm::known);
        if (const Index empty = has_all ? 0 : source->empty_cells_at(outlets.coordinates, crs);
            2 * empty > outlets.size()) {
            fail(
                "{} of the {} outlets lie inside the raster \"{}\", but on its nodata. If that means that nobody lives "
                "there, set NODATA_AS_ZERO. Otherwise run \"Fill NoData cells\" on it.",
                empty, outlets.size(), source->name());
        }
        const auto same_name = [&](const gpm::Covariate& other) { return other.name == covariate.name; };
        if (std::any_of(covariates.begin(), covariates.end(), same_name))
            covariate.name += " " + std::to_string(covariates.size() + 1);
        covariate.never_negative = learn_forms && source->never_negative();
        for (const double bandwidth : bandwidths) {
            if (source->resolves(bandwidth))
                covariate.smoothed.push_back({bandwidth, source->at(outlets.coordinates, crs, bandwidth)});
        }
        covariates.push_back(std::move(covariate));
    }
    return covariates;
}

Covariates::Covariates(const gpm::Model& model, const MetricCrs& metric, Run& run) : sources_(model.fit.forms.size()) {
    const gpm::Fit& fit = model.fit;
    const std::vector<RasterInput>& inputs = run.layers.rasters("COVARIATES");
    if (inputs.size() != sources_.size()) {
        gpm::Labels names;
        for (const gpm::Covariate& covariate : fit.outlets.covariates) names.push_back(covariate.name);
        if (names.empty())
            fail("The model was fitted without rasters. Leave COVARIATES empty, or fit it again with them.");
        if (inputs.empty())
            fail(
                "The rasters that the model was fitted with ({}) are not in the project, nor where they were, nor "
                "beside the model. Give them as COVARIATES. That is always needed for a format that can point to other "
                "data, such as VRT.",
                listed(names));
        fail("COVARIATES must hold the rasters that the model was fitted with ({}): it needs {}, but has {}.",
             listed(names), names.size(), inputs.size());
    }
    if (inputs.empty()) return;
    gpm::Indices some;
    for (Index i = 0; i < fit.outlets.size(); i += fit.outlets.size() / 2000 + 1) some.push_back(i);
    const gpm::Outlets probes = fit.outlets.rows(some);

    std::vector<std::unique_ptr<RasterSource>> unmatched;
    for (const RasterInput& input : inputs) {
        auto source = std::make_unique<RasterSource>(input, metric, model.provenance.nodata_as_zero, run);
        const gpm::Values read = source->at(probes.coordinates, metric.crs(), 0);
        Index c = 0;
        while (c < sources_.size() && (sources_[c] || !agrees(probes.covariates[c].values, read))) ++c;
        (c < sources_.size() ? sources_[c] : unmatched.emplace_back()) = std::move(source);
    }
    auto next = unmatched.begin();
    for (Index c = 0; c < sources_.size(); ++c) {
        if (sources_[c]) continue;
        sources_[c] = std::move(*next++);
        run.warn(
            "The raster \"{}\" has other values than any that the model was fitted with. By its place in the list it "
            "is taken as \"{}\".",
            sources_[c]->name(), probes.covariates[c].name);
    }
}

std::vector<gpm::Values> Covariates::at(const Coordinates& coordinates, const Crs& crs,
                                        const std::vector<gpm::Form>& forms) {
    std::vector<gpm::Values> values;
    for (Index c = 0; c < sources_.size(); ++c) values.push_back(sources_[c]->at(coordinates, crs, forms[c].bandwidth));
    return values;
}

}  // namespace potential
