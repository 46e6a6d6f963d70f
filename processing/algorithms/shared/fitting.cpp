#include "algorithms/shared/fitting.h"

#include "framework/remembered.h"
#include "input/dates.h"
#include "input/street_reader.h"
#include "report/reports.h"
#include "report/wording.h"

namespace potential {
namespace {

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
    const Tone tone = verdict(fit).tone;
    outputs.value("VERDICT", tone == Tone::good ? "sound" : (tone == Tone::caution ? "care" : "poor"));
    outputs.value("OUTLETS", static_cast<int>(fit.outlets.size()));
    outputs.value("OBSERVED", static_cast<int>(fit.observed.size()));
    outputs.value("FITTED_SCALE", fit.logarithmic ? "log" : "linear");
}

}  // namespace

void declare_outlets(Declarations& declare) {
    declare.features(
        {"INPUT", QObject::tr("Outlets"),
         QObject::tr(
             "A point for each shop, branch or practice. Include competitors' outlets, even without their sales.")},
        compat::points, Declarations::required);
    declare.field(
        {"FIELD", QObject::tr("Sales"),
         QObject::tr("What each outlet sells, or its deposits, patients or visits. An outlet with an empty value "
                     "still competes.")},
        Declarations::required);
    declare.rasters(
        {"COVARIATES", QObject::tr("Rasters of demand"),
         QObject::tr("What may drive sales, such as population density or closeness to busy streets. Any CRS and "
                     "pixel size will do.")});
    declare.advanced().added().flag(
        {"NODATA_AS_ZERO", QObject::tr("Read the rasters' nodata as 0"),
         QObject::tr("For grids that hold nodata where nobody lives. The model remembers it.")},
        false);
    declare.fields(
        {"ATTRIBUTES", QObject::tr("Outlets' own attributes"),
         QObject::tr(
             "Fields such as chain, format or floor area. Numbers are used as they are, and text as categories.")});
}

void declare_network(Declarations& declare) {
    declare.field({"OWNER_FIELD", QObject::tr("Owner"),
                   QObject::tr("Whose each outlet is. Plans can then tell your own outlets from competitors'. If "
                               "owners differ in size, give it as an attribute too.")},
                  Declarations::optional);
    declare.field({"ID_FIELD", QObject::tr("Outlet id"),
                   QObject::tr("Names each outlet. Rows with the same id in one period are summed.")},
                  Declarations::optional);
    declare.field({"PERIOD_FIELD", QObject::tr("Period"),
                   QObject::tr("A year, date or label, with a row per outlet and period. Competition is then measured "
                               "from openings and closures, which is far more reliable. Needs the id.")},
                  Declarations::optional);
    declare.fields(
        {"HISTORY_FIELDS", QObject::tr("Earlier sales, a field per period"),
         QObject::tr("For a table with a column per year: the earlier ones, oldest first. The sales field is the "
                     "latest. Blanks before an outlet's first figure or after its last mean that it was not open.")});
    declare.field({"OPENED_FIELD", QObject::tr("Opening date"),
                   QObject::tr("A date or a year. New outlets seldom sell what old ones do. Without it, an outlet's "
                               "age counts from its first period.")},
                  Declarations::optional);
    declare.advanced().text(
        {"AS_OF", QObject::tr("Date of the sales"),
         QObject::tr(
             "A date or a year to count ages to, where no period gives one. By default that of the latest opening.")});
    declare.advanced().features(
        {"STREETS", QObject::tr("Streets"),
         QObject::tr("Lines. Outlets then compete along them, and not across rivers or railways. They should cover the "
                     "whole area. The model remembers them.")},
        compat::lines, Declarations::optional);
    declare.advanced().field({"SPEED_FIELD", QObject::tr("Streets' speed, in km/h"),
                              QObject::tr("With it, travel time counts and not distance. Reports give minutes; a range "
                                          "in metres is at the streets' median speed.")},
                             Declarations::optional, "STREETS");
}

void declare_interaction(Declarations& declare) {
    declare.choice(
        {"INTERACTION", QObject::tr("How outlets affect each other"),
         QObject::tr(
             "By default the strength of competition is estimated, and competition is kept only if the data show it. "
             "Absorption is the published model.")},
        {QObject::tr("Competition, strength estimated"), QObject::tr("Absorption: full competition (δ = −1)"),
         QObject::tr("None (δ = 0)"), QObject::tr("Reflection: full attraction (δ = 1)"),
         QObject::tr("Competition or attraction, estimated")},
        static_cast<int>(gpm::Options().interaction));
}

void declare_scale_and_form(Declarations& declare) {
    declare.advanced().choice(
        {"SCALE", QObject::tr("Scale"),
         QObject::tr("Whether effects add to sales or multiply them. By default the one that fits better.")},
        {QObject::tr("Automatic"), QObject::tr("Linear"), QObject::tr("Logarithmic")},
        static_cast<int>(gpm::Options().scale));
    declare.advanced().choice({"COVARIATE_FORM", QObject::tr("Form of the rasters"),
                               QObject::tr("By default the fit learns over what distance to average each raster, and "
                                           "whether to take its logarithm.")},
                              {QObject::tr("Automatic"), QObject::tr("As given")}, 0);
}

void declare_known_interaction(Declarations& declare) {
    declare.advanced().metres(
        {"INTERACTION_RANGE", QObject::tr("Known range of competition, in metres (φ)"),
         QObject::tr("The distance at which a rival's pull falls to 37%. Estimated unless set.")});
    declare.advanced().number(
        {"INTERACTION_STRENGTH", QObject::tr("Known strength of competition (δ)"),
         QObject::tr("−1: a rival next door takes half of the sales. 0: no effect. Estimated unless set.")},
        {}, gpm::domain(gpm::Parameter::strength));
}

