#include "framework/declarations.h"

#include <qgsprocessingoutputs.h>

#include <utility>

namespace potential {

template <class Parameter, class... Rest>
void Declarations::add(const Name& name, Rest&&... rest) {
    auto* parameter = new Parameter(name.id, name.label, std::forward<Rest>(rest)...);
    parameter->setHelp(name.help);
    if (std::exchange(advanced_, false)) parameter->setFlags(parameter->flags() | compat::advanced);
    add_parameter_(parameter);
}

void Declarations::features(const Name& name, compat::Source type, Need need) {
    add<QgsProcessingParameterFeatureSource>(name, QList<int>{static_cast<int>(type)}, QVariant(), need == optional);
}

void Declarations::field(const Name& name, Need need) {
    add<QgsProcessingParameterField>(name, QVariant(), "INPUT", compat::any_field, false, need == optional);
}

void Declarations::fields(const Name& name) {
    add<QgsProcessingParameterField>(name, QVariant(), "INPUT", compat::any_field, true, true);
}

void Declarations::rasters(const Name& name) {
    add<QgsProcessingParameterMultipleLayers>(name, compat::rasters, QVariant(), true);
}

void Declarations::choice(const Name& name, const QStringList& options, int preset) {
    add<QgsProcessingParameterEnum>(name, options, false, preset);
}

void Declarations::flag(const Name& name, bool preset) {
    add<QgsProcessingParameterBoolean>(name, preset);
}

void Declarations::number(const Name& name, std::optional<double> preset, double lowest, double highest) {
    add<QgsProcessingParameterNumber>(name, compat::real, preset ? QVariant(*preset) : QVariant(), !preset, lowest,
                                      highest);
}

void Declarations::integer(const Name& name, std::optional<Index> preset, Index lowest, Index highest) {
    add<QgsProcessingParameterNumber>(name, compat::integer, preset ? QVariant(static_cast<int>(*preset)) : QVariant(),
                                      !preset, static_cast<double>(lowest), static_cast<double>(highest));
}

void Declarations::text(const Name& name) {
    add<QgsProcessingParameterString>(name, QVariant(), false, true);
}

void Declarations::pairs(const Name& name, const QStringList& headers) {
    add<QgsProcessingParameterMatrix>(name, 1, false, headers, QVariant(), true);
}

void Declarations::extent(const Name& name) {
    add<QgsProcessingParameterExtent>(name, QVariant(), true);
}

void Declarations::crs(const Name& name) {
    add<QgsProcessingParameterCrs>(name, QVariant(), true);
}

void Declarations::model_file(const Name& name) {
    add<QgsProcessingParameterFile>(name, compat::file, QString(), QVariant(), false,
                                    QObject::tr("Model files (*.json);;All files (*.*)"));
}

void Declarations::raster_output(const Name& name, Made made) {
    add<QgsProcessingParameterRasterDestination>(name, QVariant(), true, made == by_default);
}

void Declarations::feature_output(const Name& name, compat::Source type, Made made) {
    add<QgsProcessingParameterFeatureSink>(name, type, QVariant(), true, made == by_default);
}

void Declarations::report_output(const Name& name, Made made) {
    add<QgsProcessingParameterFileDestination>(name, "HTML files (*.html)", QVariant(), true, made == by_default);
}

void Declarations::model_output(const Name& name, Made made) {
    add<QgsProcessingParameterFileDestination>(name, QObject::tr("Model files (*.json)"), QVariant(), true,
                                               made == by_default);
}

void Declarations::number_output(const char* id, const QString& label) {
    add_output_(new QgsProcessingOutputNumber(id, label));
}

void Declarations::text_output(const char* id, const QString& label) {
    add_output_(new QgsProcessingOutputString(id, label));
}

}  // namespace potential
