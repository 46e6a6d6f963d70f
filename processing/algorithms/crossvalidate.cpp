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
    declare.advanced().integer({"FOLDS", "Number of groups",
                                "The outlets are split into this many groups (folds), and each group is forecast from "
                                "the rest. With 10, a tenth of the sales are hidden at a time."},
                               gpm::FoldOptions().folds, 2, 100'000);
    declare.advanced().metres({"BLOCK_SIZE", "Size of the squares to hide, in metres",
                               "Set this for a harder test, which is like entering a new district. All the outlets in "
                               "a square of this size are then hidden together."});
    declare_seed(declare);
    declare.feature_output({"OUTPUT", "Tested forecasts",
                            "Each outlet with its real sales, and what was forecast while they were hidden."},
                           Declarations::points, Declarations::by_default);
    declare.report_output(
        {"OUTPUT_HTML_FILE", "Report", "Says how good the forecasts were, and whether simpler ones would do as well."},
        Declarations::by_default);
    declare.number_output("RMSE", "Typical miss of a forecast (root mean square error)");
    declare.number_output("R2", "Share of the differences in sales that forecasts explain (R², on the model's scale)");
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
        "On outlets whose sales were hidden, the model explains this share of the differences (R²): {}. Without "
        "competition it explains {}, with the rasters and attributes alone {}, and with the plain average {}. Of the "
        "real sales, {} fell within their 95% interval.",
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
            "The sales of one group of outlets are hidden, the model is fitted again, and its forecasts for them are "
            "set against what they really sold. This is repeated for every group. Hidden outlets still count as "
            "rivals.\n\nThe report compares the model with three simpler forecasts: the same model without "
            "competition, the rasters and attributes alone, and the plain average.",
            "cross-validation,validate,accuracy,test,rmse",
            declare_crossvalidate,
            run_crossvalidate};
}

}  // namespace potential
