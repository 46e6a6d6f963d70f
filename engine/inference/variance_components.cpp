#include "inference/variance_components.h"

#include <boost/math/special_functions/gamma.hpp>
#include <map>

#include "base/tuning.h"
#include "inference/model_selection.h"
#include "model/noise.h"

namespace gpm {
namespace {

constexpr Index last_step = 15;
/// The noise stays equal for these, and is then tested.
constexpr Index equal_steps = 3;

double sum_over(const arma::vec& values, const Indices& some) {
    return arma::accu(values(to_uvec(some)));
}

/// The log-likelihood ratio of variances drawn by kind from their prior, an inverse gamma law, against equal ones.
double evidence_of_kinds(arma::vec squares, const std::map<std::string, Indices>& kinds) {
    squares /= arma::mean(squares);
    const double prior = prior_outlets / 2;
    double ratio = 0;
    for (const auto& [label, members] : kinds) {
        const double half_sum = sum_over(squares, members) / 2;
        const double shape = prior + real(members.size()) / 2;
        ratio += boost::math::lgamma(shape) - boost::math::lgamma(prior) + prior * std::log(prior) -
                 shape * std::log(prior + half_sum) + half_sum;
    }
    return ratio;
}

/// The likeliest extra variance of young outlets, from 0 to 3, and its log-likelihood ratio against none.
std::pair<double, double> variance_by_age(const arma::vec& squares, const arma::vec& freedom, const arma::vec& young) {
    const arma::vec trials = arma::linspace(0, 3, 31);
    const arma::vec values = each(trials, [&](double growth) {
        return -0.5 * (growth * arma::dot(freedom, young) +
                       arma::accu(freedom) * std::log(arma::dot(squares, arma::exp(-growth * young))));
    });
    return {trials[values.index_max()], values.max() - values[0]};
}

/// A variance moves by a bounded factor, since a part with next to no freedom says little.
double updated(double variance, double squares, double freedom) {
    return freedom > 1e-9 ? std::clamp(squares / freedom, variance / 5, variance * 5) : variance;
}

}  // namespace

bool has_variance_components(const Outlets& outlets, const Specification& specification, const Options& options) {
    const auto counts = [](const Term& term) { return term.prior_share > 0 || term.kind == Term::Kind::age; };
    return options.kinds == Kinds::automatic &&
           (by_kind(outlets, specification.observed).size() > 1 ||
            std::any_of(specification.terms.begin(), specification.terms.end(), counts));
}

Specification with_variance_components(const Outlets& outlets, Specification specification, Problem problem,
                                       const Parameters& estimate) {
    const Index n = problem.size();
    const auto kinds = by_kind(outlets, specification.observed);
    const arma::vec young =
        each(specification.observed, [&](Index i) { return age_decay(value_at(outlets.ages, i, unknown)); });
    const arma::vec u = problem.response.transformed(problem.volumes, problem.log_factors(estimate));
    std::vector<Term>& terms = specification.terms;
    const Indices shrunk = where(terms.size(), [&](Index k) { return terms[k].prior_share > 0; });
    const Distinct attributes(each(shrunk, [&](Index k) { return terms[k].source; }));
    Noise& noise = specification.noise;

    // A variance that starts near 0 would stay there.
    double noise_variance = estimate.variance * std::clamp(estimate.field.noise_share, 0.2, 0.9);
    double latent_variance = estimate.variance - noise_variance;
    Values priors(attributes.values.size(), estimate.variance / 2);
    bool by_kinds = false;
    bool by_age = false;
    for (Index step = 0;; ++step) {
        const double variance = noise_variance + latent_variance;
        for (Index s = 0; s < shrunk.size(); ++s)
            terms[shrunk[s]].prior_share = std::clamp(priors[attributes.of[s]] / variance, 1e-4, 1e4);
        if (step == last_step || (step > equal_steps && shrunk.empty() && !by_kinds && !by_age)) return specification;
        problem.weigh(outlets, specification, tuning::effort(n).surrogate_neighbours);
        const double share = std::clamp(noise_variance / variance, 1e-6, 1 - 1e-6);
        const Projection left(problem.gls(*problem.solver, {estimate.field.correlation, estimate.field.range, share}),
                              u);
        const arma::vec nugget = share * arma::vec(problem.noise);
        const arma::vec squares = arma::square(nugget % left.scores);
        const arma::vec freedom = nugget % left.diagonal;

        // The latent field has what the other parts leave of the sum of squares and of the freedom.
        const double latent_squares =
            left.squares - arma::accu(squares / nugget) - arma::accu(arma::square(left.ridge_residuals));
        latent_variance =
            updated(latent_variance, (1 - share) * latent_squares,
                    real(n - problem.fixed_count()) - arma::accu(freedom) - arma::accu(left.ridge_freedom));
        for (Index a = 0; a < priors.size(); ++a) {
            const Indices own = attributes.holders(a);
            priors[a] = updated(priors[a],
                                terms[shrunk[own[0]]].prior_share * sum_over(arma::square(left.ridge_residuals), own),
                                sum_over(left.ridge_freedom, own));
        }

        if (step == equal_steps && problem.bounds[Parameter::noise_share].high > 0) {
            const arma::vec z2 = arma::square(left.scores) / left.diagonal;
            by_kinds = evidence_of_kinds(z2, kinds) >= required_ratio;
            by_age = variance_by_age(z2, arma::ones(n), young).second >= required_ratio;
        }
        const arma::vec of_kind = arma::vec(problem.noise) / arma::exp(noise.youth * young);
        if (by_age) noise.youth = variance_by_age(squares / of_kind, freedom, young).first;
        const arma::vec settled = squares / arma::exp(noise.youth * young);
        noise_variance = updated(noise_variance, arma::accu(settled), arma::accu(freedom));
        if (!by_kinds) continue;
        const double prior_freedom = prior_outlets * arma::mean(freedom);
        noise.kinds.clear();
        for (const auto& [label, members] : kinds)
            noise.kinds.push_back({label, (sum_over(settled, members) / noise_variance + prior_freedom) /
                                              (sum_over(freedom, members) + prior_freedom)});
    }
}

}  // namespace gpm
