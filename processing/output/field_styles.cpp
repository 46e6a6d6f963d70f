#include <qgseditorwidgetsetup.h>
#include <qgsvectorlayer.h>

#include "output/styles.h"

namespace potential {
namespace {

QString alias_of(const QString& field) {
    const QMap<QString, QString> aliases{{"after", QObject::tr("Sales after")},
                                         {"before", QObject::tr("Sales before")},
                                         {"beyond", QObject::tr("Beyond the data")},
                                         {"change", QObject::tr("Change")},
                                         {"cond", QObject::tr("Expected sales")},
                                         {"estimate", QObject::tr("Estimate")},
                                         {"factor", QObject::tr("Share left by rivals")},
                                         {"fold", QObject::tr("Fold")},
                                         {"gain", QObject::tr("Your gain")},
                                         {"leader", QObject::tr("Leading owner")},
                                         {"loo", QObject::tr("Forecast")},
                                         {"loo_mean", QObject::tr("Forecast from the others")},
                                         {"loo_pct", QObject::tr("Percentile")},
                                         {"loo_z", QObject::tr("SDs above the forecast")},
                                         {"loss", QObject::tr("Your loss")},
                                         {"lower", QObject::tr("Low")},
                                         {"observed", QObject::tr("Real sales")},
                                         {"old_head", QObject::tr("Sales a head today")},
                                         {"old_share", QObject::tr("Your share today")},
                                         {"outlet", QObject::tr("Outlet")},
                                         {"own", QObject::tr("Yours")},
                                         {"own_overlap", QObject::tr("Overlap with own catchments")},
                                         {"own_sales", QObject::tr("Your sales")},
                                         {"owner", QObject::tr("Owner")},
                                         {"people", QObject::tr("People")},
                                         {"per_head", QObject::tr("Sales a head")},
                                         {"pot", QObject::tr("Potential")},
                                         {"potential", QObject::tr("Potential")},
                                         {"radius", QObject::tr("Radius, m")},
                                         {"rank", QObject::tr("Rank")},
                                         {"retained", QObject::tr("Kept by your others")},
                                         {"sales", QObject::tr("Sales")},
                                         {"sales_med", QObject::tr("Sales, median")},
                                         {"sd", QObject::tr("SD")},
                                         {"share", QObject::tr("Your share")},
                                         {"site", QObject::tr("Site")},
                                         {"status", QObject::tr("Status")},
                                         {"taken", QObject::tr("Taken from all")},
                                         {"taken_own", QObject::tr("Taken from yours")},
                                         {"total", QObject::tr("Total so far")},
                                         {"upper", QObject::tr("High")},
                                         {"value", QObject::tr("Value")},
                                         {"volume", QObject::tr("Sales that move")},
                                         {"volume_sum", QObject::tr("Sales, summed")}};
    const QMap<QString, QString> endings{
        {"lo", QObject::tr("%1, low")}, {"hi", QObject::tr("%1, high")}, {"sd", QObject::tr("%1, SD")}};
    const QString stem = aliases.value(field.section('_', 0, -2));
    const QString ending = endings.value(field.section('_', -1));
    return aliases.value(field, stem.isEmpty() || ending.isEmpty() ? QString() : phrase(ending, stem));
}

/// Enough to show the middling value to three digits.
int decimals_for(gpm::Values values) {
    std::erase_if(values, [](double value) { return !std::isfinite(value) || value == 0; });
    if (values.empty()) return 0;
    for (double& value : values) value = std::abs(value);
    std::sort(values.begin(), values.end());
    const double typical = std::max(values[values.size() / 2], values.back() / 1000);
    return static_cast<int>(std::clamp(2 - std::floor(std::log10(typical)), 0.0, 12.0));
}

}  // namespace

Style field_style(const QString& field, const gpm::Values& numbers) {
    return [field, decimals = numbers.empty() ? -1 : decimals_for(numbers)](QgsMapLayer* layer) {
        auto* vector = qobject_cast<QgsVectorLayer*>(layer);
        if (vector == nullptr) return;
        const int index = vector->fields().lookupField(vector->source().endsWith(".shp") ? field.left(10) : field);
        if (index < 0) return;
        vector->setFieldAlias(index, alias_of(field));
        // A table of parameters has figures of every size in one field.
        if (decimals >= 0)
            vector->setEditorWidgetSetup(index, {"Range",
                                                 {{"Precision", vector->isSpatial() ? decimals : std::max(decimals, 4)},
                                                  {"AllowNull", true},
                                                  {"Min", -1e300},
                                                  {"Max", 1e300}}});
    };
}

}  // namespace potential
