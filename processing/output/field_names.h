#pragma once

#include <string>

namespace potential {

/// What QGIS shows in place of one of our fields' names. Empty if there is nothing better.
std::string alias_of(const std::string& field);

}  // namespace potential
