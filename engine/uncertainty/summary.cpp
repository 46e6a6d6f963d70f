#include "core/statistics.h"
#include "uncertainty/draws.h"

namespace gpm {
namespace {

std::vector<Summary::Row> named_values(const Fit& fit, const Parameters& p) {
    std::vector<Summary::Row> rows;
    const Index first = fit.options.intercept ? 1 : 0;
    if (fit.options.intercept) rows.push_back({"mu", p.coefficients[0]});
    rows.push_back({"sigma2", p.noise_variance()});
    rows.push_back({"gamma", p.latent_sd()});
    rows.push_back({"theta", p.field.range});
    if (fit.interacts()) rows.push_back({"phi", p.decay.range});
    rows.push_back({"delta", p.strength});
    if (fit.interacts()) rows.push_back({"alpha", p.decay.shape});
    const auto& attributes = fit.outlets.attributes;
    if (fit.interacts() &&
        std::any_of(attributes.begin(), attributes.end(), [](const Attribute& a) { return a.attractiveness; })) {
        rows.push_back({"lambda", p.decay.power});
    }
    for (Index k = first; k < fit.terms.size(); ++k) rows.push_back({fit.terms[k].name, p.coefficients[k]});
    return rows;
}

}  // namespace

Values summary_values(const Fit& fit, const Parameters& parameters) {
    Values values;
    for (const Summary::Row& row : named_values(fit, parameters)) values.push_back(row.estimate);
    return values;
}

Summary summarise(const Fit& fit, const std::vector<Parameters>& sample) {
    Summary summary{named_values(fit, fit.estimate), {}};
    if (sample.size() < 2) return summary;
    arma::mat values(sample.size(), summary.rows.size());
    for (Index d = 0; d < sample.size(); ++d) values.row(d) = arma::rowvec(summary_values(fit, sample[d]));
    // Measured from the first draw, a held parameter's variance is exactly 0.
    const arma::mat covariance = arma::cov(values.each_row() - values.row(0));
    for (Index k = 0; k < summary.rows.size(); ++k) {
        summary.rows[k].sd = std::sqrt(covariance.at(k, k));
        summary.rows[k].interval = central_interval(to_values(values.col(k)));
        summary.covariance.push_back(to_values(covariance.col(k)));
    }
    return summary;
}

}  // namespace gpm
