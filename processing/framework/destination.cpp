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

/// The first file that is in both lists, or nothing.
QString common_file(const QStringList& files, const QStringList& others) {
    for (const QString& file : files) {
        if (std::any_of(others.begin(), others.end(), [&](const QString& other) { return same_file(file, other); }))
            return file;
    }
    return {};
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
    attempt([&] {
        try {
            try_format(definition, trial);
        } catch (const WriteError& error) {
            throw WriteError(QString::fromUtf8(error.what()) + ' ' +
                             QObject::tr("Layers can go to .gpkg, and rasters to .tif."));
        }
    });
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
    static const QRegularExpression password(R"(password=('[^']*'|\S*) ?)");
    fail("%1", phrase(QObject::tr("%1 could not be written to \"%2\": %3"), title_, result(), why).remove(password));
}

void Destination::attempt(const std::function<void()>& write) const {
    try {
        write();
    } catch (const WriteError& error) {
        const QStorageInfo disk(QFileInfo(file_).absolutePath());
        const bool full = kind_ != Kind::direct && disk.isValid() && disk.bytesAvailable() < 10'000'000;
        const QString cause =
            QString::fromUtf8(error.what()).remove(QRegularExpression(R"(\.(potential|trial)-\w{6}/)"));
        refuse(cause + (full ? ' ' + QObject::tr("Is the disk full?") : QString()));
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
    QStringList existing;
    std::copy_if(replaced_.begin(), replaced_.end(), std::back_inserter(existing),
                 [](const QString& file) { return QFileInfo::exists(file); });
    if (existing.empty()) return;
    for (const Source& input : inputs) {
        if (const QString lost = common_file(existing, files_of(input)); !lost.isEmpty())
            refuse(
                phrase(QObject::tr("this run already reads \"%1\", which would be lost. Choose another name."), lost));
    }
    // Formats share sidecars, as a.shp and a.asc do a.prj.
    existing.removeAll(file_);
    const QFileInfo main(file_);
    for (const QFileInfo& other : existing.empty() ? QFileInfoList() : main.dir().entryInfoList(QDir::Files)) {
        if (other.completeBaseName() != main.completeBaseName() ||
            !common_file({other.filePath()}, replaced_).isEmpty())
            continue;
        if (const QString lost = common_file(existing, sidecars_of(other.filePath())); !lost.isEmpty())
            refuse(phrase(QObject::tr("that would replace \"%1\", which is part of \"%2\". Choose another name."), lost,
                          other.fileName()));
    }
}

void Destination::keep_off(const Destination& other) const {
    const bool same_table = !table_.isEmpty() && table_.compare(other.table_, Qt::CaseInsensitive) == 0;
    const bool apart = kind_ == Kind::table && other.kind_ == Kind::table && !same_table;
    const QString shared = kind_ == Kind::direct && same_table ? path_ : common_file(replaced_, other.replaced_);
    if (shared.isEmpty() || apart) return;
    refuse(phrase(QObject::tr("%1 goes there too, as \"%2\". Choose another name."), other.title_, shared) +
           (format() == "gpkg" && !same_table ? ' ' + QObject::tr("To share a GeoPackage, give both as tables of it.")
                                              : QString()));
}

}  // namespace potential
