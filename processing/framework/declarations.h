#pragma once

#include <qgsprocessingoutputs.h>

#include <functional>
#include <optional>
#include <utility>

#include "framework/compat.h"
#include "framework/text.h"

namespace potential {

/// Declares an algorithm's parameters and outputs. Names are a public interface: add to them, and never rename.
class Declarations {
public:
    struct Name {
        const char* id;
        QString label;
        QString help;
    };
    enum Need { required, optional };
    enum Made { by_default, on_request };

    /// The two functions take ownership of what they are given.
    Declarations(std::function<void(QgsProcessingParameterDefinition*)> add_parameter,
                 std::function<void(QgsProcessingOutputDefinition*)> add_output)
        : add_parameter_(std::move(add_parameter)), add_output_(std::move(add_output)) {}

    /// The next parameter is an advanced one.
    Declarations& advanced() {
        advanced_ = true;
        return *this;
    }

    /// The next parameter came after a release. It is optional, so that graphical models without it stay valid.
    Declarations& added() {
        added_ = true;
        return *this;
    }
    /// All those that the function declares are.
    void all_advanced(const std::function<void()>& declare) {
        all_advanced_ = true;
        declare();
        all_advanced_ = false;
    }

    void features(const Name& name, compat::Source type, Need need) {
        add<QgsProcessingParameterFeatureSource>(name, QList<int>{static_cast<int>(type)}, QVariant(),
                                                 need == optional);
    }
    void field(const Name& name, Need need, const char* layer = "INPUT") {
        add<QgsProcessingParameterField>(name, QVariant(), layer, compat::any_field, false, need == optional);
    }
    void fields(const Name& name) {
        add<QgsProcessingParameterField>(name, QVariant(), "INPUT", compat::any_field, true, true);
    }
    void raster(const Name& name) { add<QgsProcessingParameterRasterLayer>(name); }
    void rasters(const Name& name) {
        add<QgsProcessingParameterMultipleLayers>(name, compat::rasters, QVariant(), true);
    }
    void choice(const Name& name, const QStringList& options, int preset) {
        add<QgsProcessingParameterEnum>(name, options, false, preset);
    }
    void flag(const Name& name, bool preset) { add<QgsProcessingParameterBoolean>(name, preset); }
    /// Optional if there is no preset. The reader refuses values outside the limits.
    void number(const Name& name, std::optional<double> preset, gpm::Interval limits) {
        add<QgsProcessingParameterNumber>(name, compat::real, preset ? QVariant(*preset) : QVariant(), !preset,
                                          limits.low, limits.high);
    }
    void integer(const Name& name, std::optional<Index> preset, Index lowest, Index highest) {
        add<QgsProcessingParameterNumber>(name, compat::integer,
                                          preset ? QVariant(static_cast<int>(*preset)) : QVariant(), !preset,
                                          static_cast<double>(lowest), static_cast<double>(highest));
    }
    void metres(const Name& name, std::optional<double> preset = {}) { number(name, preset, {0, 1e9}); }
    void text(const Name& name) { add<QgsProcessingParameterString>(name, QVariant(), false, true); }
    void pairs(const Name& name, const QStringList& headers) {
        add<QgsProcessingParameterMatrix>(name, 1, false, headers, QVariant(), true);
    }
    void extent(const Name& name) { add<QgsProcessingParameterExtent>(name, QVariant(), true); }
    void crs(const Name& name) { add<QgsProcessingParameterCrs>(name, QVariant(), true); }
    void model_file(const Name& name) {
        add<QgsProcessingParameterFile>(name, compat::file, QString(), QVariant(), false,
                                        QObject::tr("Model files (*.json);;All files (*.*)"));
    }

    void raster_output(const Name& name, Made made) {
        add<QgsProcessingParameterRasterDestination>(name, QVariant(), true, made == by_default);
    }
    void feature_output(const Name& name, compat::Source type, Made made) {
        add<QgsProcessingParameterFeatureSink>(name, type, QVariant(), true, made == by_default);
    }
    void report_output(const Name& name, Made made) { file_output(name, "HTML files (*.html)", made); }
    void model_output(const Name& name, Made made) { file_output(name, QObject::tr("Model files (*.json)"), made); }
    void number_output(const char* id, const QString& label) { add_output_(new QgsProcessingOutputNumber(id, label)); }
    void text_output(const char* id, const QString& label) { add_output_(new QgsProcessingOutputString(id, label)); }

private:
    void file_output(const Name& name, const QString& filter, Made made) {
        add<QgsProcessingParameterFileDestination>(name, filter, QVariant(), true, made == by_default);
    }

    template <class Parameter, class... Rest>
    void add(const Name& name, Rest&&... rest) {
        auto* parameter = new Parameter(name.id, name.label, std::forward<Rest>(rest)...);
        parameter->setHelp(name.help);
        if (std::exchange(advanced_, false) || all_advanced_)
            parameter->setFlags(parameter->flags() | compat::advanced);
        if (std::exchange(added_, false)) parameter->setFlags(parameter->flags() | compat::optional);
        add_parameter_(parameter);
    }

    std::function<void(QgsProcessingParameterDefinition*)> add_parameter_;
    std::function<void(QgsProcessingOutputDefinition*)> add_output_;
    bool advanced_ = false;
    bool added_ = false;
    bool all_advanced_ = false;
};

}  // namespace potential
