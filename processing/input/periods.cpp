#include "input/periods.h"

#include <map>
#include <regex>
#include <set>

#include "host/lists.h"
#include "input/dates.h"

namespace potential {
namespace {

/// A pattern would overflow the stack on a very long text.
constexpr Index longest_name = 100;

template <class Key>
gpm::Indices order_by(const std::vector<Key>& keys) {
    gpm::Indices order = all_of_size(keys.size());
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return keys[a] < keys[b]; });
    return order;
}

/// The step between three or more dates, if it is about the same throughout; else 0.
double even_step(gpm::Values times) {
    std::sort(times.begin(), times.end());
    std::adjacent_difference(times.begin(), times.end(), times.begin());
    if (times.size() < 3) return 0;
    const auto [least, most] = std::minmax_element(times.begin() + 1, times.end());
    return *most < 1.25 * *least ? *least : 0;
}

struct Order {
    gpm::Values keys;  // For each name. Those with the same key are one period.
    bool dated = false;
    bool guessed = false;
};

/// 1/1/22, 2/1/22 and 3/1/22 are months, since periods are evenly spaced and seldom single days.
std::optional<Order> as_dates(const gpm::Labels& names, const Host& host) {
    const std::vector<gpm::Values> readings = date_readings(names, host);
    if (readings.empty()) return {};
    const auto preference = [](const gpm::Values& times) { return std::min(even_step(times), 0.05); };
    const gpm::Values& best = *std::max_element(
        readings.begin(), readings.end(), [&](const auto& a, const auto& b) { return preference(a) < preference(b); });
    const auto rivals = [&](const gpm::Values& other) {
        return preference(other) == preference(best) && order_by(other) != order_by(best);
    };
    return Order{best, true, std::any_of(readings.begin(), readings.end(), rivals)};
}

std::optional<Order> as_numbers(const gpm::Labels& names) {
    Order order;
    for (const std::string& name : names) {
        if (!gpm::known(order.keys.emplace_back(number_of(name)))) return {};
    }
    // Years of two digits, months and weeks start again: 98, 99, 0, 1.
    const std::set<double> numbers(order.keys.begin(), order.keys.end());
    const auto is_gap = [](double a, double b) { return b > a + 1; };
    const auto gap = std::adjacent_find(numbers.begin(), numbers.end(), is_gap);
    const bool has_one_gap =
        gap != numbers.end() && std::adjacent_find(std::next(gap), numbers.end(), is_gap) == numbers.end();
    const std::set<std::pair<double, double>> cycles{{0, 99}, {1, 12}, {1, 52}, {1, 53}};
    order.guessed = has_one_gap && cycles.contains({*numbers.begin(), *numbers.rbegin()}) && *std::next(gap) - *gap > 3;
    for (double& key : order.keys) key += order.guessed && key <= *gap ? 100 : 0;
    return order;
}

/// A label's year if it has one, then its month or season, then its other numbers.
gpm::Values label_key(const gpm::Labels& words) {
    static const std::map<std::string, int> in_order{{"before", 1}, {"pre", 2},  {"spring", 3}, {"summer", 4},
                                                     {"autumn", 5}, {"fall", 6}, {"after", 7},  {"post", 8}};
    gpm::Values key{0, 0};
    for (const std::string& word : words) {
        if (const double number = number_of(word); gpm::known(number)) {
            (word.size() == 4 && key[0] == 0 ? key[0] : key.emplace_back()) = number;
        } else {
            key[1] += in_order.contains(word) ? in_order.at(word) : month_named(word);
        }
    }
    return key;
}

/// Labels that nothing else orders stay in the order of the rows. That is sure only for the likes of "Year 1", "Year
/// 2".
Order as_labels(const gpm::Labels& names, const Host& host) {
    std::vector<gpm::Values> keys;
    for (const gpm::Labels& words : words_of(names, host)) keys.push_back(label_key(words));
    const std::regex digits("\\d+");
    std::set<std::string> shapes;
    for (const std::string& name : folded(names, host))
        shapes.insert(std::regex_replace(cut(name, longest_name), digits, "0"));
    const std::string& shape = *shapes.begin();
    Order order{
        gpm::Values(names.size()), false,
        shapes.size() > 1 || std::count(shape.begin(), shape.end(), '0') > 1 || shape.find("-0") != std::string::npos};
    const gpm::Indices sorted = order_by(keys);
    for (Index k = 0; k < sorted.size(); ++k) order.keys[sorted[k]] = static_cast<double>(k);
    return order;
}

}  // namespace

Periods read_periods(const gpm::Labels& labels, const std::string& field, Run& run) {
    constexpr Index most_periods = 1000;
    gpm::Labels names;
    std::map<std::string, Index> name_of;
    for (const std::string& label : labels) {
        if (name_of.try_emplace(label, names.size()).second) names.push_back(label);
    }
    if (name_of.contains(""))
        fail("Some rows have no period in the field \"{}\". Fill it in, or filter them out.", field);
    if (names.size() > most_periods) {
        fail("The field \"{}\" has {} periods; the limit is {}. Sum the rows by month or year.", field, names.size(),
             most_periods);
    }
    std::optional<Order> found = as_dates(names, run.host);
    // With a year of four digits, nothing but the day and the month can be in doubt.
    if (found && found->guessed && std::regex_search(names[0], std::regex(R"(^\d\d?\D\d\d?\D\d{4})")))
        refuse_day_or_month('"' + field + '"', names[0]);
    if (!found) found = as_numbers(names);
    const Order order = found ? *found : as_labels(names, run.host);

    Periods periods;
    std::map<double, Index> position;
    for (const Index k : order_by(order.keys)) {
        if (!position.try_emplace(order.keys[k], position.size()).second) continue;
        periods.names.push_back(names[k]);
        if (order.dated) periods.times.push_back(order.keys[k]);
    }
    for (const std::string& label : labels) periods.of_row.push_back(position.at(order.keys[name_of.at(label)]));
    if (order.guessed) {
        run.warn(
            "The order of the periods in \"{}\" is a guess: {}, with \"{}\" as the latest. If that is wrong, write "
            "them as year-month-day.",
            field, listed(periods.names), periods.names.back());
    }
    return periods;
}

gpm::Values times_in_names(const gpm::Labels& fields, const Host& host) {
    // As they are, then less a first or last word, as in sales_2021, y2021 and 2021_sales.
    const std::string word = "[^ -@_]+";  // Letters of any alphabet.
    for (const std::string& rest : gpm::Labels{"^$", '^' + word + "[ _.]*", "[ _.]*" + word + '$', "^\\D+|\\D+$"}) {
        gpm::Labels names;
        for (const std::string& field : fields)
            names.push_back(std::regex_replace(cut(field, longest_name), std::regex(rest), ""));
        // Two digits are years if the last field has the highest, and otherwise perhaps months.
        const bool two_digits = std::all_of(names.begin(), names.end(), [&](const std::string& name) {
            return name.size() == 2 && name <= names.back();
        });
        for (std::string& name : names) name.insert(0, two_digits ? "FY" : "");
        const std::optional<Order> order = as_dates(names, host);
        if (order && !order->guessed && std::set(order->keys.begin(), order->keys.end()).size() == names.size())
            return order->keys;
    }
    return {};
}

}  // namespace potential
