// The part of LoadedModel that reads a layer's points as new outlets.
#include <map>

#include "input/attributes.h"
#include "input/spellings.h"
#include "input/street_reader.h"
#include "report/wording.h"
#include "steps/loaded_model.h"

namespace potential {
namespace {

bool is_given(double value) {
    return gpm::known(value);
}
bool is_given(const std::string& label) {
    return !label.empty();
}

/// `defaults` has a value for each, or one for all.
template <class T>
std::vector<T> filled(std::vector<T> values, const std::vector<T>& defaults) {
    for (Index i = 0; i < values.size(); ++i) {
        if (!is_given(values[i])) values[i] = defaults[defaults.size() == 1 ? 0 : i];
    }
    return values;
}

}  // namespace

bool has_covariates(const gpm::Sites& sites, Index i) {
    return gpm::known(sites.places[i].x) &&
           std::all_of(sites.covariates.begin(), sites.covariates.end(),
                       [&](const gpm::Values& values) { return gpm::known(values[i]); });
}

int LoadedModel::attribute_field(const Rows& rows, const std::string& name) const {
    const int field = rows.find(name);
    if (field < 0 || field == find_field(rows.fields(), name, run_.host)) return field;
    const bool is_shared = std::any_of(new_outlet_.begin(), new_outlet_.end(), [&](const gpm::Attribute& other) {
        return other.name != name && rows.find(other.name) == field;
    });
    if (!is_shared) return field;
    run_.warn(
        "The field \"{}\" may be \"{}\" cut short, or another attribute, so it is not used for that. Save the points "
        "as a GeoPackage with the full names.",
        rows.fields()[field].name, name);
    return -1;
}

gpm::Sites LoadedModel::at_points(const Rows& rows) {
    const Coordinates coordinates = rows.points();
    if (rows.crs().is_valid()) {
        check_coordinates(coordinates, rows.crs(), rows.title(), run_);
    } else if (metric_.crs().is_valid()) {
        if (!metric_.crs().is_geographic) check_coordinates(coordinates, {}, rows.title(), run_);
        run_.warn("{} is taken to be in the outlets' CRS.", rows.title());
    }
    gpm::Sites found = sites(coordinates, rows.crs());
    if (const auto& streets = fit().outlets.streets)
        check_street_access(*streets, found.places, phrase("points of {}", rows.title()), run_);
    return found;
}

gpm::Labels LoadedModel::owners_of(const Rows& rows, const std::string& owner_field) const {
    const std::string& name =
        owner_field.empty() || model_.provenance.owner_field.empty() ? model_.provenance.owner_field : owner_field;
    const int field = name.empty() ? -1 : rows.find(name);
    return field < 0 ? gpm::Labels() : respell(rows.labels(field), fit().outlets.owners, run_.host);
}

void LoadedModel::read_own_values(const Rows& rows, gpm::Sites& sites) const {
    const auto use = [&](int field) {
        if (field >= 0)
            run_.say("{}: each point's own \"{}\" is used where it has one.", rows.title(), rows.fields()[field].name);
        return field >= 0;
    };
    for (Index a = 0; a < sites.attributes.size(); ++a) {
        gpm::Attribute& attribute = sites.attributes[a];
        const int field = attribute_field(rows, attribute.name);
        if (!use(field)) continue;
        if (attribute.is_category()) {
            attribute.labels =
                filled(respell(rows.labels(field), fit().outlets.attributes[a].labels, run_.host), attribute.labels);
            check_labels(a, attribute.labels);
        } else {
            attribute.numbers = filled(read_measures(rows, field), attribute.numbers);
            check_numbers(a, attribute.numbers);
        }
    }
    if (const int field = find_field(rows.fields(), "years_open", run_.host); has_ages(fit()) && use(field))
        sites.ages = filled(rows.numbers(field), sites.ages);
}

gpm::Sites LoadedModel::sites(const Rows& rows, const std::string& owner_field) {
    gpm::Sites result = at_points(rows);
    read_own_values(rows, result);
    const gpm::Labels owners = owners_of(rows, owner_field);
    if (!owner_ && !owners.empty()) {
        run_.say("Each point's own \"{}\" says whose outlet it would be.", model_.provenance.owner_field);
        result.owners = owners;
    }
    return result;
}

bool LoadedModel::is_own(const std::string& owner) const {
    return owner == owner_ || std::find(fit().merged.begin(), fit().merged.end(), owner) != fit().merged.end();
}

gpm::Sites LoadedModel::rivals(const Rows& rows, const std::string& owner_field) {
    gpm::Sites result = at_points(rows);
    result.owners = owners_of(rows, owner_field);
    result.owners.resize(rows.size());
    result.ages = {gpm::default_age(fit().outlets)};
    std::map<std::string, std::vector<gpm::Attribute>> typical;
    for (gpm::Attribute& attribute : result.attributes) attribute = {.name = attribute.name};
    for (const std::string& owner : result.owners) {
        if (is_own(owner))
            fail(
                "{} has a point whose owner is \"{}\", which is you. Check OWNER, or give it as an opening of your "
                "own.",
                rows.title(), owner);
        if (!typical.contains(owner)) typical[owner] = gpm::typical_attributes(fit().outlets, owner);
        for (Index a = 0; a < result.attributes.size(); ++a) {
            const gpm::Attribute& value = typical[owner][a];
            if (value.is_category()) result.attributes[a].labels.push_back(value.labels[0]);
            if (!value.is_category()) result.attributes[a].numbers.push_back(value.numbers[0]);
        }
    }
    read_own_values(rows, result);
    return result;
}

}  // namespace potential
