#include "report/chart.h"

#include "report/svg.h"

namespace potential {
namespace {

constexpr double plot_left = 84;
constexpr double plot_right = 600;
constexpr double plot_top = 12;
constexpr double plot_bottom = 280;

/// Round values within the span, which is in logarithms on such an axis.
gpm::Values ticks(gpm::Interval span, bool log_axis) {
    gpm::Values values;
    const double width = span.high - span.low;
    if (log_axis && width > 0.8) {
        for (auto decade = static_cast<int>(std::floor(span.low)); decade <= span.high;
             decade += static_cast<int>(width / 8) + 1) {
            for (const double digit : width > 2.4 ? gpm::Values{1} : gpm::Values{1, 2, 5})
                values.push_back(digit * std::pow(10, decade));
        }
        return values;
    }
    if (log_axis) span = {std::pow(10, span.low), std::pow(10, span.high)};
    const double rough = (span.high - span.low) / 6;
    const double unit = std::pow(10, std::floor(std::log10(rough)));
    const double step = unit * (rough > 5 * unit ? 10 : (rough > 2 * unit ? 5 : 2));
    for (int k = 0; k <= 8; ++k) values.push_back((std::ceil(span.low / step) + k) * step);
    return values;
}

}  // namespace

Chart& Chart::add(Kind kind, const gpm::Values& x, const gpm::Values& y, const std::string& label) {
    Series series{kind, {}, label};
    for (Index i = 0; i < x.size(); i += kind == Kind::dots ? x.size() / 2000 + 1 : 1) {
        const std::array point{axes_[0].log_axis ? std::log10(x[i]) : x[i],
                               axes_[1].log_axis ? std::log10(y[i]) : y[i]};
        if (std::isfinite(point[0] + point[1])) series.points.push_back(point);
    }
    series_.push_back(std::move(series));
    return *this;
}

Chart& Chart::band(const gpm::Values& x, const std::vector<gpm::Interval>& y) {
    gpm::Values around = x;
    around.insert(around.end(), x.rbegin(), x.rend());
    gpm::Values edge(around.size());
    for (Index i = 0; i < y.size(); ++i) std::tie(edge[i], edge[edge.size() - 1 - i]) = std::tie(y[i].low, y[i].high);
    return add(Kind::band, around, edge);
}

Chart& Chart::line(const gpm::Values& x, const gpm::Values& y) {
    return add(Kind::line, x, y);
}
Chart& Chart::guide(const gpm::Values& x, const gpm::Values& y) {
    return add(Kind::guide, x, y);
}
Chart& Chart::dots(const gpm::Values& x, const gpm::Values& y) {
    return add(Kind::dots, x, y);
}
Chart& Chart::mark(double x, double y, const std::string& label) {
    return add(Kind::mark, {x}, {y}, label);
}

gpm::Interval Chart::span(Index axis) const {
    gpm::Interval span = axes_.at(axis).from_zero ? gpm::Interval{0, 0} : gpm::Interval{};
    for (const Series& series : series_) {
        for (const auto& point : series.points)
            span = {std::fmin(span.low, point.at(axis)), std::fmax(span.high, point.at(axis))};
    }
    if (!gpm::known(span.low)) return {0, 1};
    const double margin =
        span.high > span.low ? 0.03 * (span.high - span.low) : std::max(0.1 * std::abs(span.high), 0.5);
    return {span.low == 0 ? 0 : span.low - margin, span.high + margin};
}

std::string Chart::svg(const std::string& description) const {
    const std::array spans{span(0), span(1)};
    const auto x_of = [&](double x) {
        return std::lerp(plot_left, plot_right, (x - spans[0].low) / (spans[0].high - spans[0].low));
    };
    const auto y_of = [&](double y) {
        return std::lerp(plot_bottom, plot_top, (y - spans[1].low) / (spans[1].high - spans[1].low));
    };
    std::string svg = R"(<svg width="630" height="326" viewBox="0 0 630 326" role="img"><title>)" +
                      html_escaped(description) + "</title>";
    for (const Index axis : {0, 1}) {
        for (const double tick : ticks(spans.at(axis), axes_.at(axis).log_axis)) {
            const double at = axes_.at(axis).log_axis ? std::log10(tick) : tick;
            if (at < spans.at(axis).low || at > spans.at(axis).high) continue;
            const std::string path = axis == 0 ? phrase("M{} {}V{}", pixels(x_of(at)), plot_top, plot_bottom)
                                               : phrase("M{1} {0}H{2}", pixels(y_of(at)), plot_left, plot_right);
            svg += R"(<path stroke="#e4e4e4" d=")" + path + "\"/>";
            svg += axis == 0 ? text_at(x_of(at), plot_bottom + 16, "middle", shown(tick))
                             : text_at(plot_left - 6, y_of(at) + 4, "end", shown(tick));
        }
    }
    svg += text_at((plot_left + plot_right) / 2, plot_bottom + 38, "middle", axes_[0].label);
    svg += text_at(-(plot_top + plot_bottom) / 2, 13, "middle", axes_[1].label, "transform=\"rotate(-90)\"");

    for (const Series& series : series_) {
        std::string path;
        for (const auto& [x, y] : series.points) {
            const bool apart = series.kind == Kind::dots || series.kind == Kind::mark;
            path +=
                (apart || path.empty() ? 'M' : 'L') + pixels(x_of(x)) + ' ' + pixels(y_of(y)) + (apart ? "h.1" : "");
            const bool leftwards = x_of(x) > (plot_left + plot_right) / 2;
            if (!series.label.empty())
                svg += text_at(x_of(x) + (leftwards ? -9 : 9), y_of(y) + 15, leftwards ? "end" : "start", series.label);
        }
        const gpm::Labels looks{
            R"(fill="#0072b2" fill-opacity=".16")", R"(fill="none" stroke="#0072b2" stroke-width="2")",
            R"(fill="none" stroke="#555" stroke-dasharray="5 4")",
            phrase(R"(stroke="#0072b2" stroke-opacity=".55" stroke-linecap="round" stroke-width="{}")",
                   series.points.size() > 300 ? 3 : 6),
            R"(stroke="#d55e00" stroke-linecap="round" stroke-width="9")"};
        svg += "<path " + looks[static_cast<int>(series.kind)] + " d=\"" + path + "\"/>";
    }
    return svg + "</svg>";
}

Chart Chart::agreement(const gpm::Values& forecast, const gpm::Values& observed, const std::string& unit,
                       bool log_axis) {
    gpm::Values ends{gpm::unknown, gpm::unknown};
    for (const double value : forecast) ends = {std::fmin(ends[0], value), std::fmax(ends[1], value)};
    Chart chart({phrase("Forecast ({})", unit), log_axis}, {phrase("Real ({})", unit), log_axis});
    chart.dots(forecast, observed).guide(ends, ends);
    return chart;
}

}  // namespace potential
