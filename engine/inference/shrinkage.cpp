#include "inference/shrinkage.h"

#include "model/priors.h"

namespace gpm {
namespace {

constexpr Index scale_steps = 30;

/// Some columns of variance * (triangle' triangle)⁻¹.
arma::mat coefficient_covariance(const arma::mat& triangle, double variance, const arma::uvec& columns) {
    const arma::mat inverse = arma::inv(arma::trimatu(triangle));
    return variance * inverse * inverse.rows(columns).t();
}

/// Solves (V + T) x = right. The columns' units may differ by many orders, so the matrix is scaled first.
arma::mat solve_sum(const arma::mat& covariance, const arma::vec& variances, const arma::mat& right) {
    const arma::vec scale = 1 / arma::sqrt(covariance.diag() + variances);
    arma::mat solved;
    if (!arma::solve(solved, (covariance + arma::diagmat(variances)) % (scale * scale.t()), right.each_col() % scale))
        throw Error("The rasters and attributes are too nearly alike to be told apart. Use fewer.");
    return solved.each_col() % scale;
}

}  // namespace

Shrinkage::Shrinkage(const Outlets& outlets, const Specification& specification, const Gls& gls, const arma::vec& u,
                     Index degrees) {
    if (!gls.valid()) throw_singular();
    const std::vector<TermPrior> priors =
        each(specification.terms, [&](const Term& term) { return prior_of(term, specification.terms); });
    const Indices chosen = where(priors.size(), [&](Index k) { return std::isfinite(priors[k].sd); });
    if (chosen.empty()) return;
    columns_ = to_uvec(chosen);
    // All the outlets show how much a column varies, far better than a few with known volumes can.
    const arma::mat all = design_matrix(outlets, specification, first_indices(outlets.size()));
    const arma::vec units = each(chosen, [&](Index k) {
        const arma::vec column = all.col(k);
        return arma::stddev(u) / arma::stddev(column(arma::find_finite(column)));
    });
    centres_ = units % arma::vec(each(pick(priors, chosen), &TermPrior::centre));
    const arma::vec scales = arma::square(units % arma::vec(each(pick(priors, chosen), &TermPrior::scale)));
    const Gls::Parts parts = gls.split(u);
    flat_ = solve_upper(gls.whitened().triangle, parts.explained);
    const double squares = arma::accu(arma::square(parts.residuals));
    const arma::mat unit_covariance = coefficient_covariance(gls.whitened().triangle, 1, columns_);

    const arma::vec gaps = flat_(columns_) - centres_;
    variance_ = squares / real(degrees);
    variances_ = scales + arma::square(gaps);
    for (Index step = 0; step < scale_steps; ++step) {
        const arma::mat own = variance_ * unit_covariance.rows(columns_);
        const arma::vec pulls = solve_sum(own, variances_, gaps);
        const arma::vec shrunk = arma::diagvec(solve_sum(own, variances_, own));
        const double misfit = arma::dot(pulls, own * pulls) + arma::accu(1 - shrunk);
        variance_ = (squares + variance_ * misfit) / real(degrees + chosen.size());
        variances_ = (TermPrior::degrees * scales + arma::square(variances_ % pulls) + variances_ % shrunk) /
                     (TermPrior::degrees + 1);
    }
    covariance_ = variance_ * unit_covariance;
}

Values Shrinkage::updated(const Values& flat, const arma::mat& covariance, const arma::vec& towards) const {
    const arma::vec from = flat;
    return to_values(from + covariance * solve_sum(covariance.rows(columns_), variances_, towards - from(columns_)));
}

Parameters Shrinkage::applied_to(Parameters estimate) const {
    if (!columns_.empty()) estimate.coefficients = updated(to_values(flat_), covariance_, centres_);
    return estimate;
}

Values Shrinkage::draw(const Parameters& flat, const arma::mat& triangle, Random& random) const {
    if (columns_.empty()) return flat.coefficients;
    arma::vec normal(columns_.size());
    normal.imbue([&] { return random.normal(); });
    return updated(flat.coefficients, coefficient_covariance(triangle, flat.variance, columns_),
                   centres_ + arma::sqrt(variances_) % normal);
}

double Shrinkage::evidence_of_last() const {
    const double error = covariance_.back();
    const double wider = error + variances_.back();
    return 0.5 *
           (square(flat_.back()) / error - square(flat_.back() - centres_.back()) / wider - std::log(wider / error));
}

arma::vec Shrinkage::ridge(Index columns) const {
    arma::vec added(columns, arma::fill::zeros);
    added(columns_) = variance_ / variances_;
    return added;
}

}  // namespace gpm
