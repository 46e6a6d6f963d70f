#include "algorithms/shared/fitting.h"
#include "algorithms/shared/loaded_model.h"
#include "algorithms/tools.h"
#include "output/styles.h"
#include "output/table.h"
#include "report/reports.h"

namespace potential {
namespace {

void declare_crossvalidate(Declarations& declare) {
    declare_model(declare);
    declare.integer({"FOLDS", QObject::tr("Folds"),
                     QObject::tr("The outlets are split into this many groups, and each is forecast from the rest.")},
                    gpm::FoldOptions().folds, 2, 100'000);
    declare.advanced().metres({"BLOCK_SIZE", QObject::tr("Block size, in metres"),
                               QObject::tr("If set, whole squares of this size are held out together: a harder test, "
                                           "like entering a new district.")});
    declare_seed(declare);
    declare.feature_output({"OUTPUT", QObject::tr("Held-out forecasts"),
                            QObject::tr("Each outlet's sales, and what was forecast without them.")},
                           compat::points, Declarations::by_default);
    declare.report_output(
        {"OUTPUT_HTML_FILE", QObject::tr("Report"), QObject::tr("The model against simpler forecasts.")},
        Declarations::by_default);
    declare.number_output("RMSE", QObject::tr("Root mean square error"));
    declare.number_output("R2", QObject::tr("R², on the model's scale"));
    declare.number_output("COVERAGE", QObject::tr("Share of sales within their 95% interval"));
}

void run_crossvalidate(Run& run) {
    const gpm::Model model = load_model(run);
    const gpm::FoldOptions options{*run.arguments.count("FOLDS"), run.arguments.number("BLOCK_SIZE"),
                                   *run.arguments.count("SEED")};
    const gpm::Validation validation = gpm::cross_validate(model.fit, options, run.progress);
    run.outputs.number("RMSE", validation.model.rmse);
    run.outputs.number("R2", validation.model.r2);
    run.outputs.number("COVERAGE", validation.coverage);
    run.say(QObject::tr(
                "R² on held-out outlets: %1. With no interaction %2, with the covariates alone %3, with the mean %4. "
                "Within their 95% interval: %5."),
            validation.model.r2, validation.without_interaction.r2, validation.covariates_alone.r2, validation.mean.r2,
            percent(validation.coverage));
    if (run.outputs.wants("OUTPUT_HTML_FILE"))
        run.outputs.write_text("OUTPUT_HTML_FILE", validation_report(model, validation, options));

    const gpm::Outlets outlets = model.fit.outlets.rows(model.fit.observed);
    gpm::Values folds;
    for (const Index fold : validation.folds) folds.push_back(static_cast<double>(fold + 1));
    Table table(outlets.coordinates, MetricCrs(model.provenance, run.transforms()).crs());
    table.labels("outlet", outlets.ids)
        .integers("fold", folds)
        .numbers("observed", outlets.volumes)
        .numbers("cond", validation.forecast);
    table.numbers("sales_lo", validation.low)
        .numbers("sales_hi", validation.high)
        .write("OUTPUT", run, validation_style());
}

}  // namespace

Tool crossvalidate_tool() {
    return {"crossvalidate",
            QObject::tr("Test a model's forecasts"),
            Group::model,
            QObject::tr("Checks how well a model forecasts outlets whose sales it has not seen."),
            QObject::tr(
                "The model is fitted again for each group of outlets, without their sales. They still compete. Its "
                "forecasts are compared with those of the same model without competition, of the covariates alone, and "
                "of the plain average."),
            QObject::tr("cross-validation,validate,accuracy,test,rmse"),
            declare_crossvalidate,
            run_crossvalidate};
}

}  // namespace potential
