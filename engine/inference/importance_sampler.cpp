#include "inference/importance_sampler.h"

#include <numbers>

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

}  // namespace

ImportanceSampler::ImportanceSampler(const Problem& problem, const Parameters& estimate, std::uint64_t seed)
    : problem_(problem), estimate_(estimate), random_(seed, Stream::posterior) {}

void ImportanceSampler::propose(const arma::vec& centre, const arma::mat& covariance, Index count) {
    Proposal proposal{centre, arma::chol(arma::symmatu(covariance), "lower"), real(count)};
    const std::array shifts{random_.uniform(), random_.uniform()};
    const Index wanted = points_.size() + count;
    Index tried = 0;
    Index inside = 0;
    for (; tried < 1000 || points_.size() < wanted; ++tried) {
        arma::vec normal(centre.size());
        for (Index k = 0; k < normal.size(); ++k) normal[k] = normal_quantile(evenly(tried, k, shifts.at(k)));
        const arma::vec point = centre + proposal.root * normal;
        if (point.min() <= 0 || point.max() >= 1) continue;
        ++inside;
        if (points_.size() < wanted) points_.push_back(point);
    }
    proposal.inside = real(inside) / real(tried);
    proposals_.push_back(std::move(proposal));
}

std::vector<CovarianceParameters> ImportanceSampler::next_round(const Values& log_posteriors) {
    const ParameterList axes = problem_.bounds.free(covariance_parameters);
    const Index round = round_++;
    if (axes.empty()) return round == 0 ? std::vector{estimate_.field} : std::vector<CovarianceParameters>();
    if (round == rounds) return {};
    const auto [count, anywhere] = tuning::importance_round(problem_.size());
    const Index before = points_.size();
    if (round == 0) {
        covariance_ = first_covariance(problem_, estimate_);
        if (anywhere > 0)
            propose(arma::vec(axes.size(), arma::fill::value(0.5)), 0.25 * arma::eye(axes.size(), axes.size()),
                    anywhere);
        propose(arma::vec(problem_.bounds.positions(axes, estimate_)), 1.7 * covariance_, count - anywhere);
    } else {
        const arma::vec weights = normalised(to_values(arma::vec(log_posteriors) + arma::vec(log_corrections())));
        arma::mat at(axes.size(), points_.size());
        for (Index i = 0; i < points_.size(); ++i) at.col(i) = points_[i];
        const arma::vec centre = at * weights;
        at.each_col() -= centre;
        // With few effective points their spread means little, and the last covariance, halved, has most of the say.
        const double effective = 1 / arma::dot(weights, weights);
        covariance_ = (effective * (at.each_row() % weights.t()) * at.t() + 1.5 * covariance_) / (effective + 2);
        propose(centre, 1.7 * covariance_, count);
    }
    std::vector<CovarianceParameters> covariances;
    for (Index i = before; i < points_.size(); ++i) {
        covariances.push_back(problem_.bounds.moved(axes, to_values(points_[i]), estimate_).field);
    }
    return covariances;
}

Values ImportanceSampler::log_corrections() const {
    if (points_.empty()) return {0};
    const bool share_is_free = is_free(problem_.bounds[Parameter::noise_share]);
    Values corrections;
    for (const arma::vec& point : points_) {
        double density = 0;
        for (const Proposal& proposal : proposals_) {
            const arma::vec normal = arma::inv(proposal.root) * (point - proposal.centre);
            density += proposal.count * std::exp(-0.5 * arma::dot(normal, normal)) /
                       (arma::prod(proposal.root.diag()) * proposal.inside);
        }
        // The prior is uniform in the noise share, not in its angle.
        corrections.push_back(std::log((share_is_free ? std::sin(std::numbers::pi * point.back()) : 1) / density));
    }
    return corrections;
}

}  // namespace gpm
