#include "input/dates.h"

#include <QDate>
#include <QLocale>
#include <QRegularExpression>
#include <map>

namespace potential {
namespace {

enum First : Index { day_first, month_first, year_first };
using Readings = std::array<double, 3>;

double within_centuries(double year) {
    return year >= 1500 && year < 2201 ? year : gpm::unknown;
}

/// Two digits stand for the latest such year that is not far in the future.
int full_year(int year) {
    if (year >= 100) return year;
    return year + (2000 + year <= QDate::currentDate().year() + 5 ? 2000 : 1900);
}

double middle_of(const QDate& day) {
    return day.year() + (day.dayOfYear() - 0.5) / day.daysInYear();
}

/// In upper case, with single spaces in place of marks and between letters and digits, and with months in English.
QString plain_words(const QString& text) {
    static const QRegularExpression time("[T ]\\d\\d?:\\d\\d.*");
    static const QRegularExpression word("\\d+|\\p{L}+");
    QStringList words;
    for (auto found = word.globalMatch(QString(text).remove(time).normalized(QString::NormalizationForm_C));
         found.hasNext();) {
        const QString next = found.next().captured();
        const int month = month_named(next);
        words << (month == 0 ? next : QLocale::c().monthName(month, QLocale::ShortFormat)).toUpper();
    }
    return words.join(' ');
}

/// By the first format that fits.
double by_formats(const QString& words, std::initializer_list<const char*> formats) {
    for (const QString format : formats) {
        QDate date = QLocale::c().toDate(words, format);

        if (!date.isValid()) continue;
        if (!format.contains("yyyy")) date = date.addYears(full_year(date.year() % 100) - date.year());
        const double year = format.contains('d') ? middle_of(date) : date.year() + (date.month() - 0.5) / 12;
        if (gpm::known(within_centuries(year))) return year;
    }
    return gpm::unknown;
}

/// Quarters, halves, weeks and numbered months, which Qt has no format for: Q3 2021, 3Q21, FY21 H1, 2021-W05.
double by_part_of_year(const QString& words) {
    static const QString year = R"((?:[FC]Y )?(?<year>\d{4}|\d\d))";
    static const QString kind = "(?<kind>[QHMPW]|KW|WK|WEEK)";
    static const std::array patterns{QRegularExpression('^' + year + ' ' + kind + R"( (?<part>\d\d?)$)"),
                                     QRegularExpression('^' + kind + R"( (?<part>\d\d?) )" + year + R"(( \d\d)?$)"),
                                     QRegularExpression(R"(^(?<part>\d) (?<kind>[QH]) )" + year + '$'),
                                     QRegularExpression("^(?=[FC]Y)" + year + R"(( \d\d)?$)")};
    static const std::map<QString, int> parts{{"", 1}, {"H", 2}, {"Q", 4}, {"M", 12}, {"P", 13}};
    for (const QRegularExpression& pattern : patterns) {
        const auto found = pattern.match(words);
        if (!found.hasMatch()) continue;
        const int count = found.captured("kind").contains('W') ? 53 : parts.at(found.captured("kind"));
        const int part = count == 1 ? 1 : found.captured("part").toInt();
        if (part >= 1 && part <= count)
            return within_centuries(full_year(found.captured("year").toInt()) + (part - 0.5) / count);
    }
    return gpm::unknown;
}

/// 2019/20 and 2019-2020.
double by_span_of_years(const QString& words) {
    static const QRegularExpression span(R"(^(\d{4}) (\d{4}|\d\d)$)");
    const auto found = span.match(words);
    const int end = found.captured(1).toInt() + 1;
    return found.hasMatch() && end % 100 == found.captured(2).toInt() % 100 ? within_centuries(end) : gpm::unknown;
}

/// 2021.5, or digits that stand for a year, a month, a quarter, a week or a spreadsheet's count of days.
Readings of_number(double number, const QString& words) {
    const auto split = [&](int digits, const char* kind) {
        return by_part_of_year(words.left(digits) + kind + words.mid(digits));
    };
    if (gpm::known(within_centuries(number))) {
        if (number != std::floor(number)) return {number, number, by_formats(words, {"yyyy M"})};
        return {number + 0.5, number + 0.5, split(2, " M ")};
    }
    double year = by_formats(words, {"yyyyMMdd", "yyyyMM", "MMyyyy", "M yyyy"});
    if (number >= 25'569 && number < 60'000) year = middle_of(QDate(1899, 12, 30).addDays(static_cast<int>(number)));
    return {year, year, split(4, words.size() == 5 ? " Q " : " W ")};
}

Readings readings_of(const QString& text) {
    const QString words = plain_words(text);
    if (const double number = text.toDouble(); number >= 100 || (number > 0 && words.size() > 5))
        return of_number(number, words);
    double year = by_part_of_year(words);
    if (!gpm::known(year))
        year = by_formats(words, {"yyyy M d", "yyyy M", "M yyyy", "MMM yyyy", "yyyy MMM", "d MMM yyyy", "MMM d yyyy",
                                  "MMM yy", "yy MMM", "d MMM yy", "MMM d yy"});
    if (const double span = by_span_of_years(words); gpm::known(year) || gpm::known(span))
        return {year, year, gpm::known(span) ? span : year};
    if (text.toDouble() != 0) return {gpm::unknown, gpm::unknown, gpm::unknown};
    return {by_formats(words, {"d M yyyy", "d M yy", "M yy"}), by_formats(words, {"M d yyyy", "M d yy", "M yy"}),
            by_formats(words, {"yy M d", "yy M"})};
}

Index known_count(const gpm::Values& years) {
    return static_cast<Index>(std::count_if(years.begin(), years.end(), gpm::known));
}

std::array<gpm::Values, 3> all_readings(const gpm::Labels& labels) {
    std::map<std::string, Readings> read;
    std::array<gpm::Values, 3> lists;
    for (const std::string& label : labels) {
        if (!read.contains(label)) read[label] = readings_of(shown(label));
        for (Index way = 0; way < lists.size(); ++way) lists.at(way).push_back(read[label].at(way));
    }
    return lists;
}

const gpm::Values& fullest(const std::array<gpm::Values, 3>& lists) {
    return *std::max_element(lists.begin(), lists.end(),
                             [](const auto& a, const auto& b) { return known_count(a) < known_count(b); });
}

}  // namespace

int month_named(const QString& word) {
    if (word.size() < 3 || word[0].isDigit()) return 0;
    for (const QLocale& locale : {QLocale::c(), QLocale(), QLocale("de"), QLocale("fr"), QLocale("es"), QLocale("it"),
                                  QLocale("pt"), QLocale("nl")}) {
        for (int month = 1; month <= 12; ++month) {
            if (locale.standaloneMonthName(month).startsWith(word, Qt::CaseInsensitive) ||
                locale.monthName(month, QLocale::ShortFormat).startsWith(word, Qt::CaseInsensitive))
                return month;
        }
    }
    return 0;
}

std::vector<gpm::Values> date_readings(const gpm::Labels& labels) {
    const std::array<gpm::Values, 3> lists = all_readings(labels);
    std::vector<gpm::Values> whole;
    std::copy_if(lists.begin(), lists.end(), std::back_inserter(whole),
                 [&](const gpm::Values& years) { return known_count(years) == labels.size(); });
    return whole;
}

void refuse_day_or_month(const QString& source, const std::string& example) {
    fail(QObject::tr(
             "The dates in %1, such as \"%2\", could have the day or the month first. Write them as year-month-day."),
         source, example);
}

gpm::Values decimal_years(const gpm::Labels& labels, const QString& source) {
    const std::array<gpm::Values, 3> lists = all_readings(labels);
    const gpm::Values& best = fullest(lists);
    if (known_count(lists[day_first]) == known_count(best) && known_count(lists[month_first]) == known_count(best)) {
        for (Index i = 0; i < labels.size(); ++i) {
            if (std::abs(lists[day_first][i] - lists[month_first][i]) > 0) refuse_day_or_month(source, labels[i]);
        }
    }
    return best;
}

}  // namespace potential
