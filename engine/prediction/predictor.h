// The maps of one set of parameters. With m and v the kriging mean and variance of  X b + gamma w,  the potential is
// the mean of the volume that they give, times the smearing factor. The conditional potential is that times g.
#pragma once

#include "gpm/surface.h"
#include "model/response.h"
#include "prediction/ensemble.h"

namespace gpm {

struct Map {
    Estimates estimates;  ///< Without uncertainty.
    // On the model's scale and in the batch's order, padded to whole strips.
    arma::vec mean;
    arma::vec trend;
    arma::vec relative_variance;
    arma::vec index;
    arma::vec conditional;

    kernels::Kriged<double> strip_from(Index first) const;
};

/// What the values are for, and so which shortcuts they can bear.
struct Purpose {
    bool uncertainty = true;
    /// Above 0, they are for a raster with cells of this side. Unless the fit is to be exact, 1% is then near enough.
    double cell = 0;
};

class Predictor {
public:
    /// The fit must outlive the predictor.
    Predictor(const Fit& fit, const Progress& progress, Purpose purpose = {})
        : Predictor(fit, fit.estimate, fit.lift, progress, purpose) {}
    Predictor(const Fit& fit, const Parameters& parameters, double smearing, const Progress& progress,
              Purpose purpose = {});

    /// The side of the cells, or 0 if the values are to be as exact as the fit is.
    double cell() const { return cell_; }
    const Fit& fit() const { return fit_; }
    double lowest() const { return lowest_; }
    Map at(const Batch& batch) const;
    /// One list of the estimates at the `chosen` sites, however many. The others' values are unknown.
    Values list(Values Estimates::*which, const Sites& sites, const Indices& chosen, const Progress& progress) const;

    /// A strip of potential and one of conditional potential, as `draw` would have mapped them from this place on.
    template <class T>
    std::array<double, 2 * kernels::strip> potentials(const Parameters& draw, const kernels::Kriged<T>& kriged,
                                                      const Batch& batch, Index first) const {
        using kernels::strip;
        std::array<double, 2 * strip> values{};
        for (Index i = 0; i < strip; ++i) {
            values[i] = kriged.mean[i] + response_.mean_shift(draw.latent_variance() * kriged.relative_variance[i] +
                                                              draw.variance * batch.noise_at(first + i).unseen);
            values[strip + i] = draw.strength * kriged.index[i];
        }
        response_.to_volumes({values.data(), strip});
        kernels::exponentials({&values[strip], strip});
        for (Index i = 0; i < strip; ++i) {
            values[i] = std::max(values[i] * smearing_ * batch.noise_at(first + i).smearing, lowest_);
            values[strip + i] *= values[i];
        }
        return values;
    }

private:
    const Fit& fit_;
    Response response_;
    Parameters parameters_;
    double smearing_;
    double lowest_;
    double cell_;
    EitherEnsemble ensemble_;
};

}  // namespace gpm
