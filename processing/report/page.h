#pragma once

#include <vector>

#include "framework/text.h"

namespace potential {

enum class Tone { good, caution, bad, plain };

/// A question that a planner asks, and its answer.
struct Finding {
    Tone tone = Tone::plain;
    QString heading;
    QString text;
};

/// One self-contained HTML file. Every text given to it is escaped, so users' own text stays text.
class Page {
public:
    Page(const QString& title, const QString& subtitle);

    void banner(const Finding& finding);
    void findings(const std::vector<Finding>& findings);
    void heading(const QString& text);
    void paragraph(const QString& text);
    void list(const QStringList& items);
    /// The first `text_columns` are aligned left, and the rest, as numbers, right.
    void table(const QStringList& header, const std::vector<QStringList>& rows, int text_columns = 1);
    void figure(const class Chart& chart, const QString& caption);

    QByteArray html() const;

private:
    QString title_;
    QString body_;
};

}  // namespace potential
