#pragma once

#include <QTemporaryDir>
#include <functional>
#include <map>
#include <memory>

#include "framework/arguments.h"

class QgsMapLayer;

namespace potential {

using Style = std::function<void(QgsMapLayer*)>;

/// A run's results. Files are written to a folder beside their destination and moved into place together at the end,
/// so that a run which fails or is cancelled leaves nothing, and spoils nothing that was there.
class Outputs {
public:
    /// Checks every destination before any work is done. None may be one of `inputs`.
    Outputs(const Arguments& arguments, const QStringList& inputs);

    bool wants(const QString& id) const { return destinations_.contains(arguments_.definition(id).name()); }
    /// Where to write for now. Empty for a temporary layer or a database, which are written directly.
    QString staged_path(const QString& id) const;
    /// The final name, for messages.
    QString path(const QString& id) const { return destinations_.at(id).path; }

    void write_text(const QString& id, const QByteArray& text) const;
    /// Applied if the layer is loaded into a project.
    void style(const QString& id, Style style);
    /// Work that cannot be staged, to be done once nothing else can fail. It returns the layer's id.
    void at_commit(const QString& id, std::function<QString()> write);

    /// An unknown number becomes NULL.
    void number(const QString& id, double found) { value(id, std::isfinite(found) ? QVariant(found) : QVariant()); }
    void value(const QString& id, const QVariant& found);

    QVariantMap commit();

private:
    struct Destination {
        QString path;
        QString target;  // With links followed.
        std::unique_ptr<QTemporaryDir> stage;
        Style style;
        std::function<QString()> write;
    };

    void stage(const QString& id, Destination& destination, QStringList& taken) const;

    const Arguments& arguments_;
    std::map<QString, Destination> destinations_;
    QVariantMap results_;
};

}  // namespace potential
