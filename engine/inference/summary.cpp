#include "inference/summary.h"

#include "base/statistics.h"
#include "linalg/dense.h"

namespace gpm {

SummaryTable::SummaryTable(const std::vector<Term>& terms, bool has_attractiveness, Parameters estimate,
                           const Bounds& bounds)
    : estimate_(std::move(estimate)) {
    const auto add_term = [&](Index k) {
        rows_.push_back({terms[k].name, [k](const Parameters& p) { return p.coefficients[k]; }});
    };
    const auto add = [&](Parameter which) {
        rows_.push_back({row_of(which).name, [which](const Parameters& p) { return value_of(p, which); }, bounds[which],
                         bounds.reached(which, estimate_)});
    };
    const bool intercept = !terms.empty() && terms[0].kind == Term::Kind::intercept;
    const bool interacts = estimate_.strength != 0;
    if (intercept) add_term(0);
    const int share = bounds.reached(Parameter::noise_share, estimate_);
    rows_.push_back({"sigma2", &Parameters::noise_variance, {0, infinity}, share < 0 ? -1 : 0});
    rows_.push_back({"gamma", &Parameters::latent_sd, {0, infinity}, share > 0 ? -1 : 0});
    add(Parameter::correlation_range);
    if (interacts) add(Parameter::interaction_range);
    add(Parameter::strength);
    if (interacts) add(Parameter::shape);
    if (interacts && has_attractiveness) add(Parameter::power);
    if (interacts && estimate_.decay.rival_weight != 1) add(Parameter::rival_weight);
    for (Index k = intercept ? 1 : 0; k < terms.size(); ++k) add_term(k);
}

arma::vec SummaryTable::values(const Parameters& parameters) const {
    return each(rows_, [&](const Row& row) { return row.value(parameters); });
}

Summary SummaryTable::from_sample(const std::vector<Parameters>& sample) const {
    if (sample.size() < 2)
        return {each(rows_, [&](const Row& row) { return Summary::Row{row.name, row.value(estimate_)}; })};
    arma::mat drawn(sample.size(), rows_.size());
    for (Index d = 0; d < sample.size(); ++d) drawn.row(d) = values(sample[d]).t();
    // Measured from the first draw, a held parameter's variance is exactly 0.
    Summary summary = from_covariance(arma::cov(drawn.each_row() - drawn.row(0)));
    for (Index k = 0; k < rows_.size(); ++k) {
        const Row& row = rows_[k];
        const Values values = to_values(drawn.col(k));
        Interval& interval = summary.rows[k].interval = central_interval(values);
        if (row.bound < 0) interval = {row.limits.low, quantile(values, 0.95)};
        if (row.bound > 0) interval = {quantile(values, 0.05), row.limits.high};
    }
    return summary;
}

Summary SummaryTable::from_covariance(const arma::mat& covariance) const {
    Summary summary;
    for (Index k = 0; k < rows_.size(); ++k) {
        const Row& row = rows_[k];
        const double value = row.value(estimate_);
        const double sd = std::sqrt(std::max(covariance.at(k, k), 0.0));
        summary.rows.push_back(
            {row.name,
             value,
             sd,
             {std::max(row.limits.low, value - z95 * sd), std::min(row.limits.high, value + z95 * sd)}});
        summary.covariance.push_back(to_values(covariance.col(k)));
    }
    return summary;
}

}  // namespace gpm
