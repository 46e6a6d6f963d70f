#include "steps/fitting.h"

#include <filesystem>

#include "input/dates.h"
#include "input/street_reader.h"
#include "output/table.h"
#include "report/reports.h"
#include "report/scale_words.h"
#include "report/wording.h"

namespace potential {
namespace {

constexpr Index most_unit_letters = 30;

/// Adds the way to each layer's file from the model's.
void relate_to(const std::string& model_file, gpm::Provenance& provenance) {
    const auto path_of = [](const std::string& text) {
        return std::filesystem::path(std::u8string(text.begin(), text.end()));
    };
    const auto relate = [&](gpm::LayerSource& source) {
        const std::u8string way =
            path_of(source.file).lexically_relative(path_of(model_file).parent_path()).generic_u8string();
        source.relative_file.assign(way.begin(), way.end());
    };
    std::for_each(provenance.rasters.begin(), provenance.rasters.end(), relate);
    if (provenance.streets) relate(provenance.streets->layer);
}

void set_numbers(const gpm::Fit& fit, Outputs& outputs) {
    const gpm::Parameters& p = fit.estimate;
    outputs.number("LOG_LIKELIHOOD", fit.log_likelihood);
    outputs.number("INTERACTION_STRENGTH", p.strength);
    outputs.number("INTERACTION_RANGE", fit.interacts() ? p.decay.range : gpm::unknown);
    outputs.number("INTERACTION_SHAPE", p.decay.shape);
    outputs.number("CORRELATION_RANGE", p.field.range);
    outputs.number("NOISE_SHARE", p.field.noise_share);
    outputs.number("NOISE_VARIANCE", p.noise_variance());
    outputs.number("LATENT_SD", p.latent_sd());
    outputs.number("INTERACTION_P", fit.interaction_p);
    outputs.number("LOO_R2", fit.loo_r2);
    outputs.number("RIVAL_WEIGHT", fit.interacts() ? p.decay.rival_weight : gpm::unknown);
    outputs.number("PLACE_R2", fit.place_r2);
    outputs.number("BACKTEST_RATIO", fit.changes ? fit.changes->backtest.ratio : gpm::unknown);
    outputs.number("BACKTEST_COVERAGE", fit.changes ? fit.changes->backtest.coverage : gpm::unknown);
    outputs.number("LIFT", fit.place_lift.ratio);
    outputs.number("LIFT_LOW", fit.place_lift.interval.low);
    outputs.number("LIFT_HIGH", fit.place_lift.interval.high);
    outputs.number("BACKTEST_LIFT", fit.changes ? fit.changes->backtest.place_lift.ratio : gpm::unknown);
    outputs.number("DIVERSION_RATIO",
                   fit.changes && fit.changes->diversion ? fit.changes->diversion->ratio : gpm::unknown);
    const Tone tone = verdict(fit).tone;
    outputs.value("VERDICT", tone == Tone::good ? "sound" : (tone == Tone::caution ? "care" : "poor"));
    outputs.value("OUTLETS", static_cast<int>(fit.outlets.size()));
    outputs.value("OBSERVED", static_cast<int>(fit.observed.size()));
    outputs.value("FITTED_SCALE", scale_code(fit));
}

void check_outlets_on_streets(OutletLayer& layer, Run& run) {
    const gpm::Outlets today = layer.outlets.rows(layer.latest);
    const OffStreets off = check_street_access(*today.streets, today.places, "outlets", run);
    const std::string action = "It goes straight to the nearest street that is used";
    layer.problems.add(today, off.far, "Far from every street", action);
    layer.problems.add(today, off.on_fragments, "On a loose fragment of the streets", action);
}

void write_problems(const FitInput& input, const gpm::Notes& notes, Run& run) {
    Problems found = input.layer.problems;
    found.add(input.layer.outlets, notes);
    if (found.outlets.empty()) {
        run.outputs.keep_unloaded("OUTPUT_PROBLEMS");
    } else {
        run.say("Some rows are doubtful: {}. The output \"Doubtful rows\" (OUTPUT_PROBLEMS) shows each at its place.",
                found.outlets.size());
    }
    Table(found.coordinates, input.metric.crs())
        .labels("outlet", found.outlets)
        .labels("period", found.periods)
        .labels("problem", found.problems)
        .labels("action", found.actions)
        .write("OUTPUT_PROBLEMS", run, problem_style());
}

}  // namespace

void declare_outlets(Declarations& declare) {
    declare.features({"INPUT", "Outlets",
                      "A point for each shop, branch or practice. Include your competitors' outlets, even if you do "
                      "not know their sales."},
                     Declarations::points, Declarations::required);
    declare.field({"FIELD", "Sales",
                   "The field with what each outlet sells. Deposits, patients or visits will do as well. Leave a value "
                   "empty if you do not know it: that outlet still counts as a rival."},
                  Declarations::required);
    declare.rasters(
        {"COVARIATES", "Rasters of demand",
         "Rasters of what may bring customers, such as population density or closeness to busy streets. \"Density from "
         "features\" and \"Closeness to features\" make them. Any CRS and pixel size will do."});
    declare.advanced().added().flag({"NODATA_AS_ZERO", "Read the rasters' nodata as 0",
                                     "Tick this if a raster has nodata where nobody lives, as many population grids "
                                     "do. The model remembers your choice."},
                                    false);
    declare.fields({"ATTRIBUTES", "Outlets' own attributes",
                    "Fields that make one outlet sell more than another at the same place, such as floor area, format "
                    "or chain. Without them, a large shop is mistaken for a good place. Numbers are used as amounts, "
                    "and text as categories."});
}

void declare_network(Declarations& declare) {
    declare.field({"OWNER_FIELD", "Owner",
                   "The field that says whose each outlet is, so that plans can tell your outlets from your "
                   "competitors'. If some owners have larger outlets than others, choose it as an attribute too."},
                  Declarations::optional);
    declare.field({"ID_FIELD", "Outlet id",
                   "The field that tells the outlets apart, such as a branch number. You need it if there are several "
                   "periods. Rows with the same id in one period are added up."},
                  Declarations::optional);
    declare.advanced().field({"NAME_FIELD", "Outlet name",
                              "The field with the names to use in reports. If you leave it empty, a field called name "
                              "is used, or else the id."},
                             Declarations::optional);
    declare.advanced().text({"UNIT", "Unit of the sales",
                             "Reports put this beside each figure, such as € or patients. If you leave it empty, they "
                             "use the name of the sales field."});
    declare.field({"PERIOD_FIELD", "Year or period",
                   "If the layer has a row for each outlet and year, choose the field with the year. Dates and labels "
                   "such as 2023 Q1 will do too. Competition is then measured from what happened when outlets opened "
                   "and closed, which is far more reliable. Choose the outlet id as well."},
                  Declarations::optional);
    declare.advanced().fields(
        {"HISTORY_FIELDS", "Earlier sales, a field per period",
         "If the layer has a column for each year, choose the earlier years here, oldest first, and the latest as the "
         "sales. Blanks before an outlet's first figure or after its last mean that it was not open."});
    declare.advanced().field(
        {"OPENED_FIELD", "Opening date",
         "New outlets seldom sell as much as old ones. To allow for that, choose the field with the date or year in "
         "which each one opened. Without it, an outlet's age counts from its first period."},
        Declarations::optional);
    declare.advanced().text({"AS_OF", "Date of the sales",
                             "Outlets' ages are counted up to this date or year, such as 2024, unless the periods give "
                             "one. If you leave it empty, the date of the latest opening is used."});
    declare_streets(declare.advanced());
    declare_speeds(declare);
}

void declare_interaction(Declarations& declare) {
    declare.advanced().choice({"INTERACTION", "How outlets affect each other",
                               "By default the model measures how strongly outlets compete, and leaves competition out "
                               "if the data show none. Choose another to impose it. Full competition is the published "
                               "model, in which two outlets at one place share what one would sell."},
                              {"They compete; measure how strongly", "They compete fully (absorption, δ = −1)",
                               "They do not affect each other (δ = 0)",
                               "They help each other fully (reflection, δ = 1)", "They compete or help; measure which"},
                              static_cast<int>(gpm::Options().interaction));
}

void declare_scale_and_form(Declarations& declare) {
    declare_scale(declare);
    declare.advanced().choice({"COVARIATE_FORM", "How to use the rasters",
                               "By default the model learns over what distance each raster matters, and whether more "
                               "of it brings ever smaller gains. It also plays down a raster that has only a weak link "
                               "with sales. \"As given\" uses each pixel's value as it is."},
                              {"Automatic", "As given"}, 0);
}

void declare_known_interaction(Declarations& declare) {
    declare.advanced().metres(
        {"INTERACTION_RANGE", "Known range of competition, in metres (φ)",
         "Set this only if you know how far competition reaches. With 500, a rival 500 m away has 37% of the pull of "
         "one next door. If you leave it empty, it is estimated from the sales."});
    declare.advanced().number(
        {"INTERACTION_STRENGTH", "Known strength of competition (δ)",
         "Set this only if you know how strongly outlets compete. With −1, a rival next door takes half of an outlet's "
         "sales, and with 0 it takes nothing. If you leave it empty, it is estimated from the sales."},
        {}, gpm::domain(gpm::Parameter::strength));
}

void declare_interaction_shape(Declarations& declare, double preset) {
    declare.advanced().number({"INTERACTION_SHAPE", "Shape of competition (α)",
                               "Sets how a rival's pull weakens with distance. With 1, it weakens steadily. With 2, it "
                               "stays strong nearby and then falls fast."},
                              preset, gpm::domain(gpm::Parameter::shape));
}

void declare_seed(Declarations& declare) {
    declare.advanced().integer(
        {"SEED", "Random seed",
         "Some steps use random numbers. The same input and the same seed always give the same result."},
        gpm::Options().seed, 0, 2'147'483'647);
}

void declare_fit_results(Declarations& declare) {
    declare.report_output(
        {"OUTPUT_HTML_FILE", "Report", "Read this first. It says whether to trust the model, and why."},
        Declarations::by_default);
    declare.model_output({"OUTPUT_MODEL", "Model file",
                          "The planning algorithms start from this file. It holds every outlet's place and sales, so "
                          "share it only with those who may see them."},
                         Declarations::by_default);
    declare.feature_output({"OUTPUT_PROBLEMS", "Doubtful rows",
                            "Helps you to correct your data. It has a point for each row that a warning counts, with "
                            "what is wrong and what was done about it. If there are none, it is not loaded."},
                           Declarations::points, Declarations::by_default);
    declare.number_output("LOG_LIKELIHOOD", "Log-likelihood");
    declare.number_output("INTERACTION_STRENGTH", "Strength of competition (δ)");
    declare.number_output("INTERACTION_RANGE", "Range of competition, in metres (φ)");
    declare.number_output("INTERACTION_SHAPE", "Shape of competition (α)");
    declare.number_output("CORRELATION_RANGE", "Reach of local effects, in metres (θ)");
    declare.number_output("NOISE_SHARE", "Share of the unexplained differences that is luck");
    declare.number_output("NOISE_VARIANCE", "Variance of an outlet's own luck (σ²)");
    declare.number_output("LATENT_SD", "Size of local effects (γ)");
    declare.number_output("INTERACTION_P", "p-value of the competition");
    declare.number_output("LOO_R2", "Share of the differences in sales that forecasts explain (leave-one-out R²)");
    declare.number_output("OUTLETS", "Outlets that compete");
    declare.number_output("OBSERVED", "Outlets whose sales were used");
    declare.text_output("FITTED_SCALE", "Scale: linear or log");
    declare.number_output("RIVAL_WEIGHT", "Weight of other owners' outlets (κ)");
    declare.number_output("PLACE_R2", "Share of the differences between like outlets that place explains");
    declare.number_output("BACKTEST_RATIO", "Test on later openings: the typical one's sales divided by its forecast");
    declare.number_output("BACKTEST_COVERAGE", "Test on later openings: share within their 95% interval");
    declare.text_output("VERDICT", "Verdict: sound, care or poor");
    declare.number_output("LIFT", "Lift: sales at the best fifth of places, divided by those at all places");
    declare.number_output("LIFT_LOW", "Lift, low end of the 95% interval");
    declare.number_output("LIFT_HIGH", "Lift, high end of the 95% interval");
    declare.number_output("BACKTEST_LIFT", "Test on later openings: their lift");
    declare.number_output("DIVERSION_RATIO", "Share of a closed outlet's sales that those nearby gain");
}

std::optional<double> read_range(const Arguments& given, const std::string& id) {
    if (given.number(id) == 0.0) fail("{} must be above 0. Leave it unset for the default.", given.title(id));
    return given.number(id);
}

gpm::Options read_shared_options(const Arguments& given) {
    return {.interaction = *given.choice<gpm::Interaction>("INTERACTION"),
            .scale = *given.choice<gpm::Scale>("SCALE"),
            .learn_forms = given.choice<int>("COVARIATE_FORM") == 0,
            .interaction_range = read_range(given, "INTERACTION_RANGE"),
            .interaction_strength = given.number("INTERACTION_STRENGTH"),
            .seed = *given.count("SEED")};
}

OutletFields read_network_fields(const Run& run) {
    const Arguments& given = run.arguments;
    OutletFields fields{.id = given.field("ID_FIELD"),
                        .owner = given.field("OWNER_FIELD"),
                        .period = given.field("PERIOD_FIELD"),
                        .opened = given.field("OPENED_FIELD"),
                        .name = given.field("NAME_FIELD")};
    if (const std::optional<std::string> date = given.text("AS_OF")) {
        if (!fields.opened) fail("{} needs a field of opening dates.", given.title("AS_OF"));
        fields.as_of = decimal_years({trimmed(*date)}, given.title("AS_OF"), run.host)[0];
        if (!gpm::known(*fields.as_of))
            fail("{} must be a date such as 2021-06-30, or a year, but is \"{}\".", given.title("AS_OF"), *date);
    }
    return fields;
}

FitInput::FitInput(const gpm::Options& chosen, const OutletFields& fields, Run& run)
    : options(chosen),
      rows(*run.layers.vector("INPUT"), run),
      layer(read_outlets(rows, fields, run)),
      metric(layer.provenance, run.host),
      covariates(metric, *run.arguments.flag("NODATA_AS_ZERO"), run) {
    layer.provenance.unit = cut(trimmed(run.arguments.text("UNIT").value_or("")), most_unit_letters);
    run.unit = layer.provenance.unit_or_field();
    layer.provenance.nodata_as_zero = *run.arguments.flag("NODATA_AS_ZERO");
    for (const RasterInput& raster : run.layers.rasters("COVARIATES"))
        layer.provenance.rasters.push_back(raster.origin);
    layer.outlets.streets = new_streets(layer.outlets.places, layer.provenance, run);
    if (layer.outlets.streets) check_outlets_on_streets(layer, run);
    layer.outlets.covariates = covariates.at_outlets(layer.outlets, metric.crs(), options.learn_forms);
}

FittedModel fit_and_report(const FitInput& input, bool needs_performance, const gpm::Progress& progress, Run& run) {
    Outputs& outputs = run.outputs;
    FittedModel fitted{{.provenance = input.layer.provenance}};
    gpm::Fit& fit = fitted.model.fit;
    if (needs_performance || outputs.wants("OUTPUT_HTML_FILE")) {
        std::tie(fit, fitted.performance) = gpm::fit_with_performance(input.layer.outlets, input.options, progress);
    } else {
        fit = gpm::fit(input.layer.outlets, input.options, progress);
    }
    run.say("The model was fitted to the sales of {} outlets, on the {} scale, with {}.", fit.observed.size(),
            scale_name(fit),
            fit.neighbours == 0 ? "no approximation"
                                : phrase("the approximation by blocks ({} neighbours)", fit.neighbours));
    tell(fit.notes, run);
    write_problems(input, fit.notes, run);
    for (const Finding& finding : key_findings(fitted.model)) run.say("{} {}", finding.heading, finding.text);
    const Finding trust = verdict(fit);
    run.say("{}. {}", trust.heading, trust.text);
    const Finding step = next_step(fit);
    run.say("{} {}", step.heading, step.text);

    set_numbers(fit, outputs);
    if (outputs.wants("OUTPUT_MODEL")) {
        relate_to(outputs.file("OUTPUT_MODEL"), fitted.model.provenance);
        outputs.write_text("OUTPUT_MODEL", gpm::write_model(fitted.model));
    }
    if (outputs.wants("OUTPUT_HTML_FILE"))
        outputs.write_text("OUTPUT_HTML_FILE", fit_report(fitted.model, fitted.performance, run.warnings));
    return fitted;
}

}  // namespace potential
