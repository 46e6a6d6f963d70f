#include "input/periods.h"

#include <QDate>
#include <QLocale>
#include <QRegularExpression>
#include <map>
#include <numeric>
#include <set>

#include "input/dates.h"

namespace potential {
namespace {

using Keys = std::optional<std::vector<gpm::Values>>;

Keys as_numbers(const QStringList& names) {
    std::vector<gpm::Values> keys;
    for (const QString& name : names) {
        bool valid = false;
        keys.push_back({name.toDouble(&valid)});
        if (!valid || !std::isfinite(keys.back()[0])) return {};
    }
    return keys;
}

Keys as_dates(const QStringList& names, const QString& format) {
    std::vector<gpm::Values> keys;
    for (QString name : names) {
        const QDate date = QLocale::c().toDate(name.replace(QRegularExpression("[./-]"), " ").simplified(), format);
        if (!date.isValid()) return {};
        keys.push_back({static_cast<double>(date.toJulianDay())});
    }
    return keys;
}

/// A label's year if it has one, then its month or season, then its other numbers.
gpm::Values label_key(const QString& name) {
    gpm::Values key{0, 0};
    for (auto matches = QRegularExpression("\\d+").globalMatch(name); matches.hasNext();) {
        const QString digits = matches.next().captured();
        (digits.size() == 4 && key[0] == 0 ? key[0] : key.emplace_back()) = digits.toDouble();
    }
    const QStringList words{"before", "pre", "jan", "feb",    "mar",  "spring", "apr", "may", "jun",   "summer",
                            "jul",    "aug", "sep", "autumn", "fall", "oct",    "nov", "dec", "after", "post"};
    for (int k = 0; k < words.size(); ++k) {
        if (name.contains(QRegularExpression("(^|[^a-z])" + words[k], QRegularExpression::CaseInsensitiveOption)))
            key[1] = k + 1;
    }
    return key;
}

gpm::Indices order_by(const std::vector<gpm::Values>& keys) {
    gpm::Indices order(keys.size());
    std::iota(order.begin(), order.end(), Index{0});
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return keys[a] < keys[b]; });
    return order;
}

/// `names` are in alphabetical order, which settles what nothing else does.
gpm::Indices period_order(const QStringList& names, const QString& field) {
    if (const Keys numbers = as_numbers(names)) return order_by(*numbers);
    const Keys day_first = as_dates(names, "d M yyyy");
    const Keys month_first = as_dates(names, "M d yyyy");
    if (day_first && month_first && order_by(*day_first) != order_by(*month_first)) {
        fail(QObject::tr("The dates in \"%1\", such as \"%2\", could have the day or the month first. Write them as "
                         "year-month-day."),
             field, names[0]);
    }
    if (day_first || month_first) return order_by(day_first ? *day_first : *month_first);
    std::vector<gpm::Values> keys;
    for (const QString& name : names) keys.push_back(label_key(name));
    return order_by(keys);
}

}  // namespace

Periods read_periods(const gpm::Labels& labels, const QString& field) {
    constexpr Index most_periods = 1000;
    const std::set<std::string> different(labels.begin(), labels.end());
    if (different.contains(""))
        fail(QObject::tr("Some rows have no period in the field \"%1\". Fill it in, or filter them out."), field);
    if (different.size() > most_periods) {
        fail(QObject::tr("The field \"%1\" has %2 periods; the limit is %3. Sum the rows by month or year."), field,
             different.size(), most_periods);
    }
    QStringList names;
    for (const std::string& name : different) names << shown(name);
    Periods periods;
    std::map<std::string, Index> position;
    for (const Index k : period_order(names, field)) {
        periods.names.push_back(names[static_cast<int>(k)].toStdString());
        position[periods.names.back()] = periods.names.size() - 1;
    }
    for (const std::string& label : labels) periods.of_row.push_back(position.at(label));
    periods.times = decimal_years(periods.names, field, false);
    const auto out_of_order = [](double earlier, double later) { return !(earlier < later); };
    if (!gpm::known(periods.times[0]) ||
        std::adjacent_find(periods.times.begin(), periods.times.end(), out_of_order) != periods.times.end())
        periods.times.clear();
    return periods;
}

}  // namespace potential
