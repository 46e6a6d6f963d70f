#pragma once

#include <functional>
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
    /// The SVG is taken as it is.
    void figure(const QString& svg, const QString& caption);
    /// A picture with whatever `fill` adds beside it, kept together in print.
    void card(const QString& heading, const QString& svg, const std::function<void()>& fill);

    QByteArray html() const;

private:
    QString title_;
    QString body_;
};

}  // namespace potential
