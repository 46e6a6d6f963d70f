#include "framework/destination.h"

#include <ogr_api.h>
#include <qgsdatasourceuri.h>
#include <qgsproviderregistry.h>
#include <qgsvectorfilewriter.h>

#include <QDir>
#include <QRegularExpression>
#include <QStorageInfo>

#include "framework/replacement.h"

namespace potential {
namespace {

compat::Wkb geometry_type(const QgsProcessingParameterFeatureSink& sink) {
    if (sink.dataType() == compat::points) return compat::Wkb::Point;
    if (sink.dataType() == compat::lines) return compat::Wkb::LineString;
    return sink.dataType() == compat::polygons ? compat::Wkb::Polygon : compat::Wkb::NoGeometry;
}

bool any_same(const QStringList& files, const QStringList& others) {
    return std::any_of(files.begin(), files.end(), [&](const QString& file) {
        return std::any_of(others.begin(), others.end(), [&](const QString& other) { return same_file(file, other); });
    });
}

QStringList tables_of(const QString& path) {
    const Dataset dataset = try_open(path, GDAL_OF_VECTOR);
    QStringList names;
    for (int k = 0; dataset && k < GDALDatasetGetLayerCount(dataset.get()); ++k)
        names << QString::fromUtf8(OGR_L_GetName(GDALDatasetGetLayer(dataset.get(), k)));
    return names;
}

}  // namespace

Destination::Destination(const Arguments& arguments, const QString& id, const QString& given,
                         const std::vector<Source>& inputs)
    : title_(arguments.title(id)), path_(given) {
    const QgsProcessingParameterDefinition& definition = arguments.definition(id);
    locate(definition, arguments.context());
    if (kind_ == Kind::direct) {
        keep_off(inputs);
        return;
    }
    make_stage();
    const QTemporaryDir trial(scratch_->filePath(".trial-XXXXXX"));
    attempt([&] { try_format(definition, trial); });
    keep_off(inputs);
    // The database may be locked or damaged, or a raster may have that name.
    if (kind_ == Kind::table)
        attempt([&] { Replacement().put_table(trial.filePath(staged_name_), file_, table_, {}); });
}

void Destination::locate(const QgsProcessingParameterDefinition& definition, QgsProcessingContext& context) {
    const QString given = path_;
    const bool is_sink = definition.type() == QgsProcessingParameterFeatureSink::typeName();
    const auto address = QRegularExpression("^([a-z_0-9]{2,}):(?://)?(.*)").match(given);
    const QString provider = address.captured(1) == "postgis" ? "postgres" : address.captured(1);
    if (is_sink && (provider == "ogr" || provider == "spatialite")) {
        const QgsDataSourceUri uri(address.captured(2));
        locate_table(uri.database().isEmpty() ? address.captured(2) : uri.database(), uri.table());
    } else if (is_sink &&
               (given == "TEMPORARY_OUTPUT" || QgsProviderRegistry::instance()->providerList().contains(provider))) {
        kind_ = Kind::direct;
        if (!provider.isEmpty() && provider != "memory") table_ = server_table(provider, address.captured(2));
    } else if (is_sink && given.contains("|layername=")) {
        locate_table(given.section("|layername=", 0, 0), given.section("|layername=", 1));
    } else if (definition.type() == QgsProcessingParameterFileDestination::typeName()) {
        path_ = QgsProcessingParameters::parameterAsFileOutput(&definition, QVariant(given), context);
    } else {
        path_ = QgsProcessingParameters::parameterAsOutputLayer(&definition, QVariant(given), context);
        const QFileInfo file(path_);
        if (file.exists() && !file.isFile()) return;
        if (is_sink && QgsVectorFileWriter::driverForExtension(file.suffix()).isEmpty()) path_ += ".gpkg";
        if (!is_sink && file.suffix().isEmpty()) path_ += ".tif";
    }
}

void Destination::locate_table(const QString& file, const QString& table) {
    path_ = file;
    table_ = table.isEmpty() ? QFileInfo(file).completeBaseName() : table;
    const bool is_database = QStringList{"gpkg", "sqlite", "db", "gdb"}.contains(QFileInfo(file).suffix().toLower());
    const QStringList tables = is_database ? QStringList() : tables_of(file);
    // Other formats are written whole, which will do unless it would lose another table.
    kind_ = is_database || (!tables.empty() && tables != QStringList{table_}) ? Kind::table : Kind::file;
}

void Destination::refuse(const QString& why) const {
    fail(QObject::tr("%1 could not be written to \"%2\": %3"), title_, result(), why);
}

void Destination::attempt(const std::function<void()>& write) const {
    try {
        write();
    } catch (const WriteError& error) {
        const QStorageInfo disk(QFileInfo(file_).absolutePath());
        const bool full = kind_ != Kind::direct && disk.isValid() && disk.bytesAvailable() < 10'000'000;
        refuse(QString::fromUtf8(error.what()) + (full ? ' ' + QObject::tr("Is the disk full?") : QString()));
    }
}

void Destination::make_stage() {
    const QFileInfo asked(path_);
    if (!asked.dir().exists()) refuse(QObject::tr("the folder does not exist."));
    file_ = real_path(path_);
    // A geodatabase is a folder. One with several tables is not replaced whole.
    const bool is_geodatabase = format() == "gdb" && (kind_ == Kind::table || tables_of(file_).size() == 1);
    if (asked.exists() && !asked.isFile() && !is_geodatabase)
        refuse(QObject::tr("that is a folder or a device, not a file."));
    if (asked.exists() && !asked.isWritable()) refuse(QObject::tr("the file is read-only."));
    for (auto* folder : {&stage_, &scratch_}) {
        *folder = std::make_unique<QTemporaryDir>(QFileInfo(file_).dir().filePath(".potential-XXXXXX"));
        if (!(*folder)->isValid()) refuse((*folder)->errorString());
    }
    staged_name_ = kind_ == Kind::table ? "table.gpkg" : QFileInfo(file_).fileName();
}

/// The trial also shows which files the format has, and what its driver calls them.
void Destination::try_format(const QgsProcessingParameterDefinition& definition, const QTemporaryDir& trial) {
    const auto* sink = dynamic_cast<const QgsProcessingParameterFeatureSink*>(&definition);
    const bool is_raster = definition.type() == QgsProcessingParameterRasterDestination::typeName();
    QString written = trial.filePath(staged_name_);
    if (sink != nullptr && (kind_ == Kind::table || format() != "gpkg"))
        written = try_vector_format(written, geometry_type(*sink));
    if (is_raster && !is_tiff(written)) written = try_raster_format(written);
    const QDir folder = QFileInfo(file_).dir();
    if (const QString name = QFileInfo(written).fileName(); name != staged_name_) {
        path_ = folder.filePath(name);
        if (name.compare(staged_name_, Qt::CaseInsensitive) != 0) file_ = path_;
    }
    replaced_ = QStringList{file_};
    if (kind_ == Kind::table) return;
    for (const QString& name : QDir(trial.path()).entryList(QDir::Files | QDir::Hidden))
        replaced_ << folder.filePath(name);
    replaced_ << sidecars_of(file_);
}

void Destination::keep_off(const std::vector<Source>& inputs) const {
    const QString reads_it = QObject::tr("this run reads that table. Choose another name.");
    if (kind_ == Kind::direct) {
        if (std::any_of(inputs.begin(), inputs.end(),
                        [&](const Source& input) { return !table_.isEmpty() && input.name == table_; }))
            refuse(reads_it);
        return;
    }
    if (kind_ == Kind::table) {
        const Dataset dataset = try_open(file_, GDAL_OF_VECTOR);
        if (!dataset || GDALDatasetGetLayerByName(dataset.get(), table_.toUtf8().constData()) == nullptr) return;
        if (std::any_of(inputs.begin(), inputs.end(),
                        [&](const Source& input) { return reads_table(input, file_, table_); }))
            refuse(reads_it);
        return;
    }
    for (const QString& file : replaced_) {
        if (!QFileInfo::exists(file)) continue;
        if (std::any_of(inputs.begin(), inputs.end(),
                        [&](const Source& input) { return any_same({file}, files_of(input)); }))
            refuse(
                phrase(QObject::tr("this run already reads \"%1\", which would be lost. Choose another name."), file));
    }
}

void Destination::keep_off(const Destination& other) const {
    const bool same_table = !table_.isEmpty() && table_.compare(other.table_, Qt::CaseInsensitive) == 0;
    const bool both_tables = kind_ == Kind::table && other.kind_ == Kind::table;
    if (kind_ == Kind::direct ? same_table : any_same(replaced_, other.replaced_) && (same_table || !both_tables)) {
        refuse(phrase(
            QObject::tr("%1 goes there too. Choose another name. To share a GeoPackage, give both as tables of it."),
            other.title_));
    }
}

}  // namespace potential
