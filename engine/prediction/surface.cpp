#include "gpm/surface.h"

#include "linalg/blas.h"
#include "model/design.h"
#include "prediction/draw_predictor.h"

namespace gpm {

struct Surface::State {
    Predictor map;
    std::optional<DrawPredictor> draws;

    State(const Fit& fit, Detail detail, const Progress& progress, double cell)
        : map(fit, progress, {detail == Detail::uncertainty, cell}) {
        if (detail == Detail::uncertainty) draws.emplace(map, progress);
    }

    Estimates at(const Batch& batch) const {
        const blas::SingleThread guard;
        return draws ? draws->at(batch) : map.at(batch).estimates;
    }
};

Surface::Surface(const Fit& fit, Detail detail, const Progress& progress) : Surface(fit, detail, progress, 0) {}

Surface::Surface(const Fit& fit, Detail detail, const Progress& progress, double cell) {
    const blas::SingleThread guard;
    state_ = std::make_unique<State>(fit, detail, progress, cell);
}

Surface::~Surface() = default;

Estimates Surface::at(const Sites& sites) const {
    using Precision = CompetitionIndex::Precision;
    const Predictor& map = state_->map;
    return state_->at(
        {map.fit(), completed(map.fit(), sites), false, map.cell() > 0 ? Precision::coarse : Precision::full});
}

Estimates Surface::at_outlets(const Indices& outlets) const {
    return state_->at({state_->map.fit(), outlets});
}

double opaqueness(const Estimates& estimates, double area) {
    double total = 0;
    for (Index i = 0; i < estimates.potential.size(); ++i) {
        if (known(estimates.potential[i])) total += square(estimates.potential[i] - estimates.conditional[i]);
    }
    return total * area;
}

bool knows_label(const Fit& fit, Index attribute, const std::string& label) {
    const Labels& labels = fit.outlets.attributes[attribute].labels;
    return std::any_of(fit.observed.begin(), fit.observed.end(), [&](Index i) { return labels[i] == label; });
}

}  // namespace gpm
