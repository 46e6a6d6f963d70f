#include "algorithms/tools.h"
#include "output/styles.h"
#include "output/table.h"
#include "steps/fitting.h"

namespace potential {
namespace {

void declare_fields(Declarations& declare) {
    declare_network(declare);
    declare.advanced().field({"ATTRACTIVENESS_FIELD", "Attractiveness",
                              "Use this if large outlets take more from their rivals than small ones do. Choose a "
                              "field of numbers above 0, such as floor area."},
                             Declarations::optional);
}

void declare_model_details(Declarations& declare) {
    const gpm::Options preset;
    declare.advanced().flag({"INTERCEPT", "Include a base level (μ)",
                             "Lets outlets sell something even where every raster is at its lowest. Untick it only to "
                             "repeat the published study, which has no base level."},
                            preset.intercept);
    declare.advanced().flag({"EXTRAPOLATE", "Extrapolate the rasters",
                             "Tick this to let the potential go on rising where a raster has values beyond any at "
                             "today's outlets. Such forecasts are risky, so by default it stops rising there."},
                            preset.extrapolate);

    declare.advanced().choice({"CORRELATION", "Correlation of local effects",
                               "Local effects are whatever makes neighbouring outlets sell more, or less, than the "
                               "rasters explain. This sets how smoothly they change across the map."},
                              gpm::correlation_names(), static_cast<int>(preset.correlation));
    declare_known_interaction(declare);
    declare.advanced().metres({"CORRELATION_RANGE", "Known reach of local effects, in metres (θ)",
                               "Sets how far an outlet's good or bad sales say something about the places around it. "
                               "If you leave it empty, it is estimated from the sales."});
    declare.advanced().number(
        {"NOISE_SHARE", "Known share of luck",
         "Sets how much of what the model cannot explain is each outlet's own luck, and not its place. It runs from 0 "
         "to just under 1. If you leave it empty, it is estimated from the sales."},
        {}, {0, 1});
    declare.advanced().number(
        {"ATTRACTIVENESS_POWER", "Known weight of attractiveness (λ)",
         "Sets how much attractiveness matters. With 1, an outlet twice as attractive pulls twice as hard, and with 0 "
         "all pull alike. If you leave it empty, it is estimated, between 0 and 2."},
        {}, gpm::domain(gpm::Parameter::power));
    declare_interaction_shape(declare, preset.interaction_shape);
    declare.advanced().flag({"ESTIMATE_SHAPE", "Estimate the shape",
                             "Tick this to estimate the shape of competition from the sales, between 0.5 and 2. The "
                             "search starts at the shape given."},
                            preset.estimate_shape);
    declare.advanced().metres({"MAX_INTERACTION_RANGE", "Longest range of competition, in metres",
                               "The estimated range cannot be longer than this. If you leave it empty, the limit is "
                               "five times the typical distance between outlets, or half the width of the data if that "
                               "is less. With several periods it is twice as long."});
    declare.advanced().number(
        {"RIVAL_WEIGHT", "Known weight of other owners' outlets (κ)",
         "With 1, other owners' outlets take as much from an outlet as its own chain's do. With 0, they take nothing. "
         "If you leave it empty, it is estimated if there are several periods, and is otherwise 1."},
        {}, gpm::domain(gpm::Parameter::rival_weight));
    declare.advanced().added().choice(
        {"KINDS", "Kinds of outlet",
         "Some kinds of outlet vary more in their sales than others, and by default the model allows for that. It also "
         "takes a rare category to be much like the rest. The kinds come from the first attribute that is a category, "
         "or else from the owner."},
        {"Automatic", "All vary alike, and rare categories are merged"}, static_cast<int>(preset.kinds));
}

void declare_methods(Declarations& declare) {
    const gpm::Options preset;
    declare.advanced().choice(
        {"OPTIMIZER", "Optimizer",
         "Both methods look for the same best fit. The EM algorithm is the published one, and is far slower."},
        {"Direct", "EM algorithm"}, static_cast<int>(preset.optimizer));
    declare.advanced().integer({"MAX_ITERATIONS", "Most iterations",
                                "Raise this if a warning says that the fit has not converged. It counts accelerated EM "
                                "steps, or the evaluations of the likelihood in one direct search."},
                               preset.max_iterations, 1, 1'000'000);
    declare.advanced().choice({"UNCERTAINTY", "Uncertainty",
                               "Sets how the intervals and the maps of uncertainty are worked out. Keep \"Total\", "
                               "which counts every source of error. The others make the results look surer than they "
                               "are. \"Bootstrap\" and \"Asymptotic\" are the published methods."},
                              {"Total", "Kriging only", "Bootstrap", "Asymptotic"},
                              static_cast<int>(preset.uncertainty));
    declare.advanced().integer({"DRAWS", "Simulations for the uncertainty",
                                "More simulations give steadier intervals and take longer. Each is a draw of the "
                                "model's parameters, or one refit of the bootstrap. Maps use at most 1,000."},
                               preset.draws, 2, gpm::max_draws);
    declare_seed(declare);
    declare.advanced().choice(
        {"APPROXIMATION", "Approximation",
         "Large data are fitted much faster in blocks of neighbouring outlets. \"Automatic\" does that above 2,500 "
         "outlets with sales. \"Exact\" applies to the estimates and their maps: above 200 outlets with sales, "
         "uncertainties and intervals are always approximate, to within a few per cent."},
        {"Automatic", "Exact", "By blocks"}, static_cast<int>(preset.approximation));
    declare.advanced().integer({"NEIGHBOURS", "Neighbours in the approximation",
                                "More neighbours bring the approximation closer to the exact result, and take longer. "
                                "If you leave it empty, it is 40 for small data and falls to 20 for large."},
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
        {"OUTPUT_PARAMETERS", "Parameters",
         "A table for statisticians, with each estimate, its standard deviation and its 95% interval."},
        Declarations::table, Declarations::on_request);
    declare.feature_output({"OUTPUT_OUTLETS", "Outlets' performance",
                            "Shows which outlets sell more or less than expected. Each one is compared with a forecast "
                            "for its place that was made from all the others."},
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
            "Use this instead of \"Map the potential from outlets\" if you need no maps yet, or want more control. The "
            "other algorithms start from the model file to draw maps, find sites and try plans.\n\nRead the report "
            "first. It says whether there is competition, and how well the model forecasts. What improves a model most "
            "is attributes such as chain or size, and several years of sales.",
            "model,fit,regression,competition,sales,retail,kriging,bootstrap,em",
            declare_fit,
            run_fit};
}

}  // namespace potential
