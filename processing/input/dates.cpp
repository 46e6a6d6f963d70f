#include "input/dates.h"

#include <QDate>
#include <QLocale>
#include <QRegularExpression>
#include <map>

namespace potential {
namespace {

/// `words` have single spaces in place of any marks.
double by_format(const QString& words, const QString& format) {
    const QDate date = QLocale::c().toDate(words, format);
    if (!date.isValid() || date.year() < 1500 || date.year() > 2200) return gpm::unknown;
    return date.year() +
           (format.contains('d') ? (date.dayOfYear() - 0.5) / date.daysInYear() : (date.month() - 0.5) / 12);
}

/// With the day before the month, and after it.
std::array<double, 2> readings(const QString& text) {
    if (const double year = text.toDouble(); year >= 1500 && year <= 2200) {
        const double middle = year == std::floor(year) ? year + 0.5 : year;
        return {middle, middle};
    }
    static const QRegularExpression time("[T ]\\d\\d?:\\d\\d.*");
    static const QRegularExpression marks("[.,/-]");
    static const QRegularExpression quarter("^(?|(?=.*(\\d{4}))Q([1-4]) ?\\d{4}|(\\d{4}) ?Q([1-4]))$",
                                            QRegularExpression::CaseInsensitiveOption);
    const QString words = QString(text).remove(time).replace(marks, " ").simplified();
    double year = gpm::unknown;
    if (const auto found = quarter.match(words); found.hasMatch())
        year = found.captured(1).toInt() + (found.captured(2).toInt() - 0.5) / 4;
    for (const char* format : {"yyyy M d", "yyyy M", "M yyyy", "yyyyMMdd", "yyyyMM", "MMM yyyy", "MMMM yyyy",
                               "d MMM yyyy", "d MMMM yyyy", "MMM d yyyy", "MMMM d yyyy"}) {
        if (!gpm::known(year)) year = by_format(words, format);
    }
    if (gpm::known(year)) return {year, year};
    return {by_format(words, "d M yyyy"), by_format(words, "M d yyyy")};
}

}  // namespace

gpm::Values decimal_years(const gpm::Labels& labels, const QString& source, bool strict) {
    std::map<std::string, std::array<double, 2>> read;
    std::array<Index, 2> dates{};
    const std::string* either = nullptr;
    for (const std::string& label : labels) {
        if (read.contains(label)) continue;
        const auto both = read[label] = readings(shown(label));
        for (Index k = 0; k < 2; ++k) dates.at(k) += gpm::known(both.at(k)) ? 1 : 0;
        if (gpm::known(both[0] + both[1]) && both[0] != both[1]) either = &label;
    }
    if (strict && dates[0] == dates[1] && either != nullptr)
        fail(QObject::tr("The dates in %1, such as \"%2\", could have the day or the month first. Write them as "
                         "year-month-day."),
             source, *either);
    gpm::Values years;
    for (const std::string& label : labels) years.push_back(read[label].at(dates[1] > dates[0] ? 1 : 0));
    return years;
}

}  // namespace potential
