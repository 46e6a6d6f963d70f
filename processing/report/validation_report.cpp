#include "report/chart.h"
#include "report/page.h"
#include "report/reports.h"
#include "report/scale_words.h"
#include "report/wording.h"

namespace potential {
namespace {

Finding validation_verdict(const gpm::Validation& validation) {
    const double r2 = validation.model.r2;
    const std::string text = phrase(
        "On outlets that it had not seen, it explained {} of the differences in sales. A typical miss was {}, against "
        "{} for the plain average.",
        percent(std::fmax(r2, 0)), validation.model.rmse, validation.mean.rmse);
    if (tone_of_r2(r2) == Tone::good) return {Tone::good, "The model forecasts well", text};
    if (tone_of_r2(r2) == Tone::caution)
        return {Tone::caution, "The model forecasts better than the average, but misses much", text};
    return {Tone::bad,
            r2 > validation.mean.r2 + 0.01 ? "The model forecasts only a little better than the average"
                                           : "The model forecasts no better than the average",
            text};
}

}  // namespace

std::string validation_report(const gpm::Model& model, const gpm::Validation& validation,
                              const gpm::FoldOptions& options) {
    const gpm::Fit& fit = model.fit;
    const Index folds = *std::max_element(validation.folds.begin(), validation.folds.end()) + 1;
    const std::string unit = model.provenance.unit_or_field();
    Page page(phrase("Test of the forecasts: {}", unit),
              options.block_size
                  ? phrase("{} outlets were split into {} groups (folds), by squares {} wide.", fit.observed.size(),
                           folds, length_text(*options.block_size))
                  : phrase("{} outlets were split at random into {} groups (folds).", fit.observed.size(), folds));
    page.banner(validation_verdict(validation));
    const bool honest =
        validation.coverage >= 0.95 - 2.5 * std::sqrt(0.95 * 0.05 / static_cast<double>(fit.observed.size())) - 0.01;
    const double gained = validation.model.r2 - validation.without_interaction.r2;
    page.findings(
        {{honest ? Tone::good : Tone::bad, "Are the intervals honest?",
          phrase(honest ? "Yes: {} of the sales fell within their 95% interval."
                        : "They are too narrow: only {} of the sales fell within their 95% interval.",
                 percent(validation.coverage))},
         {gained > 0.005 ? Tone::good : Tone::plain, "Does competition help the forecasts?",
          gained > 0.005 ? phrase("Yes: it adds {} to the share of the differences that the forecasts explain (R²).",
                                  fixed(gained, 3))
                         : "Not noticeably."}});
    page.heading("Against simpler forecasts");
    const auto row = [](const std::string& name, const gpm::Score& score) {
        return gpm::Labels{name, shown(score.rmse), fixed(score.r2, 3)};
    };
    page.table(
        {"Forecast", "Typical miss (RMSE)", r2_heading(fit)},
        {row("This model", validation.model), row("The same without competition", validation.without_interaction),
         row("Rasters and attributes alone", validation.covariates_alone), row("The plain average", validation.mean)});
    page.paragraph(
        "For each group, the model is fitted again without that group's sales, though its outlets still compete. If "
        "competition was measured from several periods, that one measurement is kept for all the groups.");
    gpm::Values observed;
    for (const Index i : fit.observed) observed.push_back(fit.outlets.volumes[i]);
    page.heading("Forecasts against real sales");
    page.figure(
        agreement_chart(fit, validation.forecast, observed, unit),
        "Each dot is an outlet, forecast while its sales were hidden. On the dashed line the forecast is right.");
    return page.html();
}

}  // namespace potential
