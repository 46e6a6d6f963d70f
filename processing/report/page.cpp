#include "report/page.h"

#include <regex>

#include "report/chart.h"

namespace potential {
namespace {

// Plain enough for the old WebKit inside QGIS.
constexpr const char* style_sheet = R"(
body { font: 15px/1.45 sans-serif; color: #1c1c1c; background: #fff; max-width: 860px; margin: 18px auto; padding: 0 18px; }
h1 { font-size: 22px; margin: 0; }
h2 { font-size: 18px; margin: 30px 0 6px; border-bottom: 1px solid #ddd; }
p, ul { margin: 6px 0; }
.quiet { color: #555; font-size: 13.5px; }
.finding { border-left: 5px solid #999; padding: 3px 12px; margin: 9px 0; }
.banner { padding: 10px 14px; margin: 12px 0; background: #f3f3f3; }
.banner b { display: block; font-size: 19px; }
.good { border-color: #0072b2; } .caution { border-color: #e69f00; } .bad { border-color: #b34700; }
.banner.good { background: #e6f2f9; } .banner.caution { background: #fdf4e0; } .banner.bad { background: #fbe9df; }
.wide { overflow-x: auto; margin: 8px 0; }
table { border-collapse: collapse; font-size: 13.5px; }
h1, h3, p, li, .finding { overflow-wrap: break-word; } td.text { overflow-wrap: anywhere; min-width: 7em; }
th, td { padding: 3px 7px; border-bottom: 1px solid #e4e4e4; text-align: left; }
.number { text-align: right; white-space: nowrap; }
th.number, .range { white-space: normal; }
svg { max-width: 100%; font: 12px sans-serif; }
h3 { font-size: 15px; margin: 20px 0 6px; }
.card { font-size: 13.5px; border-top: 1px solid #999; margin-top: 14px; } .card h3 { margin-top: 8px; }
.pair { overflow: hidden; margin-top: 4px; } .picture { float: left; width: 270px; } .beside { margin-left: 286px; }
.beside p, .beside .wide { margin: 0 0 4px; } .beside table { font-size: 12.5px; line-height: 1.3; } .beside th, .beside td { padding: 2px 6px; }
.small { color: #555; font-size: 11px; margin: 0; }
.card, .figure, .finding, tr, li, p { page-break-inside: avoid; } h2 { page-break-after: avoid; }
@page { margin: 14mm; }
@media print { body { margin: 0 auto; padding: 0; zoom: 0.8; -webkit-print-color-adjust: exact; print-color-adjust: exact; } .wide { overflow: visible; } }
)";

std::string element(const std::string& tag, const std::string& text, const std::string& kind = {}) {
    return '<' + tag + (kind.empty() ? "" : " class=\"" + kind + '"') + '>' + html_escaped(text) + "</" + tag + '>';
}

/// Browsers would break a line between a minus and a currency's sign, and a loss would then read as a gain.
std::string prose(const std::string& text) {
    static const std::regex signed_currency(R"((−|\+)(\$|£|€|¥))");
    return std::regex_replace(html_escaped(text), signed_currency, "<nobr>$&</nobr>");
}

const char* class_of(Tone tone) {
    switch (tone) {
        case Tone::good:
            return "good";
        case Tone::caution:
            return "caution";
        case Tone::bad:
            return "bad";
        case Tone::plain:
            break;
    }
    return "plain";
}

std::string box(const Finding& finding, const std::string& kind) {
    return "<div class=\"" + kind + ' ' + class_of(finding.tone) + "\">" + element("b", finding.heading) + ' ' +
           prose(finding.text) + "</div>\n";
}

}  // namespace

std::string html_escaped(const std::string& text) {
    return replaced(replaced(replaced(replaced(text, "&", "&amp;"), "<", "&lt;"), ">", "&gt;"), "\"", "&quot;");
}

Page::Page(const std::string& title, const std::string& subtitle)
    : title_(title), body_(element("h1", title) + element("p", subtitle, "quiet")) {}

void Page::banner(const Finding& finding) {
    body_ += box(finding, "finding banner");
}

void Page::findings(const std::vector<Finding>& findings) {
    for (const Finding& finding : findings) body_ += box(finding, "finding");
}

void Page::heading(const std::string& text) {
    body_ += element("h2", text) + '\n';
}

void Page::paragraph(const std::string& text) {
    body_ += "<p>" + prose(text) + "</p>\n";
}

void Page::note(const std::string& text) {
    body_ += element("p", text, "small") + '\n';
}

void Page::list(const gpm::Labels& items) {
    body_ += "<ul>";
    for (const std::string& item : items) body_ += element("li", item) + '\n';
    body_ += "</ul>\n";
}

void Page::table(const gpm::Labels& header, const std::vector<gpm::Labels>& rows, Index text_columns) {
    const auto add_row = [&](const gpm::Labels& cells, const std::string& tag) {
        body_ += "<tr>";
        for (Index k = 0; k < cells.size(); ++k) {
            // A long name may break anywhere, so that no table is wider than the paper.
            const char* of_text = cells[k].size() > 20 ? "text" : "";
            const char* of_number = cells[k].find(" to ") == std::string::npos ? "number" : "number range";
            body_ += element(tag, cells[k], k < text_columns ? of_text : of_number);
        }
        body_ += "</tr>\n";
    };
    body_ += "<div class=\"wide\"><table><thead>";
    add_row(header, "th");
    body_ += "</thead>";
    for (const gpm::Labels& row : rows) add_row(row, "td");
    body_ += "</table></div>\n";
}

void Page::figure(const Chart& chart, const std::string& caption) {
    figure(chart.svg(caption), caption);
}

void Page::figure(const std::string& svg, const std::string& caption) {
    body_ += "<div class=\"figure\">" + svg + element("p", caption, "quiet") + "</div>\n";
}

void Page::card(const std::string& heading, const std::function<void()>& fill) {
    body_ += "<div class=\"card\">" + element("h3", heading);
    fill();
    body_ += "</div>\n";
}

void Page::beside(const Picture& picture, const std::function<void()>& fill) {
    body_ += "<div class=\"pair\"><div class=\"picture\">" + picture.svg;
    if (!picture.note.empty()) note(picture.note);
    body_ += "</div><div class=\"beside\">";
    fill();
    body_ += "</div></div>\n";
}

std::string Page::html() const {
    return "<!DOCTYPE html>\n<html><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
           "content=\"width=device-width\">" +
           element("title", title_) + "<style>" + style_sheet + "</style></head><body>\n" + body_ + "</body></html>\n";
}

}  // namespace potential
