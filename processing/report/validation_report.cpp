#include "report/chart.h"
#include "report/page.h"
#include "report/reports.h"
#include "report/wording.h"

namespace potential {
namespace {

Finding validation_verdict(const gpm::Validation& validation) {
    const double r2 = validation.model.r2;
    const QString text =
        phrase(QObject::tr("On outlets that it had not seen, it explained %1 of the differences in sales. A "
                           "typical miss was %2, against %3 for the plain average."),
               percent(std::fmax(r2, 0)), validation.model.rmse, validation.mean.rmse);
    if (tone_of_r2(r2) == Tone::good) return {Tone::good, QObject::tr("The model forecasts well"), text};
    if (tone_of_r2(r2) == Tone::caution)
        return {Tone::caution, QObject::tr("The model forecasts better than the average, but misses much"), text};
    return {Tone::bad,
            r2 > validation.mean.r2 + 0.01 ? QObject::tr("The model forecasts only a little better than the average")
                                           : QObject::tr("The model forecasts no better than the average"),
            text};
}

}  // namespace

QByteArray validation_report(const gpm::Model& model, const gpm::Validation& validation,
                             const gpm::FoldOptions& options) {
    const gpm::Fit& fit = model.fit;
    const Index folds = *std::max_element(validation.folds.begin(), validation.folds.end()) + 1;
    const QString unit = shown(model.provenance.volume_field);
    Page page(phrase(QObject::tr("Cross-validation: %1"), unit),
              options.block_size ? phrase(QObject::tr("%1 outlets in %2 folds of squares %3 wide."),
                                          fit.observed.size(), folds, length_text(*options.block_size))
                                 : phrase(QObject::tr("%1 outlets in %2 random folds."), fit.observed.size(), folds));
    page.banner(validation_verdict(validation));
    const bool honest =
        validation.coverage >= 0.95 - 2.5 * std::sqrt(0.95 * 0.05 / static_cast<double>(fit.observed.size())) - 0.01;
    const double gained = validation.model.r2 - validation.without_interaction.r2;
    page.findings(
        {{honest ? Tone::good : Tone::bad, QObject::tr("Are the intervals honest?"),
          phrase(honest ? QObject::tr("Yes: %1 of the sales fell within their 95% interval.")
                        : QObject::tr("They are too narrow: only %1 of the sales fell within their 95% interval."),
                 percent(validation.coverage))},
         {gained > 0.005 ? Tone::good : Tone::plain, QObject::tr("Does competition help the forecasts?"),
          gained > 0.005 ? phrase(QObject::tr("Yes: it adds %1 to R²."), QString::number(gained, 'f', 3))
                         : QObject::tr("Not noticeably.")}});
    page.heading(QObject::tr("Against simpler forecasts"));
    const auto row = [](const QString& name, const gpm::Score& score) {
        return QStringList{name, shown(score.rmse), QString::number(score.r2, 'f', 3)};
    };
    page.table({QObject::tr("Forecast"), QObject::tr("Typical miss (RMSE)"),
                fit.logarithmic ? QObject::tr("R² of the logarithm") : QObject::tr("R²")},
               {row(QObject::tr("This model"), validation.model),
                row(QObject::tr("The same with no interaction"), validation.without_interaction),
                row(QObject::tr("Covariates alone"), validation.covariates_alone),
                row(QObject::tr("The mean"), validation.mean)});
    page.paragraph(QObject::tr(
        "Each fold is refitted without its volumes, but its outlets still compete. The scale, the rasters' forms "
        "and any competition measured from several periods are those of the whole fit."));
    gpm::Values observed;
    for (const Index i : fit.observed) observed.push_back(fit.outlets.volumes[i]);
    page.heading(QObject::tr("Forecast against observed"));
    page.figure(Chart::agreement(validation.forecast, observed, unit, fit.logarithmic),
                QObject::tr("Each dot is a held-out outlet. On the dashed line the forecast is right."));
    return page.html();
}

}  // namespace potential
