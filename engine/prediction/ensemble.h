#pragma once

#include "model/competition.h"
#include "model/noise.h"
#include "prediction/kriging.h"
#include "prediction/moment_kernels.h"

namespace gpm {

/// Sites as the kernels want them: those with every covariate, in an order that keeps near ones together.
struct Batch {
    /// Each as the only new outlet. The sites are `completed`, unless they `are_outlets`. The precision is that of the
    /// clustering terms.
    Batch(const Fit& fit, const Sites& sites, bool are_outlets = false,
          CompetitionIndex::Precision precision = CompetitionIndex::Precision::full);
    /// Some of the fit's own outlets, which do not compete with themselves.
    Batch(const Fit& fit, const Indices& outlets);

    Indices site;  ///< For each place here, its position among the sites.
    Points places;
    Competitors competitors;  ///< None if neither the estimate nor a draw can need them.
    arma::mat columns;
    std::vector<SiteNoise> noise;  ///< Or one for all.
    bool are_members = false;
    std::vector<std::uint8_t> beyond;  ///< In the sites' own order.

    /// The last place's stands for any padding.
    const SiteNoise& noise_at(Index place) const { return noise[std::min(place, noise.size() - 1)]; }
};

/// Several sets of parameters, evaluated together strip by strip.
template <class T>
class Ensemble {
public:
    /// With a `control`, which is the estimate, the patches' error is taken off the draws: see
    /// Kriging::Result::correct.
    Ensemble(const Fit& fit, std::vector<Parameters> draws, const Parameters* control, const Shortcuts& shortcuts,
             const Progress& progress);

    /// Given the first of up to a strip of the batch's places, their number, and each draw's values there.
    using Visit = std::function<void(Index, Index, const std::vector<kernels::Kriged<T>>&)>;
    /// Calls `visit` on the engine's threads. `exact` gives the control's values from the first place of a strip on.
    void visit(const Batch& batch, const Visit& visit,
               const std::function<kernels::Kriged<double>(Index)>& exact = {}) const;

private:
    /// With a control, the draws are approximate anyway.
    CompetitionIndex::Precision precision() const {
        return controlled_ ? CompetitionIndex::Precision::coarse : CompetitionIndex::Precision::full;
    }
    void fill_index(const CompetitionIndex::Targets& targets, std::span<T> index) const;

    Index draws_;
    bool controlled_;
    CompetitionIndex competition_;
    std::vector<Decay> decays_;
    Indices decay_of_;
    std::vector<T> coefficients_;
    std::optional<Kriging<T>> kriging_;
};

/// An ensemble in single precision where that is allowed and the covariances can bear it, and else in double.
class EitherEnsemble {
public:
    EitherEnsemble(const Fit& fit, const std::vector<Parameters>& draws, const Parameters* control,
                   const Shortcuts& shortcuts, bool may_be_single, const Progress& progress);

    template <class Visit>
    void visit(const Batch& batch, const Visit& visit,
               const std::function<kernels::Kriged<double>(Index)>& exact = {}) const {
        single_ ? single_->visit(batch, visit, exact) : double_->visit(batch, visit, exact);
    }

private:
    std::optional<Ensemble<float>> single_;
    std::optional<Ensemble<double>> double_;
};

}  // namespace gpm
