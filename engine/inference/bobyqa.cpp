#include "inference/bobyqa.h"

#include <nlopt.h>

#include <algorithm>
#include <exception>
#include <memory>

namespace gpm {
namespace {

struct Objective {
    const std::function<double(const Values&)>& function;
    nlopt_opt optimiser;
    double lowest = infinity;
    std::exception_ptr failure;
};

/// No exception may cross NLopt's C frames.
double evaluate(unsigned count, const double* at, double* /*gradient*/, void* data) {
    Objective& objective = *static_cast<Objective*>(data);
    try {
        Values point(at, at + count);
        for (double& value : point) value = std::clamp(value, 0.0, 1.0);
        const double value = objective.function(point);
        // The quadratic model needs a finite value: one worse than any seen turns it back.
        if (!std::isfinite(value)) return std::isfinite(objective.lowest) ? objective.lowest - 10 : -1e12;
        objective.lowest = std::min(objective.lowest, value);
        return value;
    } catch (...) {
        objective.failure = std::current_exception();
        nlopt_force_stop(objective.optimiser);
        return 0;
    }
}

}  // namespace

bool maximise(const std::function<double(const Values&)>& function, Values start, const BobyqaOptions& options) {
    if (start.empty()) {
        function(start);
        return true;
    }
    const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
        nlopt_create(NLOPT_LN_BOBYQA, static_cast<unsigned>(start.size())), nlopt_destroy);
    if (!optimiser) throw std::bad_alloc();
    Objective objective{function, optimiser.get()};
    nlopt_set_max_objective(optimiser.get(), evaluate, &objective);
    nlopt_set_lower_bounds1(optimiser.get(), 0);
    nlopt_set_upper_bounds1(optimiser.get(), 1);
    nlopt_set_initial_step1(optimiser.get(), options.step);
    nlopt_set_xtol_abs1(optimiser.get(), options.tolerance);
    nlopt_set_maxeval(optimiser.get(), static_cast<int>(options.max_evaluations));
    for (double& value : start) value = std::clamp(value, 0.0, 1.0);
    double value = 0;
    const nlopt_result result = nlopt_optimize(optimiser.get(), start.data(), &value);
    if (objective.failure) std::rethrow_exception(objective.failure);
    return result != NLOPT_MAXEVAL_REACHED;
}

}  // namespace gpm
