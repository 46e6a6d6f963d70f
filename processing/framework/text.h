// Messages and the numbers in them.
#pragma once

#include <QObject>
#include <QStringList>

#include "gpm/outlets.h"

namespace potential {

using gpm::Index;

/// Three significant digits, or a whole number with its thousands marked. A dash if unknown.
QString shown(double value);
QString shown(Index value);
inline QString shown(qlonglong value) {
    return QString::number(value);
}
inline QString shown(int value) {
    return QString::number(value);
}
inline QString shown(const QString& text) {
    return text;
}
inline QString shown(const std::string& text) {
    return QString::fromStdString(text);
}

inline double two_digits(double value) {
    return QString::number(value, 'g', 2).toDouble();
}

QString percent(double share);
/// For changes: +12, −3.5%, −4 to +12.
QString with_sign(double value);
QString share_with_sign(double part, double whole);
QString range_text(const gpm::Interval& interval);
/// In metres or kilometres.
QString length_text(double metres);
/// The first few, in quotes.
QString listed(const QStringList& names, int most = 12);
QString listed(const gpm::Labels& names, int most = 12);

/// For true, yes, 1 and the like, and for their opposites.
std::optional<bool> truth_of(const QString& text);

/// Replaces %1 to %9 in one pass, so that a user's own "%2" stays as it is.
QString substitute(const QString& pattern, const QStringList& values);

template <class... Values>
QString phrase(const QString& pattern, const Values&... values) {
    return substitute(pattern, QStringList(QList<QString>{shown(values)...}));
}

/// Ends the run with this message, which must stand alone: under `--json` the warnings before it are lost.
template <class... Values>
[[noreturn]] void fail(const QString& pattern, const Values&... values) {
    throw gpm::Error(phrase(pattern, values...).toStdString());
}

}  // namespace potential
