#include <qgscolorramp.h>
#include <qgscolorrampshader.h>
#include <qgsconfig.h>
#include <qgsrasterlayer.h>
#include <qgsrastershader.h>
#include <qgssinglebandpseudocolorrenderer.h>

#include "output/styles.h"

#if VERSION_INT >= 32400
#include <qgscolorrampimpl.h>
#endif

namespace potential {
namespace {

QStringList colours_of(Ramp ramp) {
    switch (ramp) {
        case Ramp::sales:  // Viridis
            return {"#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725"};
        case Ramp::uncertainty:
            return {"#fff5eb", "#fdd0a2", "#fd8d3c", "#d94801", "#7f2704"};
        case Ramp::signed_values:
            return {"#d55e00", "#f3bd5c", "#f7f7f7", "#8ec9ee", "#0072b2"};
        case Ramp::covariate:
            return {"#f7fbff", "#c6dbef", "#6baed6", "#2171b5", "#08306b"};
    }
    return {};
}

}  // namespace

Style raster_style(Ramp ramp, gpm::Values sample) {
    if (sample.empty()) return {};
    const auto percentile = [&](Index hundredths) {
        const auto at = sample.begin() + static_cast<std::ptrdiff_t>((sample.size() - 1) * hundredths / 100);
        std::nth_element(sample.begin(), at, sample.end());
        return *at;
    };
    double low = percentile(2);
    double high = std::max(percentile(98), low + 1e-6 * std::abs(low) + 1e-30);
    if (ramp == Ramp::signed_values) {
        high = std::max(-low, high);
        low = -high;
    }
    return [ramp, low, high](QgsMapLayer* layer) {
        auto* raster = qobject_cast<QgsRasterLayer*>(layer);
        if (raster == nullptr) return;
        const QStringList colours = colours_of(ramp);
        QList<QgsColorRampShader::ColorRampItem> items;
        QgsGradientStopsList stops;
        for (int k = 0; k < colours.size(); ++k) {
            const double share = k / (colours.size() - 1.0);
            items << QgsColorRampShader::ColorRampItem(std::lerp(low, high, share), QColor(colours[k]),
                                                       shown(std::lerp(low, high, share)));
            if (k > 0 && share < 1) stops << QgsGradientStop(share, QColor(colours[k]));
        }
        auto* function = new QgsColorRampShader(
            low, high, new QgsGradientColorRamp(QColor(colours.front()), QColor(colours.back()), false, stops));
        function->setColorRampItemList(items);
        auto* legend = new QgsColorRampLegendNodeSettings();
        legend->setMinimumLabel(phrase(QObject::tr("%1 or less"), low));
        legend->setMaximumLabel(phrase(QObject::tr("%1 or more"), high));
        function->setLegendSettings(legend);
        auto* shader = new QgsRasterShader(low, high);
        shader->setRasterShaderFunction(function);
        auto* renderer = new QgsSingleBandPseudoColorRenderer(raster->dataProvider(), 1, shader);
        renderer->setClassificationMin(low);
        renderer->setClassificationMax(high);
        raster->setRenderer(renderer);
        raster->triggerRepaint();
    };
}

}  // namespace potential
