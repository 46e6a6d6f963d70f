#include "input/dates.h"

#include <map>
#include <regex>

namespace potential {
namespace {

using Day = std::chrono::year_month_day;

/// No date is longer, and a pattern would overflow the stack on a very long text.
constexpr Index longest_date = 80;

enum First : Index { day_first, month_first, year_first };
using Readings = std::array<double, 3>;

double within_centuries(double year) {
    return year >= 1500 && year < 2201 ? year : gpm::unknown;
}

/// Two digits stand for the latest such year that is not far in the future.
int full_year(int year) {
    if (year >= 100) return year;
    return year + (2000 + year <= this_year() + 5 ? 2000 : 1900);
}

double middle_of(const Day& day) {
    const std::chrono::days passed = std::chrono::sys_days(day) - std::chrono::sys_days(day.year() / 1 / 1);
    return static_cast<int>(day.year()) +
           (static_cast<double>(passed.count()) + 0.5) / (day.year().is_leap() ? 366 : 365);
}

/// The day that the words give in a format of d, M, MMM, yy and yyyy, with dd and MM for two digits. Else not ok.
Day by_format(std::string_view words, std::string_view format) {
    std::map<char, int> read{{'d', 1}};
    while (!format.empty()) {
        const char letter = format[0];
        const Index width = std::min(format.find_first_not_of(letter), format.size());
        const Index digits = std::min(words.find_first_not_of("0123456789"), words.size());
        const Index used = width == 1 && letter != ' ' ? std::clamp<Index>(digits, 1, 2) : width;
        if (letter == ' ') {
            if (!words.starts_with(' ')) return {};
        } else if (width == 3) {
            read[letter] = month_named(words.substr(0, used));
        } else {
            if (digits < used) return {};
            read[letter] = std::stoi(std::string(words.substr(0, used)));
            if (letter == 'y' && width == 2) read[letter] = full_year(read[letter]);
        }
        words.remove_prefix(std::min(used, words.size()));
        format.remove_prefix(width);
    }
    return words.empty() ? std::chrono::year(read['y']) / read['M'] / read['d'] : Day();
}

/// By the first format that fits.
double by_formats(const std::string& words, std::initializer_list<std::string_view> formats) {
    for (const std::string_view format : formats) {
        const Day day = by_format(words, format);
        if (!day.ok()) continue;
        const double month = static_cast<int>(day.year()) + (static_cast<unsigned>(day.month()) - 0.5) / 12;
        const double year = format.find('d') == std::string_view::npos ? month : middle_of(day);
        if (gpm::known(within_centuries(year))) return year;
    }
    return gpm::unknown;
}

/// Quarters, halves, weeks and numbered months: Q3 2021, 3Q21, FY21 H1, 2021-W05.
double by_part_of_year(const std::string& words) {
    struct Pattern {
        std::regex expression;
        Index year, kind, part;  // The numbers of their groups.
    };
    static const std::string year = R"((?:[fc]y )?(\d{4}|\d\d))";
    static const std::string kind = "([qhmpw]|kw|wk|week)";
    static const std::array patterns{Pattern{std::regex(year + ' ' + kind + R"( (\d\d?))"), 1, 2, 3},
                                     Pattern{std::regex(kind + R"( (\d\d?) )" + year + R"(( \d\d)?)"), 3, 1, 2},
                                     Pattern{std::regex(R"((\d) ([qh]) )" + year), 3, 2, 1},
                                     Pattern{std::regex(R"([fc]y (\d{4}|\d\d)()( \d\d)?)"), 1, 2, 2}};
    static const std::map<std::string, int> parts{{"", 1}, {"h", 2}, {"q", 4}, {"m", 12}, {"p", 13}};
    for (const Pattern& pattern : patterns) {
        std::smatch found;
        if (!std::regex_match(words, found, pattern.expression)) continue;
        const int count = parts.contains(found[pattern.kind]) ? parts.at(found[pattern.kind]) : 53;
        const int part = count == 1 ? 1 : std::stoi(found[pattern.part]);
        if (part >= 1 && part <= count)
            return within_centuries(full_year(std::stoi(found[pattern.year])) + (part - 0.5) / count);
    }
    return gpm::unknown;
}

/// 2019/20 and 2019-2020, and if `is_sure` is set, 19/20.
double by_span_of_years(const std::string& words, bool is_sure) {
    static const std::regex span(R"((\d{4}|\d\d) (\d{4}|\d\d))");
    std::smatch found;
    if (!std::regex_match(words, found, span) || (found.length(1) == 2 && !is_sure)) return gpm::unknown;
    const int end = full_year(std::stoi(found[1])) + 1;
    return end % 100 == std::stoi(found[2]) % 100 ? within_centuries(end) : gpm::unknown;
}

/// A spreadsheet's count of days from 1970 on. A lower number could be something else.
bool is_day_count(double number) {
    return number >= 25'569 && number < 60'000;
}

double by_day_count(double number) {
    return middle_of(std::chrono::sys_days(std::chrono::year(1899) / 12 / 30) +
                     std::chrono::days(static_cast<int>(number)));
}

/// 2021.5, or digits that stand for a year, a month, a quarter, a week or a spreadsheet's count of days.
Readings of_number(double number, const std::string& words) {
    const auto split = [&](Index digits, const char* kind) {
        return by_part_of_year(words.substr(0, digits) + kind + words.substr(std::min(digits, words.size())));
    };
    if (gpm::known(within_centuries(number))) {
        if (number != std::floor(number)) return {number, number, by_formats(words, {"yyyy M"})};
        return {number + 0.5, number + 0.5, split(2, " m ")};
    }
    double year = by_formats(words, {"yyyyMMdd", "yyyyMM", "MMyyyy", "M yyyy"});
    if (is_day_count(number)) year = by_day_count(number);
    return {year, year, split(4, words.size() == 5 ? " q " : " w ")};
}

Readings readings_of(const std::string& text, const std::string& words) {
    const double number = number_of(text);
    if (number >= 100 || (number > 0 && words.size() > 5)) return of_number(number, words);
    double year = by_part_of_year(words);
    if (!gpm::known(year))
        year = by_formats(words, {"yyyy M d", "yyyy M", "M yyyy", "MMM yyyy", "yyyy MMM", "d MMM yyyy", "MMM d yyyy",
                                  "MMM yy", "yy MMM", "d MMM yy", "MMM d yy"});
    if (const double span = by_span_of_years(words, false); gpm::known(year) || gpm::known(span))
        return {year, year, gpm::known(span) ? span : year};
    if (gpm::known(number)) return {gpm::unknown, gpm::unknown, gpm::unknown};
    return {by_formats(words, {"d M yyyy", "d M yy", "M yy"}), by_formats(words, {"M d yyyy", "M d yy", "M yy"}),
            by_formats(words, {"yy M d", "yy M"})};
}

Index known_count(const gpm::Values& years) {
    return static_cast<Index>(std::count_if(years.begin(), years.end(), gpm::known));
}

std::array<gpm::Values, 3> all_readings(const gpm::Labels& labels, const Host& host) {
    static const std::regex time(R"([T ]\d\d?:\d\d.*)");
    std::map<std::string, Readings> read;
    gpm::Labels different;
    gpm::Labels days;
    for (const std::string& label : labels) {
        if (!read.try_emplace(label).second) continue;
        different.push_back(label);
        days.push_back(label.size() > longest_date ? "" : std::regex_replace(label, time, ""));
    }
    const std::vector<gpm::Labels> words = words_of(days, host);
    // The whole column says what one value cannot: 2006-07 is no month if 2007-08 follows.
    const bool are_spans = words.size() > 1 && std::all_of(words.begin(), words.end(), [](const gpm::Labels& some) {
                               return gpm::known(by_span_of_years(joined(some, " "), true));
                           });
    const bool count_days = std::any_of(different.begin(), different.end(),
                                        [](const std::string& label) { return is_day_count(number_of(label)); });
    for (Index k = 0; k < different.size(); ++k) {
        Readings& ways = read[different[k]] = readings_of(different[k], joined(words[k], " "));
        const double number = number_of(different[k]);
        if (are_spans) ways.fill(by_span_of_years(joined(words[k], " "), true));
        if (count_days && number >= 0 && number < 25'569 && !gpm::known(within_centuries(number)))
            ways.fill(by_day_count(number));
    }
    std::array<gpm::Values, 3> lists;
    for (const std::string& label : labels) {
        for (Index way = 0; way < lists.size(); ++way) lists.at(way).push_back(read[label].at(way));
    }
    return lists;
}

const gpm::Values& fullest(const std::array<gpm::Values, 3>& lists) {
    return *std::max_element(lists.begin(), lists.end(),
                             [](const auto& a, const auto& b) { return known_count(a) < known_count(b); });
}

}  // namespace

std::vector<gpm::Labels> words_of(const gpm::Labels& labels, const Host& host) {
    return host.ask("words", {{"texts", labels}});
}

int month_named(std::string_view word) {
    constexpr std::array months{"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"};
    return static_cast<int>(std::find(months.begin(), months.end(), word) - months.begin() + 1) % 13;
}

int this_year() {
    return static_cast<int>(Day(std::chrono::floor<std::chrono::days>(std::chrono::system_clock::now())).year());
}

std::vector<gpm::Values> date_readings(const gpm::Labels& labels, const Host& host) {
    const std::array<gpm::Values, 3> lists = all_readings(labels, host);
    std::vector<gpm::Values> whole;
    std::copy_if(lists.begin(), lists.end(), std::back_inserter(whole),
                 [&](const gpm::Values& years) { return known_count(years) == labels.size(); });
    return whole;
}

void refuse_day_or_month(const std::string& source, const std::string& example) {
    fail("The dates in {}, such as \"{}\", could have the day or the month first. Write them as year-month-day.",
         source, example);
}

gpm::Values decimal_years(const gpm::Labels& labels, const std::string& source, const Host& host) {
    const std::array<gpm::Values, 3> lists = all_readings(labels, host);
    const gpm::Values& best = fullest(lists);
    if (known_count(lists[day_first]) == known_count(best) && known_count(lists[month_first]) == known_count(best)) {
        for (Index i = 0; i < labels.size(); ++i) {
            if (std::abs(lists[day_first][i] - lists[month_first][i]) > 0) refuse_day_or_month(source, labels[i]);
        }
    }
    return best;
}

}  // namespace potential
