#include "output/table.h"

#include <ogr_api.h>

#include <QFileInfo>

#include "framework/gdal_handles.h"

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

/// Drivers do not all report a full disk, so the file is read back.
bool holds(const QString& path, Index features) {
    const Dataset dataset(
        GDALOpenEx(path.toUtf8().constData(), GDAL_OF_VECTOR | GDAL_OF_READONLY, nullptr, nullptr, nullptr));
    OGRLayerH layer = dataset ? GDALDatasetGetLayer(dataset.get(), 0) : nullptr;
    return layer == nullptr ? features == 0 : OGR_L_GetFeatureCount(layer, 1) >= static_cast<GIntBig>(features);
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

void Table::add_field(const QString& name, compat::FieldType type, const std::function<QVariant(Index)>& value) {
    if (const int clash = find_field(fields_, name); clash >= 0) {
        // A prefix survives a shapefile's ten letters, where a suffix would not.
        QString other = "in_" + name;
        while (find_field(fields_, other) >= 0) other.prepend('_');
        fields_.rename(clash, other);
    }
    fields_.append(QgsField(name, type));
    for (Index row = 0; row < attributes_.size(); ++row) attributes_[row] << value(row);
}

Table& Table::numbers(const QString& name, const gpm::Values& values) {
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

void Table::add_features(QgsFeatureSink* sink, const QString& id, const QString& format, const Run& run) const {
    const std::unique_ptr<QgsFeatureSink> owned(sink);
    const auto refuse = [&](const QString& why) {
        fail(QObject::tr("%1 could not be written. Is the disk full? %2"), run.arguments.title(id), why);
    };
    if (!owned) refuse({});
    for (Index row = 0; row < attributes_.size(); ++row) {
        if (row % 256 == 0) run.progress.check();
        QgsAttributes values = attributes_[row];
        for (QVariant& value : values) {
            if (value.userType() == QMetaType::QString && !value.isNull()) value = defused(value.toString(), format);
        }
        QgsFeature feature(fields_);
        feature.setGeometry(geometries_[row]);
        feature.setAttributes(values);
        if (!owned->addFeature(feature, QgsFeatureSink::FastInsert)) refuse(owned->lastError());
    }
    if (!owned->flushBuffer()) refuse(owned->lastError());
}

void Table::write(const QString& id, Run& run, Style style) {
    if (!run.outputs.wants(id)) return;
    run.outputs.style(id, std::move(style));
    const QString staged = run.outputs.staged_path(id);
    const Arguments& arguments = run.arguments;
    if (staged.isEmpty()) {
        run.outputs.at_commit(id, [table = *this, &run, &arguments, id] {
            QString layer;
            table.add_features(QgsProcessingParameters::parameterAsSink(
                                   &arguments.definition(id), arguments.values(), table.fields_, table.type_,
                                   table.crs_, arguments.context(), layer, QgsFeatureSink::RegeneratePrimaryKey),
                               id, {}, run);
            return layer;
        });
        return;
    }
    const QString format = QFileInfo(staged).suffix().toLower();
    for (int k = 0; k < fields_.size(); ++k) {
        if (const QString name = fields_[k].name(); defused(name, format) != name)
            fields_.rename(k, defused(name, format));
    }
    const GdalErrors errors;
    QString destination = staged;
    add_features(QgsProcessingUtils::createFeatureSink(destination, arguments.context(), fields_, type_, crs_,
                                                       {{"fileEncoding", "UTF-8"}}, {}, {},
                                                       QgsFeatureSink::RegeneratePrimaryKey),
                 id, format, run);
    if (!QFileInfo::exists(staged)) {
        fail(QObject::tr("%1 cannot be written to \"%2\": QGIS knows no such format. Use .gpkg."), arguments.title(id),
             run.outputs.path(id));
    }
    if (errors.any() || !holds(staged, attributes_.size())) {
        fail(QObject::tr("Could not write \"%1\". Is the disk full? %2"), run.outputs.path(id), errors.first());
    }
}

}  // namespace potential
