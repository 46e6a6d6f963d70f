// The files behind a dataset, so that no run writes over what it reads.
#pragma once

#include <QStringList>
#include <optional>

#include "framework/gdal_handles.h"

namespace potential {

/// Something that a run reads.
struct Source {
    /// A file, a dataset by GDAL's name for it, or a table of a database server as server_table names it.
    QString name;
    /// The table that is read, by name or by number. None for a raster, and empty if it may be any.
    std::optional<QString> table;
};

/// Null if GDAL cannot open it, which is not reported.
Dataset try_open(const QString& name, unsigned flags);

/// The file itself, whatever links lead to it or to its folder.
QString real_path(const QString& path);
bool same_file(const QString& a, const QString& b);

/// All the files that reading it may touch: sidecars, and the parts of a mosaic with theirs.
QStringList files_of(const Source& source);
/// Whether the source reads this existing table of a file.
bool reads_table(const Source& source, const QString& file, const QString& table);

/// The files beside this one that describe it, and would be wrong for another of its name.
QStringList sidecars_of(const QString& file);

/// One spelling for a table of a database server.
QString server_table(const QString& provider, const QString& uri);

}  // namespace potential
