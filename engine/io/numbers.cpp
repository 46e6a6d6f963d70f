#include "gpm/numbers.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "base/lists.h"

namespace gpm {
namespace {

using namespace std::string_view_literals;

constexpr std::array blanks{" "sv, "\t"sv, "\r"sv, "\n"sv, "\u00a0"sv, "\u202f"sv, "\u2009"sv, "\ufeff"sv};
constexpr std::array currencies{"US$"sv, "R$"sv,  "$"sv,   "€"sv,   "£"sv,  "¥"sv, "₹"sv,
                                "USD"sv, "EUR"sv, "GBP"sv, "CHF"sv, "kr"sv, "zł"sv};
/// For each of those, one sign that stands for its currency.
constexpr std::array currency_signs{"$"sv, "R$"sv, "$"sv, "€"sv,   "£"sv,  "¥"sv, "₹"sv,
                                    "$"sv, "€"sv,  "£"sv, "CHF"sv, "kr"sv, "zł"sv};
constexpr std::array minus_signs{"-"sv, "\u2212"sv};
/// Marks that can only separate thousands.
constexpr std::array group_separators{" "sv, "\u00a0"sv, "\u202f"sv, "\u2009"sv, "'"sv, "\u2019"sv};

template <class Words>
bool take_front(std::string_view& text, const Words& words) {
    const auto found =
        std::find_if(words.begin(), words.end(), [&](std::string_view word) { return text.starts_with(word); });
    if (found != words.end()) text.remove_prefix(found->size());
    return found != words.end();
}

template <class Words>
bool take_back(std::string_view& text, const Words& words) {
    const auto found =
        std::find_if(words.begin(), words.end(), [&](std::string_view word) { return text.ends_with(word); });
    if (found != words.end()) text.remove_suffix(found->size());
    return found != words.end();
}

std::string_view trimmed(std::string_view text) {
    while (take_front(text, blanks) || take_back(text, blanks)) {
    }
    return text;
}

std::string_view without_currency(std::string_view text) {
    text = trimmed(text);
    if (!take_front(text, currencies)) take_back(text, currencies);
    return trimmed(text);
}

std::string_view take_digits(std::string_view& text) {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    text.remove_prefix(digits.size());
    return digits;
}

/// The digits before the decimal mark. Groups are of three, or as in India, of two before the last.
std::optional<std::string> take_whole_part(std::string_view& text, char thousands) {
    std::string digits(take_digits(text));
    const bool can_group = !digits.empty() && digits.size() <= 3 && digits[0] != '0';
    Index last_group = 3;
    for (std::string_view rest = text;
         take_front(rest, group_separators) || take_front(rest, std::array{std::string_view(&thousands, 1)});
         text = rest) {
        const std::string_view group = take_digits(rest);
        last_group = group.size();
        if (!can_group || (last_group != 3 && (last_group != 2 || thousands != ','))) return {};
        digits += group;
    }
    if (last_group != 3) return {};
    return digits;
}

/// The number, if the text is one with this decimal mark.
std::optional<double> number_with(std::string_view text, char decimal) {
    text = trimmed(text);
    bool negative = text.starts_with('(') && text.ends_with(')');  // As accountants write it.
    if (negative) text = text.substr(1, text.size() - 2);
    negative = negative || take_front(text, minus_signs);
    text = without_currency(text);
    negative = negative || take_front(text, minus_signs);
    if (!negative) take_front(text, std::array{"+"sv});

    auto plain = take_whole_part(text, decimal == '.' ? ',' : '.');
    if (!plain) return {};
    if (text.starts_with(decimal)) {
        text.remove_prefix(1);
        *plain += "." + std::string(take_digits(text));
    }
    if (text.starts_with('e') || text.starts_with('E')) *plain += std::exchange(text, {});
    double value = 0;
    const char* const end = plain->data() + plain->size();
    const auto [stop, failure] = fast_float::from_chars(plain->data(), end, value);
    if (!text.empty() || failure != std::errc() || stop != end || !std::isfinite(value)) return {};
    return negative ? -value : value;
}

std::string in_quotes(const std::string& text) {
    return "\"" + (text.size() > 60 ? text.substr(0, 60) + "..." : text) + "\"";
}

/// Of a number. Empty if it names none.
std::string_view currency_of(std::string_view text) {
    const Indices named =
        where(currencies.size(), [&](Index k) { return text.find(currencies.at(k)) != std::string_view::npos; });
    return named.empty() ? std::string_view() : currency_signs.at(named[0]);
}

void require_one_currency(const Labels& column) {
    const std::string* first = nullptr;
    for (const std::string& text : column) {
        if (currency_of(text).empty() || is_missing(text)) continue;
        if (first == nullptr) first = &text;
        if (currency_of(text) != currency_of(*first))
            throw Error("The values " + in_quotes(*first) + " and " + in_quotes(text) +
                        " are in different currencies. Convert all of them to one.");
    }
}

}  // namespace

bool is_missing(std::string_view text) {
    constexpr std::array words{""sv,     "na"sv, "n/a"sv, "n.a."sv, "#n/a"sv,   "nan"sv,   "null"sv,
                               "none"sv, "-"sv,  "--"sv,  "."sv,    "\u2013"sv, "\u2014"sv};
    std::string lower(trimmed(text));
    for (char& letter : lower) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    return std::find(words.begin(), words.end(), lower) != words.end() || without_currency(text) == "-";
}

Values read_numbers(const Labels& column) {
    Values with_point(column.size(), unknown);
    Values with_comma(column.size(), unknown);
    const std::string* needs_point = nullptr;
    const std::string* needs_comma = nullptr;
    const std::string* ambiguous = nullptr;
    for (Index i = 0; i < column.size(); ++i) {
        if (is_missing(column[i])) continue;
        const auto point = number_with(column[i], '.');
        const auto comma = number_with(column[i], ',');
        if (!point && !comma) throw Error("The value " + in_quotes(column[i]) + " is not a number.");
        if (!comma && needs_point == nullptr) needs_point = &column[i];
        if (!point && needs_comma == nullptr) needs_comma = &column[i];
        if (point && comma && *point != *comma && ambiguous == nullptr) ambiguous = &column[i];
        with_point[i] = point.value_or(unknown);
        with_comma[i] = comma.value_or(unknown);
    }
    require_one_currency(column);
    if (needs_point != nullptr && needs_comma != nullptr) {
        throw Error("The values " + in_quotes(*needs_point) + " and " + in_quotes(*needs_comma) +
                    " use different decimal marks. Write all of them one way.");
    }
    if (needs_point == nullptr && needs_comma == nullptr && ambiguous != nullptr) {
        throw Error("The value " + in_quotes(*ambiguous) +
                    " is ambiguous: its mark may separate thousands or decimals, and no other value tells which. "
                    "Remove the thousands marks, or convert the field to numbers.");
    }
    return needs_comma != nullptr ? with_comma : with_point;
}

Values read_amounts(const Labels& typed) {
    // Accountants write nothing as a currency sign and a dash.
    const Labels column = each(typed, [](const std::string& text) {
        return without_currency(text) == "-" && trimmed(text) != "-" ? "0" : text;
    });
    const auto marks_decimals = [&](char mark, char other) {
        return std::any_of(column.begin(), column.end(), [&](const std::string& text) {
            return text.find(mark) != std::string::npos && number_with(text, mark) && !number_with(text, other);
        });
    };
    if (marks_decimals('.', ',') || marks_decimals(',', '.')) return read_numbers(column);
    require_one_currency(column);
    return each(column, [](const std::string& text) {
        const double value = number_with(text, text.find(',') == std::string::npos ? ',' : '.').value_or(unknown);
        return known(value) ? value : read_numbers({text})[0];
    });
}

bool looks_numeric(const Labels& column) {
    return std::all_of(column.begin(), column.end(), [](const std::string& text) {
        return is_missing(text) || number_with(text, '.') || number_with(text, ',');
    });
}

}  // namespace gpm
