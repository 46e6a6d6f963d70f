// Which columns the design matrix has.
#pragma once

#include "model/design.h"

namespace gpm {

/// Shrinks or pools the categories, adds ages where they are known and a term for each of the `clustering` decays, and
/// drops what is constant or collinear over the observed outlets.
std::vector<Term> choose_terms(const Outlets& outlets, const Indices& observed, const std::vector<Form>& forms,
                               const std::vector<Decay>& clustering, const Options& options, Notes& notes);

/// Of all outlets, or if it is `of_competition`, the index in g itself.
Term clustering_term(const Outlets& outlets, const Decay& decay, bool of_competition);

/// The decays of the clustering terms.
std::vector<Decay> clustering_of(const std::vector<Term>& terms);

}  // namespace gpm
