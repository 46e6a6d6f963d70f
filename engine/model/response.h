// The scale on which the model is Gaussian. With g the competition factor, a volume is
//
//     y = g u  on the linear scale,        y = g exp(u)  on the logarithmic one.
//
// All other code asks a Response, and has no branch for either scale. docs/architecture.md lists the few exceptions.
#pragma once

#include "base/statistics.h"
#include "gpm/fit.h"
#include "linalg/dense.h"
#include "linalg/strip_kernels.h"

namespace gpm {

class Response {
public:
    Response() = default;
    explicit Response(Scale scale) : logarithmic_(scale == Scale::logarithmic) {}
    explicit Response(const Fit& fit) : logarithmic_(fit.logarithmic) {}

    Scale scale() const { return logarithmic_ ? Scale::logarithmic : Scale::linear; }
    void record_in(Fit& fit) const { fit.logarithmic = logarithmic_; }

    /// Whether a normal error of u skews the volume, so that its mean is not its median and needs the variance.
    bool skews() const { return logarithmic_; }
    bool accepts(double volume) const { return logarithmic_ ? volume > 0 : known(volume); }

    double to_scale(double volume) const { return logarithmic_ ? std::log(volume) : volume; }
    arma::mat to_scale(const arma::mat& volumes) const { return logarithmic_ ? arma::log(volumes) : volumes; }
    double to_volume(double scaled) const { return logarithmic_ ? std::exp(scaled) : scaled; }
    void to_volumes(std::span<double> scaled) const {
        if (logarithmic_) kernels::exponentials(scaled);
    }

    /// u, from y and log g.
    arma::vec transformed(const arma::vec& volumes, const arma::vec& log_factors) const {
        if (logarithmic_) return arma::log(volumes) - log_factors;
        return volumes % arma::exp(-log_factors);
    }
    /// y on the model's scale, from u and log g.
    double with_competition(double u, double log_factor) const {
        return logarithmic_ ? u + log_factor : u * std::exp(log_factor);
    }
    double volume(double u, double log_factor) const { return to_volume(with_competition(u, log_factor)); }

    /// The derivative of `with_competition` by u, which multiplies an SD.
    double slope_by_u(double log_factor) const { return logarithmic_ ? 1 : std::exp(log_factor); }
    /// From the derivatives of log g by some parameters, those of y's mean on the model's scale, over `slope_by_u`.
    arma::mat mean_slopes(const arma::mat& of_log_factors, const arma::vec& mean_u) const {
        return logarithmic_ ? of_log_factors : of_log_factors.each_col() % mean_u;
    }
    /// The same for the logarithm of y's SD. There are no columns if g does not move it.
    arma::mat log_sd_slopes(const arma::mat& of_log_factors) const {
        return of_log_factors.head_cols(logarithmic_ ? 0 : of_log_factors.n_cols);
    }

    /// y, once this is added to its u.
    double shifted(double volume, double by, double log_factor) const {
        return logarithmic_ ? volume * std::exp(by) : volume + by * std::exp(log_factor);
    }

    /// log |du / dy| is the sum of these two: that of the scale, and that of competition.
    double log_jacobian(const arma::vec& volumes) const { return logarithmic_ ? -arma::accu(arma::log(volumes)) : 0; }
    double factor_log_jacobian(const arma::vec& log_factors) const {
        return logarithmic_ ? 0 : -arma::accu(log_factors);
    }

    /// What a normal error of this variance adds to u before `to_volume` gives the mean.
    double mean_shift(double variance) const { return logarithmic_ ? variance / 2 : 0; }
    /// The factor that makes forecasts without the noise add up to the volumes, whatever the noise's law.
    double smearing(const arma::vec& volumes, const arma::vec& forecasts) const {
        return logarithmic_ ? arma::accu(volumes) / arma::accu(forecasts) : 1;
    }
    /// A difference on the model's scale as a ratio of volumes, which are of about this size.
    double as_ratio(double difference, double size) const {
        return logarithmic_ ? std::exp(difference) : 1 + difference / size;
    }
    /// An SD on the model's scale in the volumes' unit, by the delta method.
    double volume_sd(double sd, double volume) const { return logarithmic_ ? sd * volume : sd; }
    /// The SD to give `volume_sd` so that 1.96 of the result reach the upper end of the interval on the model's scale.
    double upper_sd(double sd) const { return logarithmic_ ? std::expm1(std::min(z95 * sd, 20.0)) / z95 : sd; }

private:
    bool logarithmic_ = false;
};

}  // namespace gpm
