// A quick version of the study in tests/benchmarks/networks.cpp.
#include "base/parallel.h"
#include "engine/support.h"

namespace gpm::test {

TEST_CASE("competition is seldom found where there is none") {
    const auto null_case = GENERATE(from_range(null_cases));
    INFO(null_case.first);
    Values kept(24);
    parallel_for(kept.size(), [&](Index k) {
        const NullCase data = null_case.second(k + 1);
        kept[k] = fit(data.outlets, quick(data.options)).interacts() ? 1 : 0;
    });
    // At 5%, more than three of 24 has a chance of 3%. At 30%, three or fewer has one of 4%.
    CHECK(arma::accu(arma::vec(kept)) <= 3);
}

TEST_CASE("an estimate lies in its interval, and a dropped strength does not look significant") {
    const auto uncertainty = GENERATE(Uncertainty::total, Uncertainty::bootstrap, Uncertainty::asymptotic);
    const Outlets outlets = GENERATE(small_town().outlets, small_town({.interaction_strength = 0}).outlets,
                                     null_history(2).outlets, small_town({.periods = 4}).outlets);
    const Fit model = fit(outlets, {.learn_forms = false, .uncertainty = uncertainty, .draws = 30, .diagnose = false});
    for (const Summary::Row& row : model.summary.rows) {
        INFO(row.name);
        CHECK((row.interval.low <= row.estimate && row.estimate <= row.interval.high));
    }
    if (model.changes && !model.interacts()) CHECK(model.changes->interval.high >= 0);
}

}  // namespace gpm::test
