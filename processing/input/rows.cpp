#include "input/rows.h"

#include <qgsexception.h>
#include <qgsfeatureiterator.h>
#include <qgsgeometry.h>

#include <QRegularExpression>
#include <unordered_set>

#include "gpm/numbers.h"
#include "input/codes.h"
#include "input/spellings.h"

namespace potential {
namespace {

/// The field that is named by one of these words, perhaps with a word before or a unit after. -1 unless there is one.
int coordinate_field(const QgsFields& fields, const QString& words) {
    for (const QString& pattern : {"^(" + words + ")$", "^(.*[_ .])?(" + words + R"()(_?dd|_?deg|_?wgs84| ?\(.*)?$)"}) {
        const QRegularExpression expression(pattern);
        std::vector<int> found;
        for (int k = 0; k < fields.size(); ++k) {
            if (folded(fields[k].name()).contains(expression)) found.push_back(k);
        }
        if (found.size() == 1) return found[0];
    }
    return -1;
}

/// Empty unless both are numbers. Degrees have no thousands, so a comma is a decimal one.
QgsGeometry point_at(const QVariant& longitude, const QVariant& latitude) {
    const auto degrees = [](const QVariant& value) {
        bool valid = false;
        const double read = value.toString()
                                .normalized(QString::NormalizationForm_KC)
                                .replace(',', '.')
                                .replace(QChar(0x2212), '-')
                                .remove(QChar(0xB0))
                                .toDouble(&valid);
        return valid && !value.isNull() ? read : gpm::unknown;
    };
    const Coordinate at{degrees(longitude), degrees(latitude)};
    return located(at) ? QgsGeometry::fromPointXY(QgsPointXY(at[0], at[1])) : QgsGeometry();
}

bool is_number(const QVariant& value) {
    const int type = value.userType();
    return type == QMetaType::Double || type == QMetaType::Int || type == QMetaType::LongLong ||
           type == QMetaType::Bool || type == QMetaType::Float || type == QMetaType::UInt ||
           type == QMetaType::ULongLong;
}

/// As the empty rows of a spreadsheet are.
bool is_blank(const QgsFeature& feature) {
    const QgsAttributes values = feature.attributes();
    return !feature.hasGeometry() && !values.empty() &&
           std::all_of(values.begin(), values.end(),
                       [](const QVariant& value) { return value.isNull() || value.toString().trimmed().isEmpty(); });
}

bool transformed(QgsGeometry& geometry, const QgsCoordinateTransform& transform) {
    // A long straight side is a curve in another CRS.
    if (geometry.type() != compat::point_geometry)
        geometry = geometry.densifyByDistance(std::max(geometry.length() / 50, 1e-9));
    try {
        geometry.transform(transform);
        return true;
    } catch (const QgsCsException&) {
        return false;
    }
}

}  // namespace

int find_field(const QgsFields& fields, const QString& name) {
    if (const int exact = fields.indexFromName(name); exact >= 0) return exact;
    for (int k = 0; k < fields.size(); ++k) {
        if (folded(fields[k].name()) == folded(name)) return k;
    }
    return -1;
}

Rows::Rows(const VectorInput& input, Run& run)
    : run_(run), fields_(input.source->fields()), crs_(input.crs), title_(input.title) {
    const auto check_count = [&](double count) {
        if (count > gpm::max_outlets)
            fail(QObject::tr("%1 has more than %2 features, which is the limit. Work on one region at a time."), title_,
                 gpm::max_outlets);
    };
    check_count(static_cast<double>(input.source->featureCount()));
    QgsFeatureIterator iterator = input.source->getFeatures(QgsFeatureRequest(), compat::skip_validity_checks);
    const bool is_table = input.source->wkbType() == compat::Wkb::NoGeometry;
    const int longitude = coordinate_field(fields_, "longitude|long|lon|lng");
    const int latitude = coordinate_field(fields_, "latitude|lat");
    if (is_table) crs_ = Crs("EPSG:4326");
    for (QgsFeature feature; iterator.nextFeature(feature);) {
        if (is_table && (longitude < 0 || latitude < 0))
            fail(QObject::tr("%1 is a table without geometry. %2"), title_, loading_advice(input, feature));
        if (is_table) feature.setGeometry(point_at(feature.attribute(longitude), feature.attribute(latitude)));
        if (is_blank(feature)) continue;
        features_.push_back(feature);
        check_count(static_cast<double>(features_.size()));
        if (features_.size() % 1024 == 0) run.progress.check();
    }
    text_ = TextFile(input);
    text_.check_dropped(features_, title_, run);
    if (features_.empty())
        fail(QObject::tr("%1 has no features. Check its filter, and whether only selected features are used."), title_);
}

int Rows::find(const QString& name) const {
    constexpr int longest_in_shapefile = 10;
    const int whole = find_field(fields_, name);
    return whole >= 0 ? whole : find_field(fields_, name.left(longest_in_shapefile));
}

int Rows::field(const std::optional<FieldName>& chosen) const {
    if (!chosen) return -1;
    const int position = find_field(fields_, chosen->name);
    if (position < 0)
        fail(QObject::tr("%1: there is no field \"%2\". The layer's fields are %3. %4"), chosen->parameter,
             chosen->name, listed(fields_.names(), 30), header_advice());
    return position;
}

gpm::Values Rows::numbers(int field) const {
    const QString name = fields_[field].name();
    if (const std::optional<QString> value = text_.doubtful_point(features_, field)) {
        fail(QObject::tr("In the field \"%1\", the value \"%2\" is ambiguous: its point may separate thousands or "
                         "decimals. Remove the thousands marks, or save the file with commas between its fields."),
             name, *value);
    }
    gpm::Values values = as_written(field);
    if (const Codes codes = forget_field_codes(values); codes.count > 0)
        run_.warn(
            QObject::tr(
                "Values of \"%1\" that look like a code for missing data, such as %2: %3. They count as unknown."),
            name, codes.text(), codes.count);
    return values;
}

gpm::Values Rows::as_written(int field) const {
    const QString name = fields_[field].name();
    if (fields_[field].isDateOrTime())
        fail(QObject::tr("The field \"%1\" holds dates, where numbers are needed."), name);
    const bool numeric = std::all_of(features_.begin(), features_.end(), [&](const QgsFeature& feature) {
        return feature.attribute(field).isNull() || is_number(feature.attribute(field));
    });
    if (!numeric) {
        try {
            return gpm::read_numbers(labels(field));
        } catch (const gpm::Error& error) {
            fail(QObject::tr("In the field \"%1\": %2"), name, std::string(error.what()));
        }
    }
    gpm::Values values;
    for (const QgsFeature& feature : features_) {
        const QVariant value = feature.attribute(field);
        if (std::isinf(values.emplace_back(value.isNull() ? gpm::unknown : value.toDouble()))) {
            fail(QObject::tr("In the field \"%1\", feature %2 is infinite."), name, QString::number(feature.id()));
        }
    }
    return values;
}

gpm::Labels Rows::labels(int field) const {
    gpm::Labels values;
    for (const QgsFeature& feature : features_) {
        const QVariant value = feature.attribute(field);
        // 100000.0 and 100000 are one id, though Qt would write the first as 1e+05.
        const bool whole = value.userType() == QMetaType::Double && std::abs(value.toDouble()) < 1e15 &&
                           value.toDouble() == std::floor(value.toDouble());
        const QString text = whole ? QString::number(value.toLongLong()) : value.toString().trimmed();
        values.push_back(value.isNull() ? std::string() : text.toStdString());
    }
    return values;
}

gpm::Labels Rows::names() const {
    for (const char* name : {"id", "name", "code"}) {
        const int position = find_field(fields_, name);
        if (position < 0) continue;
        gpm::Labels values = labels(position);
        const std::unordered_set<std::string> different(values.begin(), values.end());
        if (different.size() == values.size()) return values;
    }
    gpm::Labels ids;
    for (const QgsFeature& feature : features_) ids.push_back(std::to_string(feature.id()));
    return ids;
}

Coordinates Rows::points() const {
    Coordinates coordinates(size(), {gpm::unknown, gpm::unknown});
    for (Index row = 0; row < size(); ++row) {
        const QgsGeometry geometry = features_[row].geometry();
        if (geometry.isEmpty()) continue;
        if (geometry.type() != compat::point_geometry)
            fail(QObject::tr("%1 must be points. Run Centroids on it first."), title_);
        if (geometry.constGet()->nCoordinates() > 1) {
            fail(QObject::tr(
                     "%1: feature %2 has several points. Run Multipart to Singleparts or Centroids on it first."),
                 title_, QString::number(features_[row].id()));
        }
        const QgsPoint point = geometry.vertexAt(0);
        if (located({point.x(), point.y()})) coordinates[row] = {point.x(), point.y()};
    }
    return coordinates;
}

QgsGeometry Rows::geometry(Index row, const MetricCrs& metric, const Crs& crs) const {
    QgsGeometry geometry = feature(row).geometry();
    if (geometry.isEmpty()) return {};
    geometry.convertToStraightSegment();
    geometry.get()->dropZValue();
    geometry.get()->dropMValue();
    const Crs from = crs_.isValid() ? crs_ : metric.crs();
    const bool stays = !from.isValid() || !crs.isValid() || from == crs;
    if (!(stays || transformed(geometry, QgsCoordinateTransform(from, crs, metric.transforms()))) ||
        !geometry.boundingBox().isFinite()) {
        fail(QObject::tr("%1: feature %2 cannot be put in the map's CRS. Check the layer's own CRS."), title(),
             QString::number(feature(row).id()));
    }
    return geometry;
}

std::vector<QgsGeometry> Rows::polygons(const MetricCrs& metric, const Crs& crs) const {
    std::vector<QgsGeometry> found;
    for (Index row = 0; row < size(); ++row) {
        const QgsGeometry shape = geometry(row, metric, crs);
        if (shape.isEmpty()) continue;
        if (shape.type() != compat::polygon_geometry) fail(QObject::tr("%1 must be polygons."), title());
        found.push_back(shape);
    }
    if (found.empty()) fail(QObject::tr("%1 has no polygons."), title());
    return found;
}

void check_coordinates(const Coordinates& coordinates, const Crs& crs, const QString& title, Run& run) {
    if (std::none_of(coordinates.begin(), coordinates.end(), located))
        fail(QObject::tr("No feature of %1 has a place."), title);
    const auto odd = std::find_if(coordinates.begin(), coordinates.end(),
                                  [](const Coordinate& at) { return located(at) && !looks_like_degrees(at); });
    const bool all_degrees = odd == coordinates.end();
    if (!crs.isValid() && all_degrees) {
        fail(QObject::tr(
                 "%1 has no CRS, and its coordinates look like degrees. Set its CRS: EPSG:4326 for longitude and "
                 "latitude."),
             title);
    }
    if (!crs.isValid()) run.warn(QObject::tr("%1 has no CRS. Its coordinates are taken as metres."), title);
    if (crs.isGeographic() && !all_degrees) {
        fail(QObject::tr(
                 "%1 has a CRS in degrees, but (%2, %3) is no longitude and latitude. Set the layer's true CRS, or "
                 "check that x and y are not swapped."),
             title, QString::number((*odd)[0], 'g', 10), QString::number((*odd)[1], 'g', 10));
    }
    if (crs.isValid() && !crs.isGeographic() && all_degrees && bounds_of(coordinates).area() > 0) {
        run.warn(QObject::tr("%1 has a projected CRS, but its coordinates look like degrees. If they are, set its CRS "
                             "to EPSG:4326."),
                 title);
    }
}

}  // namespace potential
