// How results arrive in a project: their names, their order, and layers that show a file which was written again.
#pragma once

#include <qgsprocessingcontext.h>

#include <functional>

namespace potential {

using Style = std::function<void(QgsMapLayer*)>;

/// A style may set this custom property of a raster, which then heads its legend.
inline constexpr const char* legend_title_property = "spatial_potential/legend";

/// Whose run it is and what it asks, such as "North, 5". Empty if the parameters say nothing of the kind.
QString run_label(const QVariantMap& values);
/// With the label after it, if there is one.
QString labelled(const QString& name, const QString& label);
/// The name of a destination that the user named. Empty for a temporary one.
QString given_name(const QVariant& destination);

/// Styles a result and moves it into place: under the user's points and lines, and above all that would hide it. Of
/// one run's rasters, only the top one is switched on.
class Arrival final : public QgsProcessingLayerPostProcessorInterface {
public:
    /// `run` is the same for one run's results, and `rank` orders them from the top.
    Arrival(Style style, QString run, int rank) : style_(std::move(style)), run_(std::move(run)), rank_(rank) {}
    void postProcessLayer(QgsMapLayer* layer, QgsProcessingContext& context, QgsProcessingFeedback* feedback) override;

private:
    Style style_;
    QString run_;
    int rank_;
};

/// Has the project's layers read these files afresh, on the project's own thread.
void reload_layers(QgsProject* project, const QStringList& files);

}  // namespace potential
