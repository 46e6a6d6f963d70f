#include "inference/bobyqa.h"

#include <nlopt.h>

#include <algorithm>
#include <exception>
#include <memory>

namespace gpm {
namespace {

struct Callback {
    const std::function<double(const Values&)>& function;
    nlopt_opt optimiser;
    double lowest = infinity;
    std::exception_ptr failure;
};

/// No exception may cross NLopt's C frames.
double evaluate(unsigned count, const double* at, double* /*gradient*/, void* data) {
    Callback& callback = *static_cast<Callback*>(data);
    try {
        Values point(at, at + count);
        for (double& value : point) value = std::clamp(value, 0.0, 1.0);
        const double value = callback.function(point);
        // The quadratic model needs a finite value: one worse than any seen turns it back.
        if (!std::isfinite(value)) return std::isfinite(callback.lowest) ? callback.lowest - 10 : -1e12;
        callback.lowest = std::min(callback.lowest, value);
        return value;
    } catch (...) {
        callback.failure = std::current_exception();
        nlopt_force_stop(callback.optimiser);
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
    Callback callback{function, optimiser.get()};
    nlopt_set_max_objective(optimiser.get(), evaluate, &callback);
    nlopt_set_lower_bounds1(optimiser.get(), 0);
    nlopt_set_upper_bounds1(optimiser.get(), 1);
    nlopt_set_initial_step1(optimiser.get(), options.step);
    nlopt_set_xtol_abs1(optimiser.get(), options.tolerance);
    nlopt_set_maxeval(optimiser.get(), static_cast<int>(options.max_evaluations));
    for (double& value : start) value = std::clamp(value, 0.0, 1.0);
    double value = 0;
    const nlopt_result result = nlopt_optimize(optimiser.get(), start.data(), &value);
    if (callback.failure) std::rethrow_exception(callback.failure);
    return result != NLOPT_MAXEVAL_REACHED;
}

}  // namespace gpm
