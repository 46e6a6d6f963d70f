#include "output/table.h"

#include <QSet>

#include "output/styles.h"

namespace potential {
namespace {

/// A spreadsheet runs text that starts like a formula. An apostrophe in front keeps it text.
QString defused(const QString& text, const QString& format) {
    if (format == "ods") return text.startsWith("of:=") ? '\'' + text : text;
    bool is_number = false;
    text.toDouble(&is_number);
    const bool risky = !text.isEmpty() && QStringLiteral("=+-@\t\r").contains(text[0]) && !is_number && text != "-";
    return risky && (format == "csv" || format == "tsv") ? '\'' + text : text;
}

/// The names that a format takes for its own key and geometry.
QStringList reserved_names(const QString& format) {
    if (format == "gpkg") return {"fid", "geom"};
    if (format == "gdb") return {"fid", "geom", "objectid", "shape"};
    if (format == "sqlite" || format == "db") return {"fid", "geom", "ogc_fid", "geometry"};
    return {};
}

}  // namespace

Table::Table(Index rows) : geometries_(rows), attributes_(rows) {}

Table::Table(const std::vector<QgsGeometry>& geometries, compat::Wkb type, const Crs& crs)
    : type_(type), crs_(crs), geometries_(geometries), attributes_(geometries.size()) {}

Table::Table(const Coordinates& points, const Crs& crs)
    : type_(compat::Wkb::Point), crs_(crs), attributes_(points.size()) {
    for (const Coordinate& at : points)
        geometries_.push_back(located(at) ? QgsGeometry::fromPointXY(QgsPointXY(at[0], at[1])) : QgsGeometry());
}

Table::Table(const Rows& rows, const gpm::Indices& chosen)
    : fields_(rows.fields()), type_(compat::Wkb::Point), crs_(rows.crs()) {
    for (const Index row : chosen) {
        const QgsFeature& feature = rows.feature(row);
        geometries_.push_back(feature.geometry().isEmpty()
                                  ? QgsGeometry()
                                  : QgsGeometry::fromPointXY(QgsPointXY(feature.geometry().vertexAt(0))));
        attributes_.push_back(feature.attributes());
        attributes_.back().resize(fields_.size());
    }
}

Table::Table(const Rows& rows, const std::vector<QgsGeometry>& geometries, compat::Wkb type, const Crs& crs)
    : Table(geometries, type, crs) {
    fields_ = rows.fields();
    for (Index row = 0; row < rows.size(); ++row) {
        attributes_[row] = rows.feature(row).attributes();
        attributes_[row].resize(fields_.size());
    }
}

void Table::rename_aside(int field) {
    // A prefix survives a shapefile's ten letters, where a suffix would not.
    QString other = "in_" + fields_[field].name();
    while (find_field(fields_, other) >= 0) other.prepend('_');
    fields_.rename(field, other);
}

void Table::add_field(const QString& name, compat::FieldType type, const std::function<QVariant(Index)>& value) {
    for (int clash = find_field(fields_, name); clash >= 0; clash = find_field(fields_, name)) rename_aside(clash);
    fields_.append(QgsField(name, type));
    if (type != compat::real_field) field_styles_.push_back(field_style(name));
    for (Index row = 0; row < attributes_.size(); ++row) {
        attributes_[row].reserve(12);
        attributes_[row] << value(row);
    }
}

Table& Table::numbers(const QString& name, const gpm::Values& values) {
    field_styles_.push_back(field_style(name, values));
    add_field(name, compat::real_field,
              [&](Index row) { return std::isfinite(values[row]) ? QVariant(values[row]) : QVariant(); });
    return *this;
}

Table& Table::integers(const QString& name, const gpm::Values& values) {
    add_field(name, compat::integer_field, [&](Index row) {
        return gpm::known(values[row]) ? QVariant(static_cast<int>(values[row])) : QVariant();
    });
    return *this;
}

Table& Table::labels(const QString& name, const gpm::Labels& values) {
    add_field(name, compat::text_field, [&](Index row) {
        return row >= values.size() || values[row].empty() ? QVariant() : QVariant(shown(values[row]));
    });
    return *this;
}

Table& Table::intervals(const QString& low, const QString& high, const std::vector<gpm::Interval>& values) {
    gpm::Values lows;
    gpm::Values highs;
    for (const gpm::Interval& interval : values) {
        lows.push_back(interval.low);
        highs.push_back(interval.high);
    }
    return numbers(low, lows).numbers(high, highs);
}

Table& Table::ranks() {
    add_field("rank", compat::integer_field, [](Index row) { return static_cast<int>(row + 1); });
    return *this;
}

bool Table::holds(int field, const std::function<double(Index)>& value) const {
    for (Index row = 0; field >= 0 && row < attributes_.size(); ++row) {
        if (gpm::known(value(row)) && attributes_[row][field].toDouble() != value(row)) return false;
    }
    return field >= 0;
}

void Table::add_coordinates() {
    if (type_ != compat::Wkb::Point) {
        add_field("wkt", compat::text_field, [&](Index row) { return geometries_[row].asWkt(); });
        return;
    }
    std::array<gpm::Values, 2> axes;
    for (const QgsGeometry& point : geometries_) {
        axes[0].push_back(point.isEmpty() ? gpm::unknown : point.asPoint().x());
        axes[1].push_back(point.isEmpty() ? gpm::unknown : point.asPoint().y());
    }
    const auto has = [&](const char* name, Index axis) {
        return holds(find_field(fields_, name), [&](Index row) { return axes.at(axis)[row]; });
    };
    if (!has("x", 0) || !has("y", 1)) numbers("x", axes[0]).numbers("y", axes[1]);
}

void Table::fit_to(const QString& format) {
    if (type_ != compat::Wkb::NoGeometry && QStringList{"csv", "tsv", "psv", "xlsx", "ods"}.contains(format))
        add_coordinates();
    const QStringList reserved = reserved_names(format);
    QSet<QString> taken(reserved.begin(), reserved.end());
    // A key that counts the rows comes out the same.
    const int key = fields_.indexFromName("fid");
    if (format == "gpkg" && key >= 0 && fields_[key].type() != compat::real_field && fields_[key].isNumeric() &&
        holds(key, [](Index row) { return static_cast<double>(row + 1); }))
        taken.remove("fid");
    for (int k = 0; k < fields_.size() && !format.isEmpty(); ++k) {
        if (taken.contains(fields_[k].name().toLower())) rename_aside(k);
        taken.insert(fields_[k].name().toLower());
        if (const QString name = fields_[k].name(); defused(name, format) != name)
            fields_.rename(k, defused(name, format));
    }
}

void Table::write(const QString& id, Run& run, Style style) const {
    if (!run.outputs.wants(id)) return;
    run.outputs.style(id, [style = std::move(style), of_fields = field_styles_](QgsMapLayer* layer) {
        for (const Style& apply : of_fields) apply(layer);
        if (style) style(layer);
    });
    const QString format = run.outputs.destination(id).format();
    const auto table = std::make_shared<Table>(*this);
    table->fit_to(format);
    const auto feature_at = [table, format](Index row) {
        QgsAttributes values = table->attributes_[row];
        for (QVariant& value : values) {
            if (value.userType() == QMetaType::QString && !value.isNull()) value = defused(value.toString(), format);
        }
        QgsFeature feature(table->fields_);
        feature.setGeometry(table->geometries_[row]);
        feature.setAttributes(values);
        return feature;
    };
    run.outputs.write_features(id, {table->fields_, type_, crs_, attributes_.size(), feature_at});
}

}  // namespace potential
