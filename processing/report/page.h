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

/// As inline SVG, with a line of small print to go under it.
struct Picture {
    std::string svg;
    std::string note;
};
inline constexpr double card_picture_width = 270;

/// A, B, C...
inline std::string letter(Index position) {
    return {static_cast<char>('A' + position)};
}

/// One self-contained HTML file. Every text given to it is escaped, so users' own text stays text.
class Page {
public:
    Page(const std::string& title, const std::string& subtitle);

    void banner(const Finding& finding);
    void findings(const std::vector<Finding>& findings);
    void heading(const std::string& text);
    void paragraph(const std::string& text);
    /// In small print.
    void note(const std::string& text);
    void list(const gpm::Labels& items);
    /// The first `text_columns` are aligned left, and the rest, as numbers, right.
    void table(const gpm::Labels& header, const std::vector<gpm::Labels>& rows, Index text_columns = 1);
    void figure(const class Chart& chart, const std::string& caption);
    /// The SVG is taken as it is.
    void figure(const std::string& svg, const std::string& caption);
    /// Whatever `fill` adds, kept together in print.
    void card(const std::string& heading, const std::function<void()>& fill);
    /// A picture of a card's, with whatever `fill` adds beside it.
    void beside(const Picture& picture, const std::function<void()>& fill);

    std::string html() const;

private:
    std::string title_;
    std::string body_;
};

}  // namespace potential
