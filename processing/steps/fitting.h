// The fit as `fit` and `estimate` both run it.
#pragma once

#include "input/outlet_reader.h"

namespace potential {

/// The parameters and outputs that both algorithms have.
void declare_outlets(Declarations& declare);
void declare_interaction(Declarations& declare);
void declare_scale_and_form(Declarations& declare);
void declare_known_interaction(Declarations& declare);
void declare_seed(Declarations& declare);
void declare_fit_results(Declarations& declare, Declarations::Made model);

class Fitting {
public:
    /// Reads the options and the outlets.
    explicit Fitting(Run& run);

    const OutletLayer& layer() const { return layer_; }
    /// Fits, tells the user what was found, and writes the outputs that are wanted.
    gpm::Model fit(const gpm::Progress& progress);

private:
    Run& run_;
    gpm::Options options_;
    Rows rows_;
    OutletLayer layer_;
};

}  // namespace potential
