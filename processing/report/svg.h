#pragma once

#include "framework/text.h"

namespace potential {

inline QString pixels(double value) {
    return QString::number(value, 'f', 1);
}

/// The text is escaped, and `more` are further attributes.
inline QString text_at(double x, double y, const QString& anchor, const QString& text, const QString& more = {}) {
    return phrase(R"(<text x="%1" y="%2" text-anchor="%3" %4>%5</text>)", pixels(x), pixels(y), anchor, more,
                  text.toHtmlEscaped());
}

}  // namespace potential
