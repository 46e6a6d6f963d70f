#include "inference/place_value.h"

#include "base/statistics.h"

namespace gpm {

AttributesModel::AttributesModel(const Problem& problem, const std::vector<Term>& terms, const Parameters& parameters)
    : columns(to_uvec(where(terms.size(), [&](Index k) { return terms[k].is_of_outlet(); }))) {
    // All that place explained is then noise. A trace of ridge lets an intercept join categories that add up to one.
    const double share = parameters.field.noise_share;
    const arma::vec scale = 1 / arma::sqrt(1 - share + share * arma::vec(problem.noise));
    const arma::mat design = arma::join_rows(arma::ones(problem.size()), problem.columns.cols(columns));
    const arma::vec ridge = problem.ridge + problem.shrinkage.ridge(terms.size());
    const LeastSquares alone(design.each_col() % scale, arma::join_cols(arma::vec{1e-9}, ridge(columns)));
    const arma::vec scaled = problem.response.to_scale(problem.volumes);
    const arma::vec centred = (scaled - arma::mean(scaled)) % scale;
    const arma::vec freedom = 1 - arma::sum(arma::square(alone.basis.head_rows(problem.size())), 1);
    left_out = scaled - alone.residuals(centred).head(problem.size()) / scale / arma::clamp(freedom, 1e-6, 1);
    coefficients = alone.coefficients(centred);
    coefficients[0] += arma::mean(scaled);
}

PlaceLift place_lift(Response response, const arma::vec& volumes, const arma::vec& with_place,
                     const arma::vec& without_place, double inflation) {
    const Index best = (volumes.size() + 2) / 5;
    if (volumes.size() < 10) return {};
    const arma::vec excess = response.to_scale(volumes) - without_place;
    const arma::uvec ranked = to_uvec(descending(to_values(with_place - without_place)));
    const double gain = arma::mean(excess(ranked.head(best))) - arma::mean(excess);
    const double reach =
        z95 * arma::stddev(excess) * std::sqrt(inflation * (1 / real(best) - 1 / real(volumes.size())));
    const auto ratio = [&](double by) { return response.as_ratio(by, arma::mean(arma::abs(volumes))); };
    return {ratio(gain), {ratio(gain - reach), ratio(gain + reach)}};
}

PlaceValue place_value(const Problem& problem, const LeaveOneOut& left_out, const AttributesModel& without_place) {
    const Response& response = problem.response;
    // Two neighbours forecast each other, so their luck counts twice. That adds the squared correlation of a normal
    // score with being in its top fifth.
    constexpr double inflation = 1.49;
    const arma::vec scaled = response.to_scale(problem.volumes);
    arma::vec medians = left_out.scaled;
    response.to_volumes(medians);
    return {1 - arma::accu(arma::square(scaled - left_out.scaled)) /
                    arma::accu(arma::square(scaled - without_place.left_out)),
            place_lift(response, problem.volumes, left_out.scaled, without_place.left_out, inflation),
            median(to_values(arma::abs(problem.volumes / medians - 1)))};
}

}  // namespace gpm
