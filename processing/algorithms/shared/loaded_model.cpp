#include "algorithms/shared/loaded_model.h"

#include <QFile>

#include <set>

#include "input/attributes.h"
#include "input/spellings.h"
#include "input/street_reader.h"
#include "report/wording.h"

namespace potential {
namespace {

bool same_name(const std::string& attribute, const QString& name) {
    return folded(shown(attribute)) == folded(name);
}

/// The model's spelling of an owner that the user typed.
std::string known_owner(const gpm::Model& model, const QString& typed, const QString& parameter) {
    const gpm::Labels& all = model.fit.outlets.owners;
    const std::set<std::string> owners(all.begin(), all.end());
    if (owners.empty())
        fail(QObject::tr(
                 "%1 is \"%2\", but the model was fitted without an owner field. Fit it again with OWNER_FIELD."),
             parameter, typed);
    std::string spelt = respell({typed.trimmed().toStdString()}, all)[0];
    if (owners.contains(spelt)) return spelt;
    gpm::Labels alike;
    std::copy_if(owners.begin(), owners.end(), std::back_inserter(alike),
                 [&](const std::string& owner) { return folded(shown(owner)).contains(folded(typed)); });
    fail(QObject::tr("%1: no outlet has the owner \"%2\". The field \"%3\" holds %4."), parameter, typed,
         model.provenance.owner_field, listed(alike.empty() ? gpm::Labels(owners.begin(), owners.end()) : alike, 30));
}

std::optional<std::string> read_owner(const gpm::Model& model, const Arguments& arguments) {
    const std::optional<QString> owner = arguments.text("OWNER");
    return owner ? std::optional(known_owner(model, *owner, "OWNER")) : std::nullopt;
}

gpm::Model with_merger(gpm::Model model, const Arguments& arguments) {
    const std::optional<QString> others = arguments.text("MERGE_WITH");
    if (!others) return model;
    const std::optional<std::string> owner = read_owner(model, arguments);
    if (!owner) fail(QObject::tr("%1 needs %2 too."), arguments.title("MERGE_WITH"), arguments.title("OWNER"));
    model.fit.merged = {*owner};
    for (const QString& other : others->split('|')) {
        if (!other.trimmed().isEmpty()) model.fit.merged.push_back(known_owner(model, other, "MERGE_WITH"));
    }
    return model;
}

/// Field, value, field, value... On the command line they are one text, in which a value may itself hold commas.
QStringList new_outlet_items(const QVariant& given, const std::vector<gpm::Attribute>& attributes) {
    QStringList items;
    if (is_list(given)) {
        for (const QVariant& item : given.toList())
            items << (is_list(item) ? item.toStringList() : QStringList(item.toString()));
        return items;
    }
    for (const QString& part : given.toString().split(',')) {
        const bool is_field = std::any_of(attributes.begin(), attributes.end(),
                                          [&](const gpm::Attribute& a) { return same_name(a.name, part); });
        if (!items.empty() && items.size() % 2 == 0 && !is_field && part.startsWith(' ')) {
            items.back() += ',' + part;
        } else if (given.isValid()) {
            items << part;
        }
    }
    return items;
}

gpm::Model read_model_file(const Run& run) {
    QFile file(run.arguments.text("MODEL").value_or(QString()));
    if (!file.open(QIODevice::ReadOnly))
        fail(QObject::tr("The model file \"%1\" cannot be read: %2."), file.fileName(), file.errorString());
    if (file.isSequential() || file.size() > static_cast<qint64>(gpm::max_model_bytes)) {
        fail(QObject::tr("\"%1\" is not a Spatial Potential model file, which is a plain file of at most 1 GB."),
             file.fileName());
    }
    const QByteArray text = file.read(file.size());
    try {
        gpm::Model model = gpm::read_model({text.constData(), static_cast<Index>(text.size())});
        // The engine can do without these, but layers cannot be written without them.
        const gpm::Outlets& outlets = model.fit.outlets;
        if (outlets.ids.empty() || outlets.coordinates.empty() ||
            !std::all_of(outlets.coordinates.begin(), outlets.coordinates.end(), located)) {
            fail(QObject::tr("The model file is damaged. Its outlets lack ids or coordinates."));
        }
        return model;
    } catch (const gpm::Error& error) {
        fail("\"%1\": %2", file.fileName(), std::string(error.what()));
    }
}

}  // namespace

void declare_model(Declarations& declare) {
    declare.model_file({"MODEL", QObject::tr("Model file"),
                        QObject::tr("Made by \"Fit a model\" or by \"Map the potential from outlets\".")});
    declare.advanced().features(
        {"STREETS", QObject::tr("Streets"),
         QObject::tr(
             "By default those of the fit. Only catchments can use streets with a model that was fitted without.")},
        compat::lines, Declarations::optional);
}

void declare_owner(Declarations& declare) {
    declare.text({"OWNER", QObject::tr("Your name in the owner field"),
                  QObject::tr("The owner field's value for your own outlets. If unset, what any outlet loses counts "
                              "against the gain, and a new outlet competes as a newcomer's.")});
    declare.advanced().text({"MERGE_WITH", QObject::tr("Other owners that are now yours"),
                             QObject::tr("For a merger. Separate several with |. Their outlets count as yours, and "
                                         "from now on compete with yours as one owner's do.")});
}

void declare_model_and_new_outlet(Declarations& declare) {
    declare_model(declare);
    declare_owner(declare);
    declare_new_outlet(declare);
}

void declare_new_outlet(Declarations& declare) {
    declare.advanced().rasters(
        {"COVARIATES", QObject::tr("Rasters of demand"),
         QObject::tr("By default those that the model was fitted with. They may be given in any order; one with other "
                     "values, such as next year's population, is taken in the order given.")});
    declare.pairs({"NEW_OUTLET", QObject::tr("Attributes of the new outlet"),
                   QObject::tr("Field and value. An attribute that is not given is that of your typical outlet.")},
                  {QObject::tr("Field"), QObject::tr("Value")});
    declare.number({"YEARS_OPEN", QObject::tr("Years that the new outlet has been open"),
                    QObject::tr("By default 3, or the oldest known age if less. A point's own years_open field "
                                "overrides it. It does nothing in a model without ages.")},
                   {}, {0, 500});
}

void declare_new_demand_share(Declarations& declare) {
    declare.advanced().number(
        {"NEW_DEMAND_SHARE", QObject::tr("Known share of new demand"),
         QObject::tr("The part of a new outlet's sales, from 0 to 1, that comes from no other outlet: 0 "
                     "for patients, who are all registered already. The model's own unless set.")},
        {}, {0, 1});
}

gpm::Model load_model(Run& run, bool uses_streets_itself) {
    gpm::Model model = read_model_file(run);
    run.unit = shown(model.provenance.volume_field);
    if (model.provenance.streets) {
        model.fit.outlets.streets = streets_for_model(model, run);
    } else if (run.arguments.has("STREETS") && !uses_streets_itself) {
        fail(QObject::tr("The model was fitted by straight lines. Leave STREETS empty, or fit it again with them."));
    }
    return model;
}

Area outlets_area(const MetricCrs& metric, const gpm::Outlets& outlets, double max_cells, Run& run) {
    Area area(metric, {outlets.coordinates, std::fmax(gpm::spacing(outlets.places), 1), max_cells}, run);
    if (outlets.streets) check_cover(*outlets.streets, metric.places(area.probes(), area.grid().crs), run);
    return area;
}

LoadedModel::LoadedModel(gpm::Model model, Covariates covariates, Run& run)
    : run_(run),
      model_(std::move(model)),
      metric_(model_.provenance, run.transforms()),
      covariates_(std::move(covariates)),
      new_outlet_(gpm::typical_attributes(model_.fit.outlets)),
      years_open_(gpm::default_age(fit().outlets)) {
    describe_new_outlet();
}

LoadedModel::LoadedModel(gpm::Model model, Use use, Run& run)
    : run_(run),
      model_(with_merger(std::move(model), run.arguments)),
      metric_(model_.provenance, run.transforms()),
      covariates_(use == with_new_outlet ? Covariates(model_, metric_, run) : Covariates()),
      owner_(read_owner(model_, run.arguments)),
      new_outlet_(gpm::typical_attributes(model_.fit.outlets, owner_)),
      years_open_(gpm::default_age(fit().outlets)) {
    if (use == with_new_outlet) read_new_outlet();
}

void LoadedModel::read_new_outlet() {
    years_open_ = run_.arguments.number("YEARS_OPEN").value_or(years_open_);
    if (run_.arguments.has("YEARS_OPEN") && !has_ages(fit()))
        run_.say(QObject::tr("The model knows no ages, so YEARS_OPEN does nothing."));
    const QStringList items = new_outlet_items(run_.arguments.value("NEW_OUTLET"), new_outlet_);
    if (items.size() % 2 != 0 && !items.back().isEmpty())
        fail(QObject::tr("NEW_OUTLET must be pairs of field and value, but \"%1\" has no value."), items.back());
    for (int k = 0; k + 1 < items.size(); k += 2) {
        if (!items[k + 1].trimmed().isEmpty()) set_attribute(items[k], items[k + 1].trimmed());
    }
    describe_new_outlet();
}

void LoadedModel::describe_new_outlet() const {
    if (has_ages(fit()))
        run_.say(QObject::tr("The forecasts are for an outlet that has been open for %1 years."), years_open_);
    if (!owner_ && fit().interacts() && fit().estimate.decay.rival_weight < 1)
        run_.say(QObject::tr("No owner is given, so a new outlet that names none competes as a newcomer's."));
    QStringList described;
    for (const gpm::Attribute& a : new_outlet_)
        described << shown(a.name) + " = " +
                         (a.is_category() ? shown(a.labels[0]) : QString::number(a.numbers[0], 'g', 8));
    described.removeDuplicates();
    if (described.empty()) return;
    run_.say(
        owner_ ? QObject::tr(
                     "The new outlet has %1. What was not given is the median or commonest among your own outlets.")
               : QObject::tr("The new outlet has %1. What was not given is the median or commonest among all outlets."),
        described.join("; "));
}

void LoadedModel::set_attribute(const QString& name, const QString& value) {
    gpm::Labels names;
    bool found = false;
    for (Index a = 0; a < new_outlet_.size(); ++a) {
        gpm::Attribute& attribute = new_outlet_[a];
        names.push_back(attribute.name);
        if (!same_name(attribute.name, name)) continue;
        found = true;
        if (attribute.is_category()) {
            attribute.labels = respell({value.toStdString()}, fit().outlets.attributes[a].labels);
            check_labels(a, attribute.labels);
        } else if (const double number = read_measure(value, "NEW_OUTLET"); gpm::known(number)) {
            attribute.numbers = {number};
            check_numbers(a, attribute.numbers);
        } else {
            fail(QObject::tr("NEW_OUTLET: \"%1\" needs a plain number, but is \"%2\"."), name, value);
        }
    }
    if (!found)
        fail(QObject::tr("NEW_OUTLET: the model has no attribute \"%1\". Its attributes are: %2."), name,
             names.empty() ? QObject::tr("none") : listed(names));
}

void LoadedModel::check_labels(Index attribute, const gpm::Labels& labels) const {
    gpm::Labels unseen;
    for (const std::string& label : std::set(labels.begin(), labels.end())) {
        if (!gpm::knows_label(fit(), attribute, label)) unseen.push_back(label);
    }
    if (unseen.empty()) return;
    const bool shrunk = fit().options.kinds == gpm::Kinds::automatic && fit().options.intercept;
    run_.warn(shrunk ? QObject::tr("The fit saw no sales for %1 in \"%2\". Such an outlet is taken to be like the "
                                   "average category, and its interval is wider.")
                     : QObject::tr("The fit saw no sales for %1 in \"%2\". Such an outlet is taken to be like the rare "
                                   "categories, or if there were none, like the commonest."),
              listed(unseen, 5), new_outlet_[attribute].name);
}

void LoadedModel::check_numbers(Index attribute, const gpm::Values& numbers) const {
    gpm::Interval seen;
    for (const Index i : fit().observed) {
        const double value = fit().outlets.attributes[attribute].numbers[i];
        seen = {std::fmin(seen.low, value), std::fmax(seen.high, value)};
    }
    const auto is_beyond = [&](double value) { return value < seen.low || value > seen.high; };
    const auto first = std::find_if(numbers.begin(), numbers.end(), is_beyond);
    if (first == numbers.end()) return;
    run_.warn(QObject::tr("New outlets whose \"%1\" is beyond the range at today's outlets, %2 to %3: %4, such as %5. "
                          "Their forecasts are extrapolated, and may be far off."),
              new_outlet_[attribute].name, seen.low, seen.high,
              static_cast<Index>(std::count_if(first, numbers.end(), is_beyond)), *first);
}

gpm::Sites LoadedModel::sites(const Coordinates& coordinates, const Crs& crs) {
    return {metric_.places(coordinates, crs),
            covariates_.at(coordinates, crs, fit().forms),
            new_outlet_,
            {owner_.value_or("")},
            {years_open_}};
}

void LoadedModel::remind() const {
    const Finding trust = verdict(fit());
    if (trust.tone == Tone::bad || backtest_missed(fit())) run_.warn("%1. %2", trust.heading, trust.text);
    for (const gpm::Note& note : fit().notes) {
        if (note.notice == gpm::Notice::interaction_range_high) tell({note}, run_);
    }
}

}  // namespace potential
