#pragma once

#include <functional>
#include <map>

#include "framework/arrival.h"
#include "framework/destination.h"
#include "framework/formats.h"

namespace potential {

/// A run's results. They are written aside and put in place together at the end, so that a run which fails or is
/// cancelled leaves nothing, and spoils nothing that was there.
class Outputs {
public:
    /// Checks every destination before any work is done. None may be one of `inputs`.
    Outputs(const Arguments& arguments, const std::vector<Source>& inputs, gpm::Progress progress);

    bool wants(const QString& id) const { return destinations_.contains(arguments_.definition(id).name()); }
    const Destination& destination(const QString& id) const { return destinations_.at(id); }

    void write_text(const QString& id, const QByteArray& text) const;
    void write_features(const QString& id, FeatureList features);
    /// Applied if the layer is loaded into a project.
    void style(const QString& id, Style style) { styles_[id] = std::move(style); }

    /// It is written, but not loaded into a project.
    void keep_unloaded(const QString& id) { unloaded_ << id; }

    /// An unknown number becomes NULL.
    void number(const QString& id, double found) {
        value(id, std::isfinite(found) ? QVariant(found + 0.0) : QVariant());
    }
    void value(const QString& id, const QVariant& found);

    /// The run can be cancelled until the first file is moved.
    QVariantMap commit();

private:
    void write_direct(const QString& id, const FeatureList& features);
    void load_on_completion(const QString& id, const QString& run);

    const Arguments& arguments_;
    gpm::Progress progress_;
    std::map<QString, Destination> destinations_;
    std::map<QString, FeatureList> direct_;
    std::map<QString, Style> styles_;
    QStringList unloaded_;
    QVariantMap results_;
};

}  // namespace potential
