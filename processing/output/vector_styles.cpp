#include <qgsarrowsymbollayer.h>
#include <qgsfillsymbol.h>
#include <qgslinesymbol.h>
#include <qgsmarkersymbol.h>
#include <qgspallabeling.h>
#include <qgsrulebasedrenderer.h>
#include <qgssinglesymbolrenderer.h>
#include <qgsvectorlayer.h>
#include <qgsvectorlayerlabeling.h>

#include "framework/compat.h"
#include "output/styles.h"

namespace potential {
namespace {

constexpr const char* blue = "#0072b2";
constexpr const char* sky = "#8ec9ee";
constexpr const char* grey = "#d9d9d9";
constexpr const char* amber = "#f3bd5c";
constexpr const char* red = "#d55e00";

// createSimple returns a plain pointer in some versions of QGIS and a unique_ptr in others.
QgsMarkerSymbol* marker(const QString& colour, double size, const QString& shape = "circle") {
    const QVariantMap properties{
        {"name", shape}, {"color", colour}, {"size", size}, {"outline_color", "#222222"}, {"outline_width", 0.2}};
    return std::unique_ptr<QgsMarkerSymbol>(QgsMarkerSymbol::createSimple(properties)).release();
}

QgsFillSymbol* filling(const QVariantMap& properties) {
    return std::unique_ptr<QgsFillSymbol>(QgsFillSymbol::createSimple(properties)).release();
}

QgsLineSymbol* line(const QString& colour, double width) {
    return std::unique_ptr<QgsLineSymbol>(QgsLineSymbol::createSimple({{"color", colour}, {"width", width}})).release();
}

QgsLineSymbol* arrow(double width, const QString& colour) {
    auto* layer = new QgsArrowSymbolLayer();
    layer->setIsCurved(false);
    layer->setArrowStartWidth(width);
    layer->setArrowWidth(width);
    layer->setHeadLength(5 + width);  // Long enough to show beside the site's marker.
    layer->setHeadThickness(0.5 + width);
    layer->setSubSymbol(filling({{"color", colour}, {"outline_color", "#ffffff"}, {"outline_width", 0.1}}));
    return new QgsLineSymbol(QgsSymbolLayerList() << layer);
}

struct Rule {
    QString label;
    QString filter;
    QgsSymbol* symbol;
    bool visible = true;
};

Style on_vector(const std::function<void(QgsVectorLayer&)>& apply) {
    return [apply](QgsMapLayer* layer) {
        auto* vector = qobject_cast<QgsVectorLayer*>(layer);
        if (vector == nullptr || !vector->isSpatial()) return;
        apply(*vector);
        vector->triggerRepaint();
    };
}

void set_rules(QgsVectorLayer& layer, const std::vector<Rule>& rules) {
    auto* root = new QgsRuleBasedRenderer::Rule(nullptr);
    for (const Rule& rule : rules) {
        auto* child = new QgsRuleBasedRenderer::Rule(rule.symbol, 0, 0, rule.filter, rule.label);
        child->setActive(rule.visible);
        root->appendChild(child);
    }
    layer.setRenderer(new QgsRuleBasedRenderer(root));
}

/// Above 0.
double largest_of(const gpm::Values& values) {
    return std::accumulate(values.begin(), values.end(), 1e-9, [](double a, double b) { return std::fmax(a, b); });
}

/// A rule for each of the first owners, and one for the rest.
std::vector<Rule> owner_rules(const gpm::Labels& owners, const std::function<QgsSymbol*(const QString&)>& symbol,
                              const QString& field) {
    const QStringList colours{blue, red, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
    std::vector<Rule> rules;
    for (const std::string& owner : owners) {
        if (owner.empty() || std::ssize(rules) == colours.size()) continue;
        rules.push_back({shown(owner), QgsExpression::createFieldEqualityExpression(field, shown(owner)),
                         symbol(colours[static_cast<int>(rules.size())])});
    }
    if (rules.empty()) return {{QObject::tr("All"), {}, symbol(blue)}};
    if (rules.size() < owners.size()) rules.push_back({QObject::tr("Others"), "ELSE", symbol("#999999")});
    return rules;
}

/// Over `low` and up to `high`; either may be infinite.
Rule class_rule(const QString& expression, double low, double high, const QString& unit, QgsSymbol* symbol) {
    const QString over = expression + " > " + QString::number(low, 'g', 12);
    const QString up_to = expression + " <= " + QString::number(high, 'g', 12);
    if (std::isinf(high)) return {phrase(QObject::tr("%2: over %1"), low, unit), over, symbol};
    if (std::isinf(low)) return {phrase(QObject::tr("%2: up to %1"), high, unit), up_to, symbol};
    return {phrase(QObject::tr("%3: %1 to %2"), low, high, unit), over + " and " + up_to, symbol};
}

}  // namespace

Style ranked_style(bool dark) {
    return on_vector([dark](QgsVectorLayer& layer) {
        const bool many = layer.featureCount() > 40;
        layer.setRenderer(new QgsSingleSymbolRenderer(marker(dark ? "#000000" : "#ffffff", many ? 4.4 : 5.4)));
        QgsTextFormat format;
        format.setSize(many ? 6 : 9);
        format.setColor(dark ? Qt::white : Qt::black);
        QgsPalLayerSettings labels;
        labels.fieldName = "rank";
        labels.setFormat(format);
#if VERSION_INT >= 32600
        labels.placement = Qgis::LabelPlacement::OverPoint;
#else
        labels.placement = QgsPalLayerSettings::OverPoint;
#endif
        layer.setLabeling(new QgsVectorLayerSimpleLabeling(labels));
        layer.setLabelsEnabled(true);
    });
}

Style transfer_style(double largest, const QString& unit) {
    const double top = round_step(largest > 0 ? 0.7 * largest : 1);
    return on_vector([top, unit](QgsVectorLayer& layer) {
        const double middle = round_step(0.6 * top);
        const std::array edges{gpm::infinity, top, middle, round_step(0.6 * middle), -gpm::infinity};
        const std::array widths{1.2, 0.7, 0.3, 0.15};
        std::vector<Rule> rules;
        for (Index k = 0; k < widths.size(); ++k)
            rules.push_back(class_rule("abs(volume)", edges[k + 1], edges[k], unit, arrow(widths[k], red)));
        rules.back().visible = false;
        set_rules(layer, rules);
    });
}

Style performance_style() {
    return on_vector([](QgsVectorLayer& layer) {
        set_rules(layer, {{QObject::tr("Far above what its place suggests"), "loo_z > 2", marker(blue, 3.4)},
                          {QObject::tr("Above"), "loo_z > 1 and loo_z <= 2", marker(sky, 2.6)},
                          {QObject::tr("As expected"), "abs(loo_z) <= 1", marker(grey, 2)},
                          {QObject::tr("Below"), "loo_z < -1 and loo_z >= -2", marker(amber, 2.6)},
                          {QObject::tr("Far below"), "loo_z < -2", marker(red, 3.4)},
                          {QObject::tr("No volume"), "loo_z is null", marker("#ffffff", 1.8, "square")}});
    });
}

Style scenario_style() {
    return on_vector([](QgsVectorLayer& layer) {
        const QString kept = "status = 'kept' and ";
        set_rules(layer,
                  {{QObject::tr("Opened"), "status = 'opened' and own = 1", marker(blue, 5.5, "star")},
                   {QObject::tr("Opened by a rival"), "status = 'opened' and own = 0", marker(red, 5.5, "star")},
                   {QObject::tr("Moved here"), "status = 'moved'", marker(blue, 4.4, "diamond")},
                   {QObject::tr("Closed"), "status = 'closed'", marker("#000000", 3.4, "square")},
                   {QObject::tr("Gains over 1%"), kept + "change > 0.01 * abs(before)", marker(sky, 3)},
                   {QObject::tr("Loses 1% to 5%"),
                    kept + "-change > 0.01 * abs(before) and -change <= 0.05 * abs(before)", marker(amber, 2.6)},
                   {QObject::tr("Loses over 5%"), kept + "-change > 0.05 * abs(before)", marker(red, 3.4)},
                   {QObject::tr("Hardly changes"), kept + "abs(change) <= 0.01 * abs(before)", marker(grey, 1.8)}});
    });
}

Style validation_style() {
    return on_vector([](QgsVectorLayer& layer) {
        set_rules(layer, {{QObject::tr("Sold more than its interval"), "observed > sales_hi", marker(blue, 3.2)},
                          {QObject::tr("Within its 95% interval"), "observed >= sales_lo and observed <= sales_hi",
                           marker(grey, 2)},
                          {QObject::tr("Sold less than its interval"), "observed < sales_lo", marker(red, 3.2)}});
    });
}

Style sized_style(const QString& field, const gpm::Values& values, const QString& unit) {
    const double step = round_step(largest_of(values) / 2.5);
    return on_vector([field, step, unit](QgsVectorLayer& layer) {
        const std::array edges{-gpm::infinity, step, 2 * step, 3 * step, gpm::infinity};
        std::vector<Rule> rules;
        for (Index k = edges.size() - 1; k > 0; --k) {
            rules.push_back(
                class_rule(field, edges[k - 1], edges[k], unit, marker("#ffffff", 0.9 * static_cast<double>(k + 1))));
        }
        rules.push_back({QObject::tr("Unknown"), field + " is null", marker(grey, 1.8, "square")});
        set_rules(layer, rules);
    });
}

Style chain_style(gpm::Labels chains, const gpm::Values& sales) {
    std::sort(chains.begin(), chains.end());
    chains.erase(std::unique(chains.begin(), chains.end()), chains.end());
    return on_vector([chains, largest = largest_of(sales)](QgsVectorLayer& layer) {
        const auto sized = [&](const QString& colour) {
            QgsMarkerSymbol* symbol = marker(colour, 2.6);
            symbol->symbolLayer(0)->setDataDefinedProperty(
                compat::symbol_size,
                QgsProperty::fromExpression("1.5 + 2.5 * max(0, coalesce(sales, 0)) / " + QString::number(largest)));
            return symbol;
        };
        set_rules(layer, owner_rules(chains, sized, "chain"));
    });
}

Style outline_style() {
    return on_vector([](QgsVectorLayer& layer) {
        layer.setRenderer(new QgsSingleSymbolRenderer(
            filling({{"style", "no"}, {"outline_color", "#222222"}, {"outline_width", 0.5}})));
    });
}

Style catchment_style(const gpm::Labels& owners, bool first_is_own) {
    return on_vector([owners, first_is_own](QgsVectorLayer& layer) {
        const auto outlined = [](const QString& colour) {
            // The first colour is that of well-served places, on which it would not show.
            return filling(
                {{"style", "no"}, {"outline_color", colour == blue ? "#3b0f70" : colour}, {"outline_width", 0.3}});
        };
        std::vector<Rule> rules = owner_rules(owners, outlined, "owner");
        // Everyone's catchments together are a tangle.
        for (Index k = 1; k < rules.size(); ++k) rules[k].visible = !first_is_own;
        set_rules(layer, rules);
    });
}

Style zone_style(double per_head, const QString& unit) {
    return on_vector([per_head, unit](QgsVectorLayer& layer) {
        const std::array edges{-gpm::infinity, 0.7, 0.9, 1.1, 1.3, gpm::infinity};
        const ColourScale scale(Ramp::diverging, {});
        std::vector<Rule> rules;
        for (Index k = 0; k + 1 < edges.size(); ++k) {
            const QString colour = scale.colours()[static_cast<int>(k)].name();
            rules.push_back(
                class_rule("per_head", two_digits(edges[k] * per_head), two_digits(edges[k + 1] * per_head),
                           phrase(QObject::tr("%1 a head"), unit),
                           filling({{"color", colour}, {"outline_color", "#777777"}, {"outline_width", 0.1}})));
        }
        set_rules(layer, rules);
    });
}

Style street_style() {
    return on_vector([](QgsVectorLayer& layer) {
        set_rules(layer, {{QObject::tr("Busy"), "speed > 40", line("#555555", 0.5)},
                          {QObject::tr("Quiet"), "speed <= 40", line("#909090", 0.1)}});
    });
}

Style river_style() {
    return on_vector([](QgsVectorLayer& layer) { layer.setRenderer(new QgsSingleSymbolRenderer(line(sky, 2.2))); });
}

}  // namespace potential
