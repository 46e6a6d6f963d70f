#include "algorithms/tools.h"
#include "output/styles.h"
#include "output/table.h"
#include "report/reports.h"
#include "steps/fitting.h"
#include "steps/loaded_model.h"

namespace potential {
namespace {

void declare_crossvalidate(Declarations& declare) {
    declare_model(declare);
    declare.integer(
        {"FOLDS", "Folds", "The outlets are split into this many groups, and each is forecast from the rest."},
        gpm::FoldOptions().folds, 2, 100'000);
    declare.advanced().metres(
        {"BLOCK_SIZE", "Block size, in metres",
         "If set, whole squares of this size are held out together: a harder test, like entering a new district."});
    declare_seed(declare);
    declare.feature_output({"OUTPUT", "Held-out forecasts", "Each outlet's sales, and what was forecast without them."},
                           Declarations::points, Declarations::by_default);
    declare.report_output({"OUTPUT_HTML_FILE", "Report", "The model against simpler forecasts."},
                          Declarations::by_default);
    declare.number_output("RMSE", "Root mean square error");
    declare.number_output("R2", "R², on the model's scale");
    declare.number_output("COVERAGE", "Share of sales within their 95% interval");
}

void run_crossvalidate(Run& run) {
    const gpm::Model model = load_model(run);
    const gpm::FoldOptions options{*run.arguments.count("FOLDS"), run.arguments.number("BLOCK_SIZE"),
                                   *run.arguments.count("SEED")};
    const gpm::Validation validation = gpm::cross_validate(model.fit, options, run.progress);
    run.outputs.number("RMSE", validation.model.rmse);
    run.outputs.number("R2", validation.model.r2);
    run.outputs.number("COVERAGE", validation.coverage);
    run.say(
        "R² on held-out outlets: {}. With no interaction {}, with the covariates alone {}, with the mean {}. Within "
        "their 95% interval: {}.",
        validation.model.r2, validation.without_interaction.r2, validation.covariates_alone.r2, validation.mean.r2,
        percent(validation.coverage));
    if (run.outputs.wants("OUTPUT_HTML_FILE"))
        run.outputs.write_text("OUTPUT_HTML_FILE", validation_report(model, validation, options));

    const gpm::Outlets outlets = model.fit.outlets.rows(model.fit.observed);
    gpm::Values folds;
    for (const Index fold : validation.folds) folds.push_back(static_cast<double>(fold + 1));
    Table table(outlets.coordinates, MetricCrs(model.provenance, run.host).crs());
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
            "Test a model's forecasts",
            Group::model,
            "Checks how well a model forecasts outlets whose sales it has not seen.",
            "The model is fitted again for each group of outlets, without their sales. They still compete. Its "
            "forecasts are compared with those of the same model without competition, of the covariates alone, and of "
            "the plain average.",
            "cross-validation,validate,accuracy,test,rmse",
            declare_crossvalidate,
            run_crossvalidate};
}

}  // namespace potential
