#include "framework/text.h"

#include <QLocale>

namespace potential {

QString shown(double value) {
    if (!std::isfinite(value)) return QStringLiteral("–");
    if (std::abs(value) >= 999.5 && std::abs(value) < 1e15) return QLocale(QLocale::English).toString(value, 'f', 0);
    return QString::number(value == 0 ? 0 : value, 'g', 3);
}

QString shown(Index value) {
    return QLocale(QLocale::English).toString(static_cast<qulonglong>(value));
}

QString percent(double share) {
    return gpm::known(share) ? QString::number(std::round(100 * share) + 0.0, 'f', 0) + '%' : shown(share);
}

QString with_sign(double value) {
    return (value > 0 ? "+" : "") + shown(value).replace('-', QChar(0x2212));
}

QString share_with_sign(double part, double whole) {
    if (!(whole > 0)) return shown(gpm::unknown);
    const double steps = std::abs(part) < whole / 1000 ? 100 : 10;
    return with_sign(std::round(100 * steps * part / whole) / steps) + '%';
}

QString range_text(const gpm::Interval& interval) {
    return gpm::known(interval.low) ? phrase(QObject::tr("%1 to %2"), with_sign(interval.low), with_sign(interval.high))
                                    : shown(gpm::unknown);
}

QString length_text(double metres) {
    return metres >= 999.5 ? shown(metres / 1000) + " km" : shown(metres) + " m";
}

QString listed(const QStringList& names, int most) {
    QStringList quoted;
    for (const QString& name : names.mid(0, most)) quoted << '"' + name.left(80) + '"';
    if (names.size() > most) quoted << QStringLiteral("…");
    return quoted.join(", ");
}

QString listed(const gpm::Labels& names, int most) {
    QStringList converted;
    for (Index k = 0; k < names.size() && converted.size() <= most; ++k) converted << shown(names[k]);
    return listed(converted, most);
}

std::optional<bool> truth_of(const QString& text) {
    static const QStringList yes{"true", "1", "yes", "y", "t", "on"};
    static const QStringList no{"false", "0", "no", "n", "f", "off"};
    const QString word = text.trimmed().toLower();
    if (!yes.contains(word) && !no.contains(word)) return {};
    return yes.contains(word);
}

QString substitute(const QString& pattern, const QStringList& values) {
    QString result;
    for (int i = 0; i < pattern.size(); ++i) {
        const int slot = pattern[i] == '%' && i + 1 < pattern.size() ? pattern[i + 1].digitValue() : 0;
        if (slot >= 1 && slot <= values.size()) {
            result += values[slot - 1];
            ++i;
        } else {
            result += pattern[i];
        }
    }
    return result;
}

}  // namespace potential
