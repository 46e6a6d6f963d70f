#pragma once

#include "gpm/model_file.h"

namespace gpm {

/// Throws Error unless every index, length and parameter of a model that was read is one that a fit could give.
void check_consistency(const Model& model);

}  // namespace gpm
