// The uncertainty of the maps. With m_d and v_d the kriging mean and variance under draw d, and m the map,
//
//     SD² = mean over d of  v_d + (m_d - m)²,
//
// on the model's scale. One outlet's sales are taken as normal there, with the draws' mean and their total variance,
// the noise included, and so is the variance of an unseen category's effect. The published methods give instead the SD
// of the maps that the draws would have made.
#pragma once

#include "base/parallel.h"
#include "prediction/predictor.h"

namespace gpm {

/// Whether the SDs are the published ones.
bool is_plug_in(const Fit& fit);

/// The fit's draws, or as many as memory allows. Its estimate if it has none.
std::vector<Parameters> usable_draws(const Fit& fit);

tuning::PatchResolution draw_patches(const Fit& fit);

class DrawPredictor {
public:
    /// The predictor is that of the fit's estimate, and must outlive this.
    DrawPredictor(const Predictor& predictor, const Progress& progress);

    const Predictor& predictor() const { return predictor_; }
    const std::vector<Parameters>& draws() const { return draws_; }
    /// `means`, if given, gets each draw's conditional potential on the model's scale: a column per site.
    Estimates with_uncertainty(const Batch& batch, Map map, arma::mat* means = nullptr) const;
    Estimates at(const Batch& batch, arma::mat* means = nullptr) const {
        return with_uncertainty(batch, predictor_.at(batch), means);
    }

    /// As Ensemble::visit, in either precision.
    template <class Visit>
    void visit(const Batch& batch, const Map& map, const Visit& visit) const {
        const auto exact = [&](Index first) { return map.strip_from(first); };
        if (ensemble_) return ensemble_->visit(batch, visit, exact);
        parallel_runs(batch.site.size(), 32 * kernels::strip, [&](Index begin, Index end) {
            for (Index first = begin; first < end; first += kernels::strip)
                visit(first, std::min(kernels::strip, end - first), std::vector{exact(first)});
        });
    }

private:
    const Predictor& predictor_;
    std::vector<Parameters> draws_;
    std::optional<EitherEnsemble> ensemble_;  // None if the estimate is the only draw.
};

}  // namespace gpm
