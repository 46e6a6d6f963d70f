// Where some of the outlets' customers live. None of it may reach a report.
#pragma once

#include "input/population.h"

namespace potential {

/// CUSTOMERS, CUSTOMER_FIELD and CUSTOMER_WEIGHT.
void declare_customers(Declarations& declare);

/// Those of the outlets with these ids. Warns of the rows that cannot be used.
gpm::Customers read_customers(const VectorInput& input, const gpm::Labels& outlets, const Population& population,
                              const MetricCrs& metric, Run& run);

}  // namespace potential
