#pragma once

#include <QTemporaryDir>
#include <memory>

#include "framework/arguments.h"
#include "framework/datasets.h"
#include "framework/formats.h"

namespace potential {

/// Where one output goes, and where it is written until then.
class Destination {
public:
    enum class Kind {
        file,
        table,  ///< Of a GeoPackage or the like, whose other tables stay.
        direct  ///< A temporary layer, or a table of a database server. It cannot be staged.
    };

    /// Throws an error unless the place and the format can be written, without harm to the inputs.
    Destination(const Arguments& arguments, const QString& id, const QString& given, const std::vector<Source>& inputs);

    /// Throws an error if the two would spoil each other.
    void keep_off(const Destination& other) const;

    Kind kind() const { return kind_; }
    /// As the run's results give it.
    QString result() const { return kind_ == Kind::table ? path_ + "|layername=" + table_ : path_; }
    /// With links followed.
    const QString& file() const { return file_; }
    const QString& table() const { return table_; }
    /// The file's extension in lower case, or nothing.
    QString format() const { return QFileInfo(file_).suffix().toLower(); }

    /// In a hidden folder beside the destination. All that is written next to it is moved into place.
    QString staged_path() const { return stage_->filePath(staged_name_); }
    /// A folder for whatever is to be deleted at the end.
    QString scratch() const { return scratch_->path(); }

    /// Calls `write`, and turns its WriteError into one that names this output.
    void attempt(const std::function<void()>& write) const;

private:
    [[noreturn]] void refuse(const QString& why) const;
    void locate(const QgsProcessingParameterDefinition& definition, QgsProcessingContext& context);
    void locate_table(const QString& file, const QString& table);
    void make_stage();
    void try_format(const QgsProcessingParameterDefinition& definition, const QTemporaryDir& trial);
    void keep_off(const std::vector<Source>& inputs) const;

    QString title_;
    Kind kind_ = Kind::file;
    QString path_;
    QString file_;
    QString table_;
    QString staged_name_;
    QStringList replaced_;  // Every file that is written or removed.
    std::unique_ptr<QTemporaryDir> stage_;
    std::unique_ptr<QTemporaryDir> scratch_;
};

}  // namespace potential
