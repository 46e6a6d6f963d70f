// Messages and the numbers in them. All text is UTF-8.
#pragma once

#include <fmt/format.h>

#include <optional>
#include <string>

#include "gpm/outlets.h"
#include "host/lists.h"

namespace potential {

using gpm::Index;

/// Three significant digits, or a whole number with its thousands marked. A dash if unknown.
std::string shown(double value);
std::string shown(Index value);

inline std::string fixed(double value, int decimals) {
    return fmt::format("{:.{}f}", value, decimals);
}
inline std::string significant(double value, int digits) {
    return fmt::format("{:.{}g}", value, digits);
}
double two_digits(double value);

std::string percent(double share);
/// For changes: +12, −3.5%.
std::string with_sign(double value);
std::string share_with_sign(double part, double whole);
/// In metres or kilometres.
std::string length_text(double metres);
/// The first few, in quotes.
std::string listed(const gpm::Labels& names, Index most = 12);

/// Without the empty ones.
std::string joined(const gpm::Labels& parts, std::string_view between);
gpm::Labels split(const std::string& text, char between);
std::string trimmed(const std::string& text);
std::string replaced(std::string text, std::string_view old, std::string_view with);
/// The first so many letters.
std::string cut(const std::string& text, Index letters);

/// A finite number, with a point for decimals and nothing but spaces around it. Else unknown.
double number_of(const std::string& text);
/// For true, yes, 1 and the like, and for their opposites.
std::optional<bool> truth_of(const std::string& text);

/// Fills a pattern as {fmt} does, with measures and counts as `shown` gives them.
template <class... Values>
std::string phrase(std::string_view pattern, const Values&... values) {
    [[maybe_unused]] const auto for_reader = []<class Value>(const Value& value) {
        if constexpr (std::is_same_v<Value, double> || std::is_same_v<Value, Index>) {
            return shown(value);
        } else {
            return fmt::to_string(value);
        }
    };
    return fmt::format(fmt::runtime(pattern), for_reader(values)...);
}

/// Ends the run with this message, which must stand alone: under `--json` the warnings before it are lost.
template <class... Values>
[[noreturn]] void fail(std::string_view pattern, const Values&... values) {
    throw gpm::Error(phrase(pattern, values...));
}

/// A mistake in the code, and not in the input.
inline std::logic_error fault(const std::string& what) {
    return std::logic_error("Spatial Potential has a fault: " + what + '.');
}

}  // namespace potential
