#pragma once

#include <functional>
#include <optional>

#include "framework/compat.h"
#include "framework/text.h"

class QgsProcessingOutputDefinition;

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

    void features(const Name& name, compat::Source type, Need need);
    void field(const Name& name, Need need);
    void fields(const Name& name);
    void rasters(const Name& name);
    void choice(const Name& name, const QStringList& options, int preset);
    void flag(const Name& name, bool preset);
    /// Optional if there is no preset. The reader refuses values outside the limits.
    void number(const Name& name, std::optional<double> preset, double lowest, double highest);
    void number(const Name& name, std::optional<double> preset, gpm::Interval limits) {
        number(name, preset, limits.low, limits.high);
    }
    void integer(const Name& name, std::optional<Index> preset, Index lowest, Index highest);
    void metres(const Name& name, std::optional<double> preset = {}) { number(name, preset, 0, 1e9); }
    void text(const Name& name);
    void pairs(const Name& name, const QStringList& headers);
    void extent(const Name& name);
    void crs(const Name& name);
    void model_file(const Name& name);

    void raster_output(const Name& name, Made made);
    void feature_output(const Name& name, compat::Source type, Made made);
    void report_output(const Name& name, Made made);
    void model_output(const Name& name, Made made);
    void number_output(const char* id, const QString& label);
    void text_output(const char* id, const QString& label);

private:
    template <class Parameter, class... Rest>
    void add(const Name& name, Rest&&... rest);

    std::function<void(QgsProcessingParameterDefinition*)> add_parameter_;
    std::function<void(QgsProcessingOutputDefinition*)> add_output_;
    bool advanced_ = false;
};

}  // namespace potential
