#include "steps/loaded_model.h"

#include <set>

#include "input/attributes.h"
#include "input/spellings.h"
#include "input/street_reader.h"
#include "report/wording.h"

namespace potential {
namespace {

bool same_name(const std::string& attribute, const std::string& name, const Host& host) {
    return folded(attribute, host) == folded(name, host);
}

/// The model's spelling of an owner that the user typed.
std::string known_owner(const gpm::Model& model, const std::string& typed, const std::string& parameter,
                        const Host& host) {
    const gpm::Labels& all = model.fit.outlets.owners;
    const std::set<std::string> owners(all.begin(), all.end());
    if (owners.empty())
        fail("{} is \"{}\", but the model was fitted without an owner field. Fit it again with OWNER_FIELD.", parameter,
             typed);
    std::string spelt = respell({trimmed(typed)}, all, host)[0];
    if (owners.contains(spelt)) return spelt;
    const gpm::Labels names(owners.begin(), owners.end());
    const gpm::Labels plain = folded(names, host);
    const std::string wanted = folded(typed, host);
    gpm::Labels alike;
    for (Index k = 0; k < names.size(); ++k) {
        if (plain[k].find(wanted) != std::string::npos) alike.push_back(names[k]);
    }
    fail("{}: no outlet has the owner \"{}\". The field \"{}\" holds {}.", parameter, typed,
         model.provenance.owner_field, listed(alike.empty() ? names : alike, 30));
}

std::optional<std::string> read_owner(const gpm::Model& model, const Run& run) {
    const std::optional<std::string> owner = run.arguments.text("OWNER");
    return owner ? std::optional(known_owner(model, *owner, "OWNER", run.host)) : std::nullopt;
}

gpm::Model with_merger(gpm::Model model, const Run& run) {
    const Arguments& arguments = run.arguments;
    const std::optional<std::string> others = arguments.text("MERGE_WITH");
    if (!others) return model;
    const std::optional<std::string> owner = read_owner(model, run);
    if (!owner) fail("{} needs {} too.", arguments.title("MERGE_WITH"), arguments.title("OWNER"));
    model.fit.merged = {*owner};
    for (const std::string& other : split(*others, '|')) {
        if (!trimmed(other).empty()) model.fit.merged.push_back(known_owner(model, other, "MERGE_WITH", run.host));
    }
    return model;
}

/// Field, value, field, value... On the command line they are one text, in which a value may itself hold commas.
gpm::Labels new_outlet_items(const std::vector<gpm::Attribute>& attributes, const Run& run) {
    if (!run.arguments.has("NEW_OUTLET")) return {};
    if (const std::optional<gpm::Labels> list = run.arguments.list("NEW_OUTLET")) return *list;
    gpm::Labels items;
    for (const std::string& part : split(*run.arguments.text("NEW_OUTLET"), ',')) {
        const bool is_field = std::any_of(attributes.begin(), attributes.end(),
                                          [&](const gpm::Attribute& a) { return same_name(a.name, part, run.host); });
        if (!items.empty() && items.size() % 2 == 0 && !is_field && part.starts_with(' ')) {
            items.back() += ',' + part;
        } else {
            items.push_back(part);
        }
    }
    return items;
}

gpm::Model read_model_file(const Run& run) {
    const std::string file = run.arguments.text("MODEL").value_or("");
    const Json read = run.host.ask("read_file", {{"path", file}, {"most", gpm::max_model_bytes}});
    if (read.is_string()) fail("The model file \"{}\" cannot be read: {}.", file, read.get<std::string>());
    if (read.is_null())
        fail("\"{}\" is not a Spatial Potential model file, which is a plain file of at most 1 GB.", file);
    try {
        gpm::Model model = gpm::read_model(bytes_of(read));
        // The engine can do without these, but layers cannot be written without them.
        const gpm::Outlets& outlets = model.fit.outlets;
        if (outlets.ids.empty() || outlets.coordinates.empty() ||
            !std::all_of(outlets.coordinates.begin(), outlets.coordinates.end(), located)) {
            fail("The model file is damaged. Its outlets lack ids or coordinates. Fit the model again.");
        }
        return model;
    } catch (const gpm::Error& error) {
        fail("\"{}\": {}", file, error.what());
    }
}

}  // namespace

void declare_model(Declarations& declare) {
    declare.model_file(
        {"MODEL", "Model file", "The file that \"Map the potential from outlets\" or \"Fit a model\" saved."});
    declare.advanced().features(
        {"STREETS", "Streets",
         "The model finds the streets that it was fitted with, so give them only if they have moved or changed. If it "
         "was fitted without streets, only \"Catchments and market share\" can use any."},
        Declarations::lines, Declarations::optional);
}

void declare_owner(Declarations& declare) {
    declare.owner({"OWNER", "Your name in the owner field",
                   "Says which outlets are yours, so that only their losses count against a plan. Choose your name as "
                   "it stands in the owner field. If you leave it empty, every outlet's losses count, and a new outlet "
                   "competes as a newcomer's would."});
    declare.advanced().text({"MERGE_WITH", "Other owners that are now yours",
                             "Use this to plan after a merger. These owners' outlets count as yours, and compete with "
                             "yours as outlets of one chain do. Put | between several names, as in South|East."});
}

void declare_model_and_new_outlet(Declarations& declare) {
    declare_model(declare);
    declare_owner(declare);
    declare_new_outlet(declare);
}

void declare_new_outlet(Declarations& declare) {
    declare.advanced().rasters({"COVARIATES", "Rasters of demand",
                                "The model finds the rasters that it was fitted with, so give them only if they have "
                                "moved or you want other values, such as next year's population. Unchanged rasters may "
                                "be in any order. Changed ones must be in the order of the fit."});
    declare.advanced().pairs({"NEW_OUTLET", "Attributes of the new outlet",
                              "Says what kind of outlet you would open. Give a field and its value in each row, such "
                              "as floor_area and 400. Whatever you leave out is taken from your typical outlet."},
                             {"Field", "Value"});
    declare.advanced().number(
        {"YEARS_OPEN", "Age of the new outlet, in years",
         "New outlets take time to build up their sales, so forecasts are for a certain age. If you leave it empty, "
         "that is 3 years, or the oldest known age if that is less. A point's own years_open field overrides it. It "
         "has no effect if the model knows no ages."},
        {}, {0, 500});
}

void declare_rasters_to_show(Declarations& declare) {
    declare.advanced().rasters({"COVARIATES", "Rasters of demand",
                                "Here a raster is only a background for the report's maps. If you leave it empty, the "
                                "first one that the model was fitted with is drawn."});
}

void declare_new_demand_share(Declarations& declare) {
    declare.advanced().number({"NEW_DEMAND_SHARE", "Known share of new demand",
                               "Set this if you know how much of a new outlet's sales comes from no other outlet. With "
                               "0.2, a fifth is new and the rest is taken from others. Use 0 for patients, who are all "
                               "registered somewhere already. If you leave it empty, the model works it out."},
                              {}, {0, 1});
}

gpm::Model load_model(Run& run, bool uses_streets_itself, const Rows* lone_sites) {
    gpm::Model model = read_model_file(run);
    run.unit = model.provenance.unit_or_field();
    if (model.provenance.streets) {
        auto& streets = model.fit.outlets.streets;
        // Either of these changes the competition that the fit has kept.
        if (lone_sites != nullptr && !run.arguments.has("MERGE_WITH") && !run.arguments.has("NEW_DEMAND_SHARE"))
            streets = streets_around(*lone_sites, model, run);
        if (!streets) streets = streets_for_model(model, run);
    } else if (run.arguments.has("STREETS") && !uses_streets_itself) {
        fail("The model was fitted without streets. Leave STREETS empty, or fit it again with them.");
    }
    if (!gpm::known(model.fit.typical_error)) gpm::assess_places(model.fit, run.progress.silent());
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
      metric_(model_.provenance, run.host),
      covariates_(std::move(covariates)),
      new_outlet_(gpm::typical_attributes(model_.fit.outlets)),
      years_open_(gpm::default_age(fit().outlets)) {
    describe_new_outlet();
}

LoadedModel::LoadedModel(gpm::Model model, Use use, Run& run)
    : run_(run),
      model_(with_merger(std::move(model), run)),
      metric_(model_.provenance, run.host),
      covariates_(use == with_new_outlet ? Covariates(model_, metric_, run) : Covariates()),
      owner_(read_owner(model_, run)),
      new_outlet_(gpm::typical_attributes(model_.fit.outlets, owner_)),
      years_open_(gpm::default_age(fit().outlets)) {
    if (use == with_new_outlet) read_new_outlet();
}

void LoadedModel::read_new_outlet() {
    years_open_ = run_.arguments.number("YEARS_OPEN").value_or(years_open_);
    if (run_.arguments.has("YEARS_OPEN") && !has_ages(fit()))
        run_.say("The model knows no ages, so YEARS_OPEN does nothing.");
    const gpm::Labels items = new_outlet_items(new_outlet_, run_);
    if (items.size() % 2 != 0 && !items.back().empty())
        fail("NEW_OUTLET must be pairs of field and value, but \"{}\" has no value.", items.back());
    for (Index k = 0; k + 1 < items.size(); k += 2) {
        if (!trimmed(items[k + 1]).empty()) set_attribute(items[k], trimmed(items[k + 1]));
    }
    describe_new_outlet();
}

void LoadedModel::describe_new_outlet() {
    const auto assume = [&](const std::string& text) { run_.say("{}", assumptions_.emplace_back(text)); };
    if (has_ages(fit()))
        assume(phrase("The forecasts are for an outlet that has been open for {} years.", years_open_));
    if (!owner_ && fit().interacts() && fit().estimate.decay.rival_weight < 1)
        assume("No owner is given, so a new outlet that names none competes as a newcomer's.");
    gpm::Labels described;
    for (const gpm::Attribute& a : new_outlet_) {
        const std::string text = a.name + " = " + (a.is_category() ? a.labels[0] : significant(a.numbers[0], 8));
        if (std::find(described.begin(), described.end(), text) == described.end()) described.push_back(text);
    }
    if (described.empty()) return;
    assume(phrase(owner_ ? "A new outlet has {}. What was not given is the median or commonest among your own outlets."
                         : "A new outlet has {}. What was not given is the median or commonest among all outlets.",
                  joined(described, "; ")));
}

void LoadedModel::set_attribute(const std::string& name, const std::string& value) {
    gpm::Labels names;
    bool found = false;
    for (Index a = 0; a < new_outlet_.size(); ++a) {
        gpm::Attribute& attribute = new_outlet_[a];
        names.push_back(attribute.name);
        if (!same_name(attribute.name, name, run_.host)) continue;
        found = true;
        if (attribute.is_category()) {
            attribute.labels = respell({value}, fit().outlets.attributes[a].labels, run_.host);
            check_labels(a, attribute.labels);
        } else if (const double number = read_measure(value, "NEW_OUTLET", run_.host); gpm::known(number)) {
            attribute.numbers = {number};
            check_numbers(a, attribute.numbers);
        } else {
            fail("NEW_OUTLET: \"{}\" needs a plain number, but is \"{}\".", name, value);
        }
    }
    if (!found)
        fail("NEW_OUTLET: the model has no attribute \"{}\". Its attributes are: {}.", name,
             names.empty() ? "none" : listed(names));
}

void LoadedModel::check_labels(Index attribute, const gpm::Labels& labels) const {
    gpm::Labels unseen;
    for (const std::string& label : std::set(labels.begin(), labels.end())) {
        if (!gpm::knows_label(fit(), attribute, label)) unseen.push_back(label);
    }
    if (unseen.empty()) return;
    const bool shrunk = fit().options.kinds == gpm::Kinds::automatic && fit().options.intercept;
    run_.warn(shrunk ? "The fit saw no sales for {} in \"{}\". Such an outlet is taken to be like the average "
                       "category, and its interval is wider."
                     : "The fit saw no sales for {} in \"{}\". Such an outlet is taken to be like the rare categories, "
                       "or if there were none, like the commonest.",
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
    run_.warn(
        "For some new outlets, \"{}\" is beyond the range at today's outlets, {} to {}: {}, such as {}. The model has "
        "seen nothing like them, so their forecasts may be far off.",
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

void LoadedModel::warn_if_unreliable() const {
    const Finding trust = verdict(fit());
    if (trust.tone == Tone::bad || backtest_missed(fit())) run_.warn("{}. {}", trust.heading, trust.text);
    if (const std::string missed = missed_kind(fit(), owner_); !missed.empty()) run_.warn("{}", missed);
    for (const gpm::Note& note : fit().notes) {
        if (note.notice == gpm::Notice::interaction_range_high) tell({note}, run_);
    }
}

}  // namespace potential
