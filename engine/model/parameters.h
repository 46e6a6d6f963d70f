// The table of parameters, and the bounds within which a fit looks for them.
#pragma once

#include "gpm/parameters.h"
#include "model/priors.h"

namespace gpm {

/// How a search maps a parameter's bounds onto [0, 1]. The angle stretches both ends, where a share's optimum often is.
enum class Transform { linear, logarithm, angle };

struct ParameterRow {
    const char* name;  ///< In the table of estimates.
    double* (*member)(Parameters&);
    std::optional<double> Options::*held;
    Interval domain;
    Transform transform;
    const char* rule;  ///< The error for a value outside the domain.
};
ParameterRow row_of(Parameter parameter);

using ParameterList = std::vector<Parameter>;
inline const ParameterList covariance_parameters{Parameter::correlation_range, Parameter::noise_share};
/// The rival weight is not among these, since only a panel's grid looks for it.
inline const ParameterList decay_parameters{Parameter::interaction_range, Parameter::shape, Parameter::power};
inline const ParameterList interaction_parameters{Parameter::interaction_range, Parameter::shape, Parameter::power,
                                                  Parameter::strength, Parameter::rival_weight};
/// In the enumeration's order.
inline constexpr std::array all_parameters{
    Parameter::noise_share, Parameter::correlation_range, Parameter::interaction_range, Parameter::shape,
    Parameter::power,       Parameter::strength,          Parameter::rival_weight};

inline double& value_of(Parameters& parameters, Parameter which) {
    return *row_of(which).member(parameters);
}
double value_of(const Parameters& parameters, Parameter which);

inline bool is_free(const Interval& bounds) {
    return bounds.high > bounds.low;
}

/// Throws Error for options that contradict each other or are out of range.
void check_options(const Options& options);

/// Whether the data, and not the user, decide if there is any interaction.
bool needs_evidence(const Options& options);

/// The values that each parameter may take. One that is held has an interval of no width.
class Bounds {
public:
    /// Those that the options ask for, with default ranges from the outlets' spacing and spread.
    Bounds(const Options& options, const Outlets& outlets, double spacing);
    /// Those for openings and closures. One owner's outlets lie farther apart than everyone's, so the ranges are
    /// longer.
    static Bounds of_panel(const Options& options, const Outlets& outlets, double spacing);

    const Interval& operator[](Parameter which) const { return intervals_.at(static_cast<Index>(which)); }
    const Interval& strengths() const { return (*this)[Parameter::strength]; }
    bool interacts() const { return strengths().low != 0 || strengths().high != 0; }
    /// Those of the list that are not held.
    ParameterList free(ParameterList among = {all_parameters.begin(), all_parameters.end()}) const;

    const FieldPrior& field_prior() const { return field_prior_; }

    /// With the strength and the decay held at these parameters'.
    Bounds holding_interaction(const Parameters& parameters) const;
    Bounds without_interaction() const;

    /// Where the parameter lies, from 0 to 1; 0 if it is held.
    double position(Parameter which, const Parameters& parameters) const;
    Values positions(const ParameterList& which, const Parameters& parameters) const;
    Parameters clamped(Parameters parameters) const;
    /// `parameters`, clamped, with some at these positions. 0 and 1 give the bounds exactly.
    Parameters moved(const ParameterList& which, const Values& positions, const Parameters& parameters) const;
    /// -1 or 1 if a free parameter has ended on its lower or upper bound, else 0.
    int reached(Parameter which, const Parameters& parameters) const;

private:
    Interval& interval(Parameter which) { return intervals_.at(static_cast<Index>(which)); }

    std::array<Interval, all_parameters.size()> intervals_;
    FieldPrior field_prior_;
};

}  // namespace gpm
