#pragma once

#include <QStringList>
#include <vector>

#include "framework/formats.h"

namespace potential {

/// Changes to files and to tables in files, which are all undone unless `keep` is reached. Throws WriteError.
class Replacement {
public:
    Replacement() = default;
    ~Replacement();
    Replacement(const Replacement&) = delete;
    Replacement& operator=(const Replacement&) = delete;

    /// Puts the only table of `from` into `file` under this name, and creates that file if need be.
    void put_table(const QString& from, const QString& file, const QString& name, const gpm::Progress& progress);
    /// Moves all that is in the folder `from` next to `file`. The old file and its sidecars go to the folder `aside`,
    /// and leave their permissions to the new.
    void put_files(const QString& from, const QString& file, const QString& aside);
    void keep();

private:
    struct Database {
        QString file;
        Dataset dataset;
    };

    GDALDatasetH database(const QString& file);
    void move(const QString& from, const QString& to);

    std::vector<Database> databases_;
    QStringList created_;
    std::vector<std::pair<QString, QString>> moves_;
};

}  // namespace potential
