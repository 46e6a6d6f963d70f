#include "framework/datasets.h"

#include <cpl_string.h>
#include <ogr_api.h>
#include <qgsdatasourceuri.h>
#include <qgsogrutils.h>

#include <QDir>
#include <QRegularExpression>
#include <QSet>
#include <filesystem>

namespace potential {
namespace {

QStringList listed_by_gdal(const QString& name) {
    QStringList files;
    const GdalErrors unheard;
    if (const Dataset dataset = try_open(name, GDAL_OF_RASTER | GDAL_OF_VECTOR)) {
        const CPLStringList list(GDALGetFileList(dataset.get()));
        for (int k = 0; k < list.size(); ++k) files << QString::fromUtf8(list[k]);
    }
    // GDAL reads these, but does not list them.
    if (const QFileInfo file(name); file.suffix().toLower() == "csv" && file.exists()) files << name + 't';
    return files;
}

/// Empty unless it is a view of an SQLite database.
QString view_sql(GDALDatasetH dataset, QString name) {
    const GdalErrors unheard;
    const QString query =
        "SELECT sql FROM sqlite_master WHERE type = 'view' AND name = '" + name.replace('\'', "''") + '\'';
    OGRLayerH rows = GDALDatasetExecuteSQL(dataset, query.toUtf8().constData(), nullptr, nullptr);
    if (rows == nullptr) return {};
    QString sql;
    if (const gdal::ogr_feature_unique_ptr row{OGR_L_GetNextFeature(rows)})
        sql = QString::fromUtf8(OGR_F_GetFieldAsString(row.get(), 0));
    GDALDatasetReleaseResultSet(dataset, rows);
    return sql;
}

}  // namespace

Dataset try_open(const QString& name, unsigned flags) {
    const GdalErrors unheard;
    return Dataset(GDALOpenEx(name.toUtf8().constData(), flags, nullptr, nullptr, nullptr));
}

QString real_path(const QString& path) {
    const QFileInfo file(path);
    return file.exists() ? file.canonicalFilePath()
                         : QDir(QFileInfo(file.absolutePath()).canonicalFilePath()).filePath(file.fileName());
}

bool same_file(const QString& a, const QString& b) {
    std::error_code absent;
    return real_path(a) == real_path(b) || std::filesystem::equivalent(a.toStdU16String(), b.toStdU16String(), absent);
}

QStringList files_of(const Source& source) {
    QStringList files{source.name};
    QSet<QString> seen{source.name};
    for (int k = 0; k < files.size(); ++k) {
        if (k > 0 && !QFileInfo::exists(files[k])) continue;
        for (const QString& part : listed_by_gdal(files[k])) {
            if (!seen.contains(QDir::cleanPath(part))) files << *seen.insert(QDir::cleanPath(part));
        }
    }
    return files;
}

bool reads_table(const Source& source, const QString& file, const QString& table) {
    if (!source.table) return false;
    if (!same_file(source.name, file)) {
        const QStringList parts = files_of(source);
        return std::any_of(parts.begin(), parts.end(), [&](const QString& part) { return same_file(part, file); });
    }
    const Dataset dataset = try_open(file, GDAL_OF_VECTOR);
    if (!dataset || source.table->isEmpty()) return true;
    OGRLayerH read = GDALDatasetGetLayerByName(dataset.get(), source.table->toUtf8().constData());
    if (read == nullptr) read = GDALDatasetGetLayer(dataset.get(), source.table->toInt());
    if (read == nullptr || read == GDALDatasetGetLayerByName(dataset.get(), table.toUtf8().constData())) return true;
    return view_sql(dataset.get(), QString::fromUtf8(OGR_L_GetName(read)))
        .contains(QRegularExpression("\\b" + QRegularExpression::escape(table) + "\\b",
                                     QRegularExpression::CaseInsensitiveOption));
}

QStringList sidecars_of(const QString& file) {
    const QFileInfo main(file);
    QStringList files = listed_by_gdal(file);
    for (const char* suffix : {".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal"}) files << file + suffix;
    if (main.suffix().startsWith("tif", Qt::CaseInsensitive))
        files << main.dir().filePath(main.completeBaseName() + ".tfw");
    QStringList beside;
    for (const QString& name : files) {
        const QFileInfo other(name);
        const bool has_its_name = (other.fileName() + '.').startsWith(main.completeBaseName() + '.');
        if (has_its_name && other.isFile() && other.dir() == main.dir() && other.fileName() != main.fileName())
            beside << other.filePath();
    }
    beside.removeDuplicates();
    return beside;
}

QString server_table(const QString& provider, const QString& uri) {
    const QgsDataSourceUri parts(uri);
    // One server has many names, and a table without a schema may be in any.
    const QString schema = parts.schema().isEmpty() ? "public" : parts.schema();
    return QStringList{provider == "postgis" ? "postgres" : provider, parts.database(), schema, parts.table()}.join(
        '|');
}

}  // namespace potential
