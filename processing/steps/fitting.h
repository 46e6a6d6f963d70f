// The fit as `fit` and `estimate` both run it.
#pragma once

#include "gpm/parameters.h"
#include "input/covariates.h"
#include "input/outlet_reader.h"

namespace potential {

/// The parameters and outputs that both algorithms have.
void declare_outlets(Declarations& declare);
/// The fields of owner, id, period and opening, and the streets.
void declare_network(Declarations& declare);
void declare_interaction(Declarations& declare);
void declare_scale_and_form(Declarations& declare);
void declare_known_interaction(Declarations& declare);
void declare_interaction_shape(Declarations& declare, double preset);
void declare_seed(Declarations& declare);
void declare_fit_results(Declarations& declare);

/// The options among those parameters.
gpm::Options read_shared_options(const Arguments& given);
OutletFields read_network_fields(const Run& run);
/// Refuses 0, which a dialog offers first.
std::optional<double> read_range(const Arguments& given, const std::string& id);

/// All that a fit reads.
struct FitInput {
    gpm::Options options;
    Rows rows;
    OutletLayer layer;
    MetricCrs metric;
    Covariates covariates;

    FitInput(const gpm::Options& chosen, const OutletFields& fields, Run& run);
};

struct FittedModel {
    gpm::Model model;
    gpm::Performance performance;  ///< Empty unless it was needed.
};

/// Fits, tells the user what was found, and writes the results that both algorithms have.
FittedModel fit_and_report(const FitInput& input, bool needs_performance, const gpm::Progress& progress, Run& run);

}  // namespace potential