void declare_seed(Declarations& declare) {
    declare.advanced().integer(
        {"SEED", QObject::tr("Random seed"), QObject::tr("The same input and seed give the same output.")},
        gpm::Options().seed, 0, 2'147'483'647);
}

void declare_fit_results(Declarations& declare) {
    declare.report_output(
        {"OUTPUT_HTML_FILE", QObject::tr("Report"), QObject::tr("Says whether to trust the model, and why.")},
        Declarations::by_default);
    declare.model_output({"OUTPUT_MODEL", QObject::tr("Model file"),
                          QObject::tr("For the other algorithms. It holds every outlet's place and sales, so share it "
                                      "only as you would those.")},
                         Declarations::by_default);
    declare.number_output("LOG_LIKELIHOOD", QObject::tr("Log-likelihood"));
    declare.number_output("INTERACTION_STRENGTH", QObject::tr("Strength of competition (δ)"));
    declare.number_output("INTERACTION_RANGE", QObject::tr("Range of competition, in metres (φ)"));
    declare.number_output("INTERACTION_SHAPE", QObject::tr("Shape of competition (α)"));
    declare.number_output("CORRELATION_RANGE", QObject::tr("Reach of local effects, in metres (θ)"));
    declare.number_output("NOISE_SHARE", QObject::tr("Share of noise"));
    declare.number_output("NOISE_VARIANCE", QObject::tr("Variance of an outlet's own luck (σ²)"));
    declare.number_output("LATENT_SD", QObject::tr("Size of local effects (γ)"));
    declare.number_output("INTERACTION_P", QObject::tr("p-value of the competition"));
    declare.number_output("LOO_R2", QObject::tr("Leave-one-out R²"));
    declare.number_output("OUTLETS", QObject::tr("Outlets that compete"));
    declare.number_output("OBSERVED", QObject::tr("Outlets whose sales were used"));
    declare.text_output("FITTED_SCALE", QObject::tr("Scale: linear or log"));
    declare.number_output("RIVAL_WEIGHT", QObject::tr("Weight of other owners' outlets (κ)"));
    declare.number_output("PLACE_R2",
                          QObject::tr("Share of what attributes and age leave unexplained that place explains"));
    declare.number_output("BACKTEST_RATIO",
                          QObject::tr("Backtest: the median opening's sales over its median forecast"));
    declare.number_output("BACKTEST_COVERAGE", QObject::tr("Backtest: share of openings within their 95% interval"));
    declare.text_output("VERDICT", QObject::tr("Verdict: sound, care or poor"));
}

std::optional<double> read_range(const Arguments& given, const QString& id) {
    if (given.number(id) == 0.0)
        fail(QObject::tr("%1 must be above 0. Leave it unset for the default."), given.title(id));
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

OutletFields read_network_fields(const Arguments& given) {
    OutletFields fields{.id = given.field("ID_FIELD"),
                        .owner = given.field("OWNER_FIELD"),
                        .period = given.field("PERIOD_FIELD"),
                        .opened = given.field("OPENED_FIELD")};
    if (const std::optional<QString> date = given.text("AS_OF")) {
        if (!fields.opened) fail(QObject::tr("%1 needs a field of opening dates."), given.title("AS_OF"));
        fields.as_of = decimal_years({date->trimmed().toStdString()}, given.title("AS_OF"))[0];
        if (!gpm::known(*fields.as_of))
            fail(QObject::tr("%1 must be a date such as 2021-06-30, or a year, but is \"%2\"."), given.title("AS_OF"),
                 *date);
    }
    return fields;
}

FitInput::FitInput(const gpm::Options& chosen, const OutletFields& fields, Run& run)
    : options(chosen),
      rows(*run.layers.vector("INPUT"), run),
      layer(read_outlets(rows, fields, run)),
      metric(layer.provenance, run.transforms()),
      covariates(metric, *run.arguments.flag("NODATA_AS_ZERO"), run) {
    run.unit = shown(layer.provenance.volume_field);
    layer.provenance.nodata_as_zero = *run.arguments.flag("NODATA_AS_ZERO");
    for (const RasterInput& raster : run.layers.rasters("COVARIATES"))
        layer.provenance.rasters.push_back(raster.origin);
    layer.outlets.streets = new_streets(layer.outlets.places, layer.provenance, run);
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
    run.say(QObject::tr("Fitted %1 volumes on the %2 scale, with %3."), fit.observed.size(),
            fit.logarithmic ? QObject::tr("logarithmic") : QObject::tr("linear"),
            fit.neighbours == 0 ? QObject::tr("exact algebra")
                                : phrase(QObject::tr("the approximation by blocks (%1 neighbours)"), fit.neighbours));
    tell(fit.notes, run);
    for (const Finding& finding : key_findings(fit)) run.say("%1 %2", finding.heading, finding.text);
    const Finding trust = verdict(fit);
    run.say("%1. %2", trust.heading, trust.text);

    set_numbers(fit, outputs);
    if (outputs.wants("OUTPUT_MODEL")) {
        relate_to(outputs.destination("OUTPUT_MODEL").file(), fitted.model.provenance);
        outputs.write_text("OUTPUT_MODEL", QByteArray::fromStdString(gpm::write_model(fitted.model)));
    }
    if (outputs.wants("OUTPUT_HTML_FILE"))
        outputs.write_text("OUTPUT_HTML_FILE", fit_report(fitted.model, fitted.performance, run.warnings));
    return fitted;
}

}  // namespace potential
