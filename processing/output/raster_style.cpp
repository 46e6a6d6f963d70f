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

Style raster_style(const ColourScale& scale, const QString& unit) {
    return [scale, unit](QgsMapLayer* layer) {
        auto* raster = qobject_cast<QgsRasterLayer*>(layer);
        if (raster == nullptr) return;
        const QList<QColor>& colours = scale.colours();
        QList<QgsColorRampShader::ColorRampItem> items;
        QgsGradientStopsList stops;
        for (int k = 0; k < colours.size(); ++k) {
            const double share = k / (static_cast<double>(colours.size()) - 1);
            items << QgsColorRampShader::ColorRampItem(scale.value_at(share), colours[k],
                                                       scale.label(scale.value_at(share)));
            if (k > 0 && share < 1) stops << QgsGradientStop(share, colours[k]);
        }
        const double low = scale.value_at(0);
        const double high = scale.value_at(1);
        auto* function =
            new QgsColorRampShader(low, high, new QgsGradientColorRamp(colours.front(), colours.back(), false, stops));
        function->setColorRampItemList(items);
        auto* legend = new QgsColorRampLegendNodeSettings();
        legend->setMinimumLabel(scale.low_label());
        legend->setMaximumLabel(scale.high_label());
        function->setLegendSettings(legend);
        auto* shader = new QgsRasterShader(low, high);
        shader->setRasterShaderFunction(function);
        auto* renderer = new QgsSingleBandPseudoColorRenderer(raster->dataProvider(), 1, shader);
        renderer->setClassificationMin(low);
        renderer->setClassificationMax(high);
        raster->setRenderer(renderer);
        raster->setCustomProperty(legend_title_property, unit);
        raster->triggerRepaint();
    };
}

}  // namespace potential
