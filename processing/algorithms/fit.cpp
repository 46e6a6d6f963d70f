#include "algorithms/tools.h"
#include "output/styles.h"
#include "output/table.h"
#include "steps/fitting.h"

namespace potential {
namespace {

void declare_fields(Declarations& declare) {
    declare_network(declare);
    declare.advanced().field(
        {"ATTRACTIVENESS_FIELD", "Attractiveness",
         "A positive number such as floor area. A more attractive outlet weighs more on its rivals."},
        Declarations::optional);
}

void declare_model_details(Declarations& declare) {
    const gpm::Options preset;
    declare.advanced().flag({"INTERCEPT", "Include a base level (μ)", "The published case study has none."},
                            preset.intercept);
    declare.advanced().flag({"EXTRAPOLATE", "Extrapolate the rasters",
                             "If off, a raster cannot raise the potential beyond the values seen at the outlets."},
                            preset.extrapolate);

    declare.advanced().choice({"CORRELATION", "Correlation of local effects",
                               "How smoothly the part that the rasters do not explain varies over the map."},
                              gpm::correlation_names(), static_cast<int>(preset.correlation));
    declare_known_interaction(declare);
    declare.advanced().metres(
        {"CORRELATION_RANGE", "Known reach of local effects, in metres (θ)", "Estimated unless set."});
    declare.advanced().number(
        {"NOISE_SHARE", "Known share of noise",
         "The part of the unexplained variance that is each outlet's own, from 0 to under 1. Estimated unless set."},
        {}, {0, 1});
    declare.advanced().number(
        {"ATTRACTIVENESS_POWER", "Known weight of attractiveness (λ)", "Estimated from 0 to 2 unless set."}, {},
        gpm::domain(gpm::Parameter::power));
    declare.advanced().number({"INTERACTION_SHAPE", "Shape of competition (α)",
                               "1: it fades steadily with distance. 2: it holds, then falls fast."},
                              preset.interaction_shape, gpm::domain(gpm::Parameter::shape));
    declare.advanced().flag({"ESTIMATE_SHAPE", "Estimate the shape", "From 0.5 to 2, starting at the shape given."},
                            preset.estimate_shape);
    declare.advanced().metres({"MAX_INTERACTION_RANGE", "Longest range of competition, in metres",
                               "By default five times the outlets' spacing, or half the width of the data if that is "
                               "less. With several periods, twice that."});
    declare.advanced().number({"RIVAL_WEIGHT", "Known weight of other owners' outlets (κ)",
                               "1: they compete as your own do. 0: only outlets of one owner compete. Unless set, "
                               "estimated from several periods, or else 1."},
                              {}, gpm::domain(gpm::Parameter::rival_weight));
    declare.advanced().added().choice({"KINDS", "Kinds of outlet",
                                       "By default each kind, which is the first category or else the owner, has noise "
                                       "of its own, and rare categories lean on the others."},
                                      {"Automatic", "Equal noise, and rare categories pooled"},
                                      static_cast<int>(preset.kinds));
}

void declare_methods(Declarations& declare) {
    const gpm::Options preset;
    declare.advanced().choice(
        {"OPTIMIZER", "Optimizer", "Both seek the same optimum. EM is the published method, and is far slower."},
        {"Direct", "EM algorithm"}, static_cast<int>(preset.optimizer));
    declare.advanced().integer(
        {"MAX_ITERATIONS", "Most iterations", "Accelerated EM steps, or likelihoods in one direct climb."},
        preset.max_iterations, 1, 1'000'000);
    declare.advanced().choice({"UNCERTAINTY", "Uncertainty",
                               "Total counts every source of error. The others understate it; bootstrap and asymptotic "
                               "are the published methods."},
                              {"Total", "Kriging only", "Bootstrap", "Asymptotic"},
                              static_cast<int>(preset.uncertainty));
    declare.advanced().integer(
        {"DRAWS", "Draws", "Draws of the parameters, or bootstrap refits. Maps use at most 1,000 of them."},
        preset.draws, 2, gpm::max_draws);
    declare_seed(declare);
    declare.advanced().choice(
        {"APPROXIMATION", "Approximation",
         "By default exact up to 2,500 volumes, and by blocks beyond. Exact applies to the estimate and its maps. "
         "Beyond 200 volumes, SDs and intervals are always approximate, to a few per cent."},
        {"Automatic", "Exact", "By blocks"}, static_cast<int>(preset.approximation));
    declare.advanced().integer(
        {"NEIGHBOURS", "Neighbours in the approximation",
         "More are slower and closer to exact. By default from 40 down to 20, as the outlets grow in number."},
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
    declare.feature_output({"OUTPUT_PARAMETERS", "Parameters", "Each estimate with its SD and 95% interval."},
                           Declarations::table, Declarations::on_request);
    declare.feature_output(
        {"OUTPUT_OUTLETS", "Outlets' performance", "Each outlet against what the others say of its place."},
        Declarations::points, Declarations::on_request);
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
    if (o.rival_weight && !given.has("OWNER_FIELD")) fail("{} needs an owner field.", given.title("RIVAL_WEIGHT"));
    if (o.attractiveness_power && !given.has("ATTRACTIVENESS_FIELD"))
        fail("{} needs an attractiveness field.", given.title("ATTRACTIVENESS_POWER"));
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
    OutletFields fields = read_network_fields(run);
    fields.attractiveness = given.field("ATTRACTIVENESS_FIELD");
    const FitInput input(read_options(given), fields, run);
    const FittedModel fitted = fit_and_report(input, run.outputs.wants("OUTPUT_OUTLETS"), run.progress, run);
    write_parameters(fitted.model.fit.summary, run);
    if (run.outputs.wants("OUTPUT_OUTLETS")) write_performance(input, fitted, run);
}

}  // namespace

Tool fit_tool() {
    return {"fit",
            "Fit a model",
            Group::model,
            "Learns how demand and competition shape the outlets' sales, and saves that as a model file.",
            "The model file is what the other algorithms take, to draw maps, find sites and try scenarios. It holds "
            "every outlet's sales.\n\nRead the report first: it says whether there is competition and how well the "
            "model predicts. Attributes such as chain or size, and several years of sales, improve a model most.",
            "model,fit,regression,competition,sales,retail,kriging,bootstrap,em",
            declare_fit,
            run_fit};
}

}  // namespace potential
