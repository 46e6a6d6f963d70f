#pragma once

#include <functional>
#include <vector>

#include "host/text.h"

namespace potential {

std::string html_escaped(const std::string& text);

enum class Tone { good, caution, bad, plain };

/// A question that a planner asks, and its answer.
struct Finding {
    Tone tone = Tone::plain;
    std::string heading;
    std::string text;
};

/// One self-contained HTML file. Every text given to it is escaped, so users' own text stays text.
class Page {
public:
    Page(const std::string& title, const std::string& subtitle);

    void banner(const Finding& finding);
    void findings(const std::vector<Finding>& findings);
    void heading(const std::string& text);
    void paragraph(const std::string& text);
    void list(const gpm::Labels& items);
    /// The first `text_columns` are aligned left, and the rest, as numbers, right.
    void table(const gpm::Labels& header, const std::vector<gpm::Labels>& rows, Index text_columns = 1);
    void figure(const class Chart& chart, const std::string& caption);
    /// The SVG is taken as it is.
    void figure(const std::string& svg, const std::string& caption);
    /// A picture with whatever `fill` adds beside it, kept together in print.
    void card(const std::string& heading, const std::string& svg, const std::function<void()>& fill);

    std::string html() const;

private:
    std::string title_;
    std::string body_;
};

}  // namespace potential
