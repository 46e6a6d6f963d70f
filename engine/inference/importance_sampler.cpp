#include "inference/importance_sampler.h"

#include <numbers>

#include "base/random.h"
#include "base/statistics.h"
#include "base/tuning.h"
#include "inference/information.h"

namespace gpm {
namespace {

constexpr Index rounds = 3;

/// The axes' covariance by Fisher's information, with the variance integrated out, and no wider than the prior.
arma::mat first_covariance(const Problem& problem, const Parameters& estimate) {
    const ParameterList axes = problem.bounds.free(covariance_parameters);
    // On a bound the noise share's axis is flat, so its information is taken a little inside.
    const double margin = std::min(0.25, 0.7 / std::sqrt(real(problem.size())));
    const double angle = std::clamp(problem.bounds.position(Parameter::noise_share, estimate), margin, 1 - margin);
    const Parameters at = problem.bounds.moved({Parameter::noise_share}, {angle}, estimate);
    const arma::mat full = covariance_information(problem, at);
    arma::mat slopes(3, axes.size(), arma::fill::zeros);
    for (Index k = 0; k < axes.size(); ++k) {
        const Interval& bounds = problem.bounds[axes[k]];
        slopes.at(slot_of(axes[k]), k) = axes[k] == Parameter::noise_share
                                             ? std::numbers::pi / 2 * std::sin(std::numbers::pi * angle)
                                             : at.field.range * std::log(bounds.high / bounds.low);
    }
    const arma::mat profiled = full - full.col(0) * full.row(0) / full.at(0, 0);
    return arma::inv(arma::symmatu(slopes.t() * profiled * slopes) + 12 * arma::eye(axes.size(), axes.size()));
}

/// Points in the unit cube of the free parameters, with the normal laws that they came from.
class Sample {
public:
    arma::mat points;  // A column each.

    void draw(const arma::vec& centre, const arma::mat& covariance, Index count, Random& random) {
        const arma::mat root = arma::chol(arma::symmatu(covariance), "lower");
        const std::array shifts{random.uniform(), random.uniform()};
        Index tried = 0;
        Index inside = 0;
        for (; tried < 1000 || inside < count; ++tried) {
            arma::vec normal(centre.size());
            for (Index k = 0; k < normal.size(); ++k) normal[k] = normal_quantile(evenly(tried, k, shifts.at(k)));
            const arma::vec point = centre + root * normal;
            if (point.min() > 0 && point.max() < 1 && ++inside <= count) points.insert_cols(points.n_cols, point);
        }
        laws_.push_back({centre, arma::inv(root), real(count) * real(tried) / real(inside) / arma::prod(root.diag())});
    }

    arma::vec weights(const Values& log_likelihoods, bool share_is_free) const {
        arma::rowvec density(points.n_cols, arma::fill::zeros);
        for (const Law& law : laws_)
            density += law.height *
                       arma::exp(-0.5 * arma::sum(arma::square(law.whitening * (points.each_col() - law.centre)), 0));
        // The prior is uniform in the noise share, not in its angle.
        if (share_is_free) density /= arma::sin(std::numbers::pi * points.tail_rows(1));
        return normalised(to_values(arma::vec(log_likelihoods) - arma::log(density).t()));
    }

private:
    struct Law {
        arma::vec centre;
        arma::mat whitening;
        double height;  // Of N q at the centre, for the law cut to the cube.
    };
    std::vector<Law> laws_;
};

}  // namespace

Values importance_weights(const Problem& problem, const Parameters& estimate, const RoundLikelihoods& evaluate,
                          std::uint64_t seed, const Progress& progress) {
    const Bounds& bounds = problem.bounds;
    const ParameterList axes = bounds.free(covariance_parameters);
    if (axes.empty()) return normalised(evaluate({estimate.field}, progress));
    const Index count = tuning::effort(problem.size()).importance_points;
    const Index anywhere = tuning::effort(problem.size()).spread_points;
    Random random(seed, Stream::posterior);
    Sample sample;
    if (anywhere > 0)
        sample.draw(arma::vec(axes.size(), arma::fill::value(0.5)), 0.25 * arma::eye(axes.size(), axes.size()),
                    anywhere, random);
    arma::vec centre = bounds.positions(axes, estimate);
    arma::mat covariance = first_covariance(problem, estimate);
    Values log_likelihoods;
    arma::vec weights;
    for (Index round = 0; round < rounds; ++round) {
        sample.draw(centre, 1.7 * covariance, round == 0 ? count - anywhere : count, random);
        const auto fresh = each(first_indices(count), [&](Index k) {
            return bounds.moved(axes, to_values(sample.points.col(round * count + k)), estimate).field;
        });
        append(log_likelihoods, evaluate(fresh, progress.part(real(round) / rounds, real(round + 1) / rounds)));
        weights = sample.weights(log_likelihoods, is_free(bounds[Parameter::noise_share]));
        centre = sample.points * weights;
        const arma::mat about = sample.points.each_col() - centre;
        // With few effective points their spread means little, and the last covariance, halved, has most of the say.
        const double effective = 1 / arma::dot(weights, weights);
        // So many volumes mostly leave a normal posterior, which the first law then fits.
        if (problem.size() > tuning::thresholds.huge && effective > 0.6 * real(count)) break;
        covariance = (effective * (about.each_row() % weights.t()) * about.t() + 1.5 * covariance) / (effective + 2);
    }
    return to_values(weights);
}

}  // namespace gpm
