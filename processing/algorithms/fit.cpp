#include "algorithms/shared/fitting.h"
#include "algorithms/tools.h"
#include "output/styles.h"
#include "output/table.h"

namespace potential {
namespace {

void declare_fields(Declarations& declare) {
    declare_network(declare);
    declare.advanced().field(
        {"ATTRACTIVENESS_FIELD", QObject::tr("Attractiveness"),
         QObject::tr("A positive number such as floor area. A more attractive outlet weighs more on its rivals.")},
        Declarations::optional);
}

void declare_model_details(Declarations& declare) {
    const gpm::Options preset;
    declare.advanced().flag(
        {"INTERCEPT", QObject::tr("Include a base level (μ)"), QObject::tr("The published case study has none.")},
        preset.intercept);
    declare.advanced().flag(
        {"EXTRAPOLATE", QObject::tr("Extrapolate the rasters"),
         QObject::tr("If off, a raster cannot raise the potential beyond the values seen at the outlets.")},
        preset.extrapolate);
    QStringList correlations;
    for (const std::string& name : gpm::correlation_names()) correlations << QObject::tr(name.c_str());
    declare.advanced().choice(
        {"CORRELATION", QObject::tr("Correlation of local effects"),
         QObject::tr("How smoothly the part that the rasters do not explain varies over the map.")},
        correlations, static_cast<int>(preset.correlation));
    declare_known_interaction(declare);
    declare.advanced().metres({"CORRELATION_RANGE", QObject::tr("Known reach of local effects, in metres (θ)"),
                               QObject::tr("Estimated unless set.")});
    declare.advanced().number(
        {"NOISE_SHARE", QObject::tr("Known share of noise"),
         QObject::tr("The part of the unexplained variance that is each outlet's own, from 0 to under 1. "
                     "Estimated unless set.")},
        {}, {0, 1});
    declare.advanced().number({"ATTRACTIVENESS_POWER", QObject::tr("Known weight of attractiveness (λ)"),
                               QObject::tr("Estimated from 0 to 2 unless set.")},
                              {}, gpm::domain(gpm::Parameter::power));
    declare.advanced().number({"INTERACTION_SHAPE", QObject::tr("Shape of competition (α)"),
                               QObject::tr("1: it fades steadily with distance. 2: it holds, then falls fast.")},
                              preset.interaction_shape, gpm::domain(gpm::Parameter::shape));
    declare.advanced().flag({"ESTIMATE_SHAPE", QObject::tr("Estimate the shape"),
                             QObject::tr("From 0.5 to 2, starting at the shape given.")},
                            preset.estimate_shape);
    declare.advanced().metres({"MAX_INTERACTION_RANGE", QObject::tr("Longest range of competition, in metres"),
                               QObject::tr("By default five times the outlets' spacing, or half the width of the data "
                                           "if that is less. With several periods, twice that.")});
    declare.advanced().number({"RIVAL_WEIGHT", QObject::tr("Known weight of other owners' outlets (κ)"),
                               QObject::tr("1: they compete as your own do. 0: only outlets of one owner compete. "
                                           "Unless set, estimated from several periods, or else 1.")},
                              {}, gpm::domain(gpm::Parameter::rival_weight));
    declare.advanced().added().choice(
        {"KINDS", QObject::tr("Kinds of outlet"),
         QObject::tr("By default each kind, which is the first category or else the owner, has "
                     "noise of its own, and rare categories lean on the others.")},
        {QObject::tr("Automatic"), QObject::tr("Equal noise, and rare categories pooled")},
        static_cast<int>(preset.kinds));
}

void declare_methods(Declarations& declare) {
    const gpm::Options preset;
    declare.advanced().choice(
        {"OPTIMIZER", QObject::tr("Optimizer"),
         QObject::tr("Both seek the same optimum. EM is the published method, and is far slower.")},
        {QObject::tr("Direct"), QObject::tr("EM algorithm")}, static_cast<int>(preset.optimizer));
    declare.advanced().integer({"MAX_ITERATIONS", QObject::tr("Most iterations"),
                                QObject::tr("Accelerated EM steps, or likelihoods in one direct climb.")},
                               preset.max_iterations, 1, 1'000'000);
    declare.advanced().choice(
        {"UNCERTAINTY", QObject::tr("Uncertainty"),
         QObject::tr("Total counts every source of error. The others understate it; bootstrap and "
                     "asymptotic are the published methods.")},
        {QObject::tr("Total"), QObject::tr("Kriging only"), QObject::tr("Bootstrap"), QObject::tr("Asymptotic")},
        static_cast<int>(preset.uncertainty));
    declare.advanced().integer(
        {"DRAWS", QObject::tr("Draws"),
         QObject::tr("Draws of the parameters, or bootstrap refits. Maps use at most 1,000 of them.")},
        preset.draws, 2, gpm::max_draws);
    declare_seed(declare);
    declare.advanced().choice({"APPROXIMATION", QObject::tr("Approximation"),
                               QObject::tr("By default exact up to 2,500 volumes, and by blocks beyond.")},
                              {QObject::tr("Automatic"), QObject::tr("Exact"), QObject::tr("By blocks")},
                              static_cast<int>(preset.approximation));
    declare.advanced().integer(
        {"NEIGHBOURS", QObject::tr("Neighbours in the approximation"),
         QObject::tr(
             "More are slower and closer to exact. By default from 40 down to 20, as the outlets grow in number.")},
        {}, 1, gpm::max_neighbours);
}

void declare_fit(Declarations& declare) {
    declare_outlets(declare);
    declare_fields(declare);
    declare_interaction(declare);
    declare_scale_and_form(declare);
    declare_model_details(declare);
    declare_methods(declare);
    declare_fit_results(declare);
    declare.feature_output(
        {"OUTPUT_PARAMETERS", QObject::tr("Parameters"), QObject::tr("Each estimate with its SD and 95% interval.")},
        compat::table, Declarations::on_request);
    declare.feature_output({"OUTPUT_OUTLETS", QObject::tr("Outlets' performance"),
                            QObject::tr("Each outlet against what the others say of its place.")},
                           compat::points, Declarations::on_request);
}

gpm::Options read_options(const Arguments& given) {
    gpm::Options o = read_shared_options(given);
    o.intercept = *given.flag("INTERCEPT");
    o.extrapolate = *given.flag("EXTRAPOLATE");
    o.correlation = *given.choice<gpm::Correlation>("CORRELATION");
    o.correlation_range = read_range(given, "CORRELATION_RANGE");
    o.noise_share = given.number("NOISE_SHARE");
    o.attractiveness_power = given.number("ATTRACTIVENESS_POWER");
    o.interaction_shape = *given.number("INTERACTION_SHAPE");
    o.estimate_shape = *given.flag("ESTIMATE_SHAPE");
    o.max_interaction_range = read_range(given, "MAX_INTERACTION_RANGE");
    o.optimizer = *given.choice<gpm::Optimizer>("OPTIMIZER");
    o.max_iterations = *given.count("MAX_ITERATIONS");
    o.uncertainty = *given.choice<gpm::Uncertainty>("UNCERTAINTY");
    o.draws = *given.count("DRAWS");
    o.approximation = *given.choice<gpm::Approximation>("APPROXIMATION");
    o.neighbours = given.count("NEIGHBOURS");
    o.rival_weight = given.number("RIVAL_WEIGHT");
    o.kinds = *given.choice<gpm::Kinds>("KINDS");
    if (o.rival_weight && !given.has("OWNER_FIELD"))
        fail(QObject::tr("%1 needs an owner field."), given.title("RIVAL_WEIGHT"));
    if (o.attractiveness_power && !given.has("ATTRACTIVENESS_FIELD"))
        fail(QObject::tr("%1 needs an attractiveness field."), given.title("ATTRACTIVENESS_POWER"));
    return o;
}

void write_parameters(const gpm::Summary& summary, Run& run) {
    gpm::Labels names;
    gpm::Values estimates;
    gpm::Values sds;
    std::vector<gpm::Interval> intervals;
    for (const gpm::Summary::Row& row : summary.rows) {
        names.push_back(row.name);
        estimates.push_back(row.estimate);
        sds.push_back(row.sd);
        intervals.push_back(row.interval);
    }
    Table(names.size())
        .labels("name", names)
        .numbers("estimate", estimates)
        .numbers("sd", sds)
        .intervals("lower", "upper", intervals)
        .write("OUTPUT_PARAMETERS", run);
}

void write_performance(const FitInput& input, const FittedModel& fitted, Run& run) {
    const gpm::Performance& performance = fitted.performance;
    Table table(input.rows, input.layer.latest_rows);
    // The volume field is the first row's, which is not the outlet's once rows are summed.
    if (input.layer.has_sums) table.numbers("volume_sum", fitted.model.fit.outlets.volumes);
    table.numbers("potential", performance.potential)
        .numbers("factor", performance.factor)
        .numbers("loo_mean", performance.mean)
        .numbers("loo_lo", performance.low)
        .numbers("loo_hi", performance.high)
        .numbers("loo_z", performance.z)
        .numbers("loo_pct", performance.percentile)
        .write("OUTPUT_OUTLETS", run, performance_style());
}

void run_fit(Run& run) {
    const Arguments& given = run.arguments;
    OutletFields fields = read_network_fields(given);
    fields.attractiveness = given.field("ATTRACTIVENESS_FIELD");
    const FitInput input(read_options(given), fields, run);
    const FittedModel fitted = fit_and_report(input, run.outputs.wants("OUTPUT_OUTLETS"), run.progress, run);
    write_parameters(fitted.model.fit.summary, run);
    if (run.outputs.wants("OUTPUT_OUTLETS")) write_performance(input, fitted, run);
}

}  // namespace

Tool fit_tool() {
    return {
        "fit",
        QObject::tr("Fit a model"),
        Group::model,
        QObject::tr("Learns how demand and competition shape the outlets' sales, and saves that as a model file."),
        QObject::tr(
            "The model file is what the other algorithms take, to draw maps, find sites and try scenarios. It holds "
            "every outlet's sales.\n\nRead the report first: it says whether there is competition and how well the "
            "model predicts. Attributes such as chain or size, and several years of sales, improve a model most."),
        QObject::tr("model,fit,regression,competition,sales,retail,kriging,bootstrap,em"),
        declare_fit,
        run_fit};
}

}  // namespace potential
