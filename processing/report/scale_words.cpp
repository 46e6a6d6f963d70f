#include "report/scale_words.h"

#include "report/amounts.h"

#include <cmath>

#include "gpm/parameters.h"
#include "host/text.h"

namespace potential {

void declare_scale(Declarations& declare) {
    declare.advanced().choice({"SCALE", "Scale",
                               "On the linear scale, a better place adds a fixed amount to sales. On the logarithmic "
                               "scale, it adds a percentage. \"Automatic\" takes the one that fits the sales better."},
                              {"Automatic", "Linear", "Logarithmic"}, static_cast<int>(gpm::Options().scale));
}

std::string scale_code(const gpm::Fit& fit) {
    return fit.logarithmic ? "log" : "linear";
}

std::string scale_name(const gpm::Fit& fit) {
    return fit.logarithmic ? "logarithmic" : "linear";
}

std::string effects_text(const gpm::Fit& fit) {
    return fit.logarithmic ? "The scale is logarithmic, so an effect of 0.1 is about 10% more sales."
                           : "The scale is linear, so effects are in the unit of the sales.";
}

std::string luck_text(const gpm::Fit& fit, const std::string& unit) {
    const double luck = 1.96 * std::sqrt(fit.estimate.noise_variance());
    if (fit.logarithmic)
        return phrase("Even where the place is well known, one outlet can sell from {} to {} times what is typical.",
                      two_digits(std::exp(-luck)), two_digits(std::exp(luck)));
    return phrase("Even where the place is well known, one outlet can sell {} more or less than the potential.",
                  with_unit(shown(two_digits(luck)), unit));
}

std::string age_text(const gpm::Fit& fit, const std::string& unit) {
    const double later = gpm::default_age(fit.outlets);
    const auto share = [&](double age) { return percent(percent_of_old(fit, fit.estimate, age) / 100); };
    const auto gap = [&](double age) {
        const double effect = two_digits(gpm::age_effect(fit, fit.estimate, age));
        return with_unit(shown(std::abs(effect)), unit) + (effect < 0 ? " less" : " more");
    };
    const std::string text =
        fit.logarithmic
            ? phrase(
                  "An outlet that is a year old sells {} of what an old one does at a similar place. At {} "
                  "years it sells {}.",
                  share(1), later, share(later))
            : phrase(
                  "An outlet that is a year old sells {} than an old one at a similar place. At {} years it sells {}.",
                  gap(1), later, gap(later));
    return text + " Forecasts are for that age unless you set another.";
}

std::string r2_heading(const gpm::Fit& fit) {
    return fit.logarithmic ? "Share explained (R² of the logarithm)" : "Share explained (R²)";
}

std::string nonpositive_pattern(gpm::Notice notice) {
    if (notice == gpm::Notice::nonpositive_unknown)
        return "Some outlets have sales of 0 or less: {} ({}). Those sales count as unknown, because the logarithmic "
               "scale fits the others best and cannot use them. The outlets still compete.";
    return "Some outlets have sales of 0 or less: {}. Those sales are taken as real, on the linear scale. If they mean "
           "\"not reported\", empty them and fit again.";
}

double percent_of_old(const gpm::Fit& fit, const gpm::Parameters& parameters, double age) {
    const double effect = gpm::age_effect(fit, parameters, age);
    if (fit.logarithmic) return 100 * std::exp(effect);
    // On the linear scale, against the average outlet's sales.
    double total = 0;
    for (const Index i : fit.observed) total += fit.outlets.volumes[i];
    return 100 * std::max(0.0, 1 + effect * static_cast<double>(fit.observed.size()) / total);
}

Chart agreement_chart(const gpm::Fit& fit, const gpm::Values& forecast, const gpm::Values& observed,
                      const std::string& unit) {
    return Chart::agreement(forecast, observed, unit, fit.logarithmic);
}

}  // namespace potential
