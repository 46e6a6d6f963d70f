#include "framework/replacement.h"

#include <cpl_string.h>
#include <qgsvectorfilewriter.h>

#include <QDir>

#include "framework/datasets.h"

namespace potential {

Replacement::~Replacement() {
    const GdalErrors unheard;
    // Closing rolls a transaction back. After an explicit rollback, GDAL would still save what it knew of the new
    // table.
    databases_.clear();
    for (const QString& file : created_) {
        if (!QFile::remove(file)) QDir(file).removeRecursively();
    }
    for (; !moves_.empty(); moves_.pop_back()) QDir().rename(moves_.back().second, moves_.back().first);
}

GDALDatasetH Replacement::database(const QString& file) {
    for (const Database& open : databases_) {
        if (same_file(open.file, file)) return open.dataset.get();
    }
    const GdalErrors errors;
    const QByteArray path = file.toUtf8();
    Dataset dataset;
    if (QFileInfo::exists(file)) {
        dataset.reset(GDALOpenEx(path.constData(), GDAL_OF_VECTOR | GDAL_OF_UPDATE | GDAL_OF_VERBOSE_ERROR, nullptr,
                                 nullptr, nullptr));
    } else if (GDALDriverH driver = GDALGetDriverByName(
                   QgsVectorFileWriter::driverForExtension(QFileInfo(file).suffix()).toUtf8().constData())) {
        created_ << file;
        dataset.reset(GDALCreate(driver, path.constData(), 0, 0, 0, GDT_Unknown, nullptr));
    }
    if (!dataset) throw WriteError(errors.first());
    // Where a format has no transactions, GDAL makes do with a copy.
    if (GDALDatasetStartTransaction(dataset.get(), 1) != OGRERR_NONE)
        throw WriteError(errors.any()
                             ? errors.first()
                             : QObject::tr("a table cannot safely be added to that format. Use a GeoPackage."));
    databases_.push_back({file, std::move(dataset)});
    return databases_.back().dataset.get();
}

void Replacement::put_table(const QString& from, const QString& file, const QString& name,
                            const gpm::Progress& progress) {
    copy_table(from, database(file), name, progress);
}

void Replacement::move(const QString& from, const QString& to) {
    if (!QDir().rename(from, to))
        throw WriteError(QObject::tr("it could not be replaced. Is it open in another program?"));
    moves_.emplace_back(from, to);
}

void Replacement::put_files(const QString& from, const QString& file, const QString& aside) {
    if (QDir(from).isEmpty(QDir::AllEntries | QDir::Hidden | QDir::NoDotAndDotDot))
        throw WriteError(QObject::tr("the run gave nothing to put there."));
    const QFileInfo main(file);
    const QFile::Permissions permissions = main.isFile() ? main.permissions() : QFile::Permissions();
    const auto set_aside = [&](const QString& old) { move(old, QDir(aside).filePath(QFileInfo(old).fileName())); };
    for (const QString& sidecar : sidecars_of(file)) set_aside(sidecar);
    if (main.exists()) set_aside(file);
    for (const QFileInfo& written : QDir(from).entryInfoList(QDir::AllEntries | QDir::Hidden | QDir::NoDotAndDotDot)) {
        const QString target = main.dir().filePath(written.fileName());
        if (permissions != 0 && written.isFile()) QFile::setPermissions(written.filePath(), permissions);
        if (QFileInfo(target).isDir()) throw WriteError(QObject::tr("a folder is in the way."));
        if (QFileInfo::exists(target)) set_aside(target);
        move(written.filePath(), target);
    }
}

void Replacement::keep() {
    const GdalErrors errors;
    for (const Database& open : databases_) {
        if (GDALDatasetCommitTransaction(open.dataset.get()) != OGRERR_NONE) throw WriteError(errors.first());
    }
    databases_.clear();
    created_.clear();
    moves_.clear();
}

}  // namespace potential
