#include "host/text.h"

#include <fast_float/fast_float.h>

#include <boost/algorithm/string.hpp>
#include <set>

namespace potential {

std::string shown(double value) {
    if (!std::isfinite(value)) return "–";
    if (std::abs(value) >= 999.5 && std::abs(value) < 1e15)
        return (value < 0 ? "-" : "") + shown(static_cast<Index>(std::round(std::abs(value))));
    return significant(value + 0.0, 3);
}

std::string shown(Index value) {
    return fmt::format("{}", fmt::group_digits(value));
}

double two_digits(double value) {
    return std::isfinite(value) ? number_of(significant(value, 2)) : value;
}

std::string percent(double share) {
    return gpm::known(share) ? fixed(std::round(100 * share) + 0.0, 0) + '%' : shown(share);
}

std::string with_sign(double value) {
    return (value > 0 ? "+" : "") + replaced(shown(value), "-", "−");
}

std::string share_with_sign(double part, double whole) {
    if (!(whole > 0)) return shown(gpm::unknown);
    const double steps = std::abs(part) < whole / 1000 ? 100 : 10;
    return with_sign(std::round(100 * steps * part / whole) / steps) + '%';
}

std::string length_text(double metres) {
    return metres >= 999.5 ? shown(metres / 1000) + " km" : shown(metres) + " m";
}

std::string listed(const gpm::Labels& names, Index most) {
    gpm::Labels quoted;
    for (Index k = 0; k < std::min(names.size(), most); ++k) quoted.push_back('"' + cut(names[k], 80) + '"');
    if (names.size() > most) quoted.emplace_back("…");
    return joined(quoted, ", ");
}

std::string joined(const gpm::Labels& parts, std::string_view between) {
    return boost::join_if(parts, between, [](const std::string& part) { return !part.empty(); });
}

gpm::Labels split(const std::string& text, char between) {
    gpm::Labels parts;
    boost::split(parts, text, [&](char letter) { return letter == between; });
    return parts;
}

std::string trimmed(const std::string& text) {
    return boost::trim_copy(text, std::locale::classic());
}

std::string replaced(std::string text, std::string_view old, std::string_view with) {
    boost::replace_all(text, old, with);
    return text;
}

std::string cut(const std::string& text, Index letters) {
    const auto is_past = [&](char byte) { return (byte & 0xC0) != 0x80 && letters-- == 0; };
    return {text.begin(), std::find_if(text.begin(), text.end(), is_past)};
}

double number_of(const std::string& text) {
    const std::string digits = trimmed(text);
    const char* end = digits.data() + digits.size();
    double number = gpm::unknown;
    const bool is_whole = fast_float::from_chars(&digits[digits.starts_with('+') ? 1 : 0], end, number).ptr == end;
    return is_whole && std::isfinite(number) ? number : gpm::unknown;
}

std::optional<bool> truth_of(const std::string& text) {
    static const std::set<std::string> yes{"true", "1", "yes", "y", "t", "on"};
    static const std::set<std::string> no{"false", "0", "no", "n", "f", "off"};
    const std::string word = boost::to_lower_copy(trimmed(text), std::locale::classic());
    if (!yes.contains(word) && !no.contains(word)) return {};
    return yes.contains(word);
}

}  // namespace potential
