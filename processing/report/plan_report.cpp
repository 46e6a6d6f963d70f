#include <map>
#include <numeric>
#include <set>

#include "report/plan_map.h"
#include "report/wording.h"

namespace potential {
namespace {

using gpm::Action;

/// More would not be read. The layers have them all.
constexpr Index most_sections = 30;
constexpr Index most_rows = 200;
constexpr Index most_neighbours = 5;
constexpr Index most_owners = 12;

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

Index count_of(const ShownPlan& plan, Action action) {
    const std::vector<gpm::Step>& steps = plan.scenario.steps;
    return static_cast<Index>(
        std::count_if(steps.begin(), steps.end(), [&](const gpm::Step& step) { return step.action == action; }));
}

double own_sales(const ShownPlan& plan) {
    double total = 0;
    for (Index row = 0; row < plan.own.size(); ++row) total += plan.own[row] ? plan.scenario.before[row] : 0;
    return total;
}

QString why_no_interval(const ShownPlan& plan) {
    const gpm::Fit& fit = plan.model.fit;
    if (plan.stake.new_demand_share)
        return QObject::tr(
            "It has no interval, because it follows from the share of new demand that you set, which is taken as "
            "certain.");
    if (!fit.interacts())
        return QObject::tr("It has no interval, because the model has no competition, and takes that as certain.");
    if (fit.draws.empty() ||
        (fit.options.interaction_range &&
         (fit.options.interaction_strength || fit.options.interaction == gpm::Interaction::absorption)))
        return QObject::tr(
            "It has no interval, because the fit was told to take the strength and range of competition as certain.");
    return QObject::tr(
        "It has no interval, because at every plausible strength of competition the sales either all pass to other "
        "outlets or reach none.");
}

QString owner_text(const QString& name, bool own) {
    return own ? phrase(QObject::tr("%1 (yours)"), name) : name;
}

QString verb(Action action) {
    return QStringList{QObject::tr("Open"), QObject::tr("Close"), QObject::tr("Move"),
                       QObject::tr("A rival opens")}[static_cast<int>(action)];
}

QString title_of(const ShownPlan& plan) {
    QStringList parts;
    const std::array patterns{QObject::tr("open %1"), QObject::tr("close %1"), QObject::tr("move %1"),
                              QObject::tr("new rivals: %1")};
    for (const Action action : {Action::open, Action::close, Action::move, Action::rival}) {
        if (const Index count = count_of(plan, action); count > 0)
            parts << phrase(patterns.at(static_cast<Index>(action)), count);
    }
    if (parts.empty()) parts << QObject::tr("no change");
    if (!plan.stake.owner) return phrase(QObject::tr("Plan: %1"), parts.join(", "));
    QStringList owners{shown(*plan.stake.owner)};
    for (const std::string& owner : plan.model.fit.merged) owners << shown(owner);
    owners.removeDuplicates();
    return phrase(QObject::tr("Plan for %1: %2"), owners.join(" + "), parts.join(", "));
}

QString subtitle_of(const ShownPlan& plan) {
    const gpm::Fit& fit = plan.model.fit;
    const auto yours = static_cast<Index>(
        std::count(plan.own.begin(), plan.own.begin() + static_cast<std::ptrdiff_t>(fit.outlets.size()), true));
    QString text =
        phrase(QObject::tr("Sales are in the unit of \"%1\". Today you have %2 of the %3 outlets, and they sell %4."),
               plan.model.provenance.volume_field, yours, fit.outlets.size(), own_sales(plan));
    if (!fit.outlets.period_names.empty())
        text += ' ' + phrase(QObject::tr("Today is \"%1\"."), fit.outlets.period_names.back());
    Index unseen = 0;
    for (Index i = 0; i < fit.outlets.size(); ++i) unseen += plan.own[i] && !gpm::known(fit.outlets.volumes[i]) ? 1 : 0;
    if (unseen > 0)
        text += ' ' + phrase(QObject::tr("That includes forecasts for those whose sales are not known: %1."), unseen);
    return text;
}

std::vector<Finding> trust_findings(const ShownPlan& plan) {
    const gpm::Fit& fit = plan.model.fit;
    Finding trust = verdict(fit);
    trust.heading = phrase(QObject::tr("The model's verdict: %1."), trust.heading);
    if (count_of(plan, Action::close) == plan.scenario.steps.size())
        trust.text +=
            ' ' +
            QObject::tr(
                "Closures start from each outlet's own sales, so they rest on the competition more than on the maps.");
    QStringList tests{backtest_text(fit), neighbours_text(fit)};
    tests.removeAll({});
    const QString question = QObject::tr("Did earlier forecasts come true?");
    const Finding tested = tests.empty()
                               ? Finding{Tone::caution, question,
                                         QObject::tr("That is not known. A backtest needs several periods of sales, "
                                                     "with openings in the later ones.")}
                               : Finding{backtest_missed(fit) ? Tone::bad : Tone::plain, question, tests.join(' ')};
    return {trust, tested, key_findings(fit)[0]};
}

QString place_text(const ShownPlan& plan, const Coordinate& at) {
    if (!plan.metric.crs().isValid() || is_local(plan.metric.crs())) return phrase("x %1, y %2", at[0], at[1]);
    const auto [east, north] = plan.metric.in_crs({at}, {}, Crs("EPSG:4326"))[0];
    return phrase("%1° %2, %3° %4", QString::number(std::abs(north), 'f', 5),
                  north < 0 ? QObject::tr("S") : QObject::tr("N"), QString::number(std::abs(east), 'f', 5),
                  east < 0 ? QObject::tr("W") : QObject::tr("E"));
}

QString story_of(const ShownPlan& plan, const gpm::Step& step) {
    const gpm::Scenario& scenario = plan.scenario;
    const Index row = step.row;
    const gpm::Interval& change = scenario.change_intervals[row];
    const QString place = place_text(plan, plan.coordinates[row]);
    if (step.action == Action::open || step.action == Action::rival) {
        return phrase(
            QObject::tr("At %1. It should sell %2 on average, and as likely under %3 as over (95% interval %4 to %5)."),
            place, scenario.after[row], step.median_change, change.low, change.high);
    }
    QString text = step.action == Action::close
                       ? phrase(QObject::tr("At %1. It sells %2 today."), place, scenario.before[row])
                       : phrase(QObject::tr("By %1, to %2. It sells %3 today, and should sell %4 there. It keeps its "
                                            "record, so no ramp-up is assumed."),
                                length_text(plan.metres_between(plan.origin(row), plan.coordinates[row])), place,
                                scenario.before[row], scenario.after[row]);
    if (!gpm::known(plan.model.fit.outlets.volumes[row]))
        text += ' ' + QObject::tr("Today's figure is a forecast, as the model has no sales for it.");
    if (step.action == Action::close && plan.ages[row] < gpm::default_age(plan.model.fit.outlets))
        text += ' ' + QObject::tr("It opened recently, and may still be growing.");
    if (step.action == Action::close && plan.own[row] && step.own_change == 0 && scenario.before[row] > 0)
        text += ' ' + QObject::tr("The model passes all of that to your other outlets. A real closure loses some.");
    return text;
}

QString effect_of(const ShownPlan& plan, Index s) {
    const gpm::Step& step = plan.scenario.steps[s];
    std::array<double, 2> gains{};
    for (const gpm::Transfer& transfer : plan.scenario.transfers)
        gains.at(plan.own[transfer.outlet] ? 1 : 0) -= transfer.site == s ? transfer.volume : 0;
    // The list of transfers leaves out the smallest, and the step's own figure does not.
    if (step.action == Action::rival) gains[1] = step.own_change;
    QString text = phrase(plan.stake.owner ? QObject::tr("Your other outlets: about %1. Others' outlets: about %2.")
                                           : QObject::tr("The other outlets: about %1."),
                          with_sign(two_digits(gains[1])), with_sign(two_digits(gains[0])));
    if (gpm::has(plan.scenario.notes, gpm::Notice::taken_unknown))
        text = QObject::tr("The effect on other outlets is unknown, and is left out.");
    return text + ' ' +
           phrase(gpm::known(step.own_interval.low) ? QObject::tr("In all, your sales change by %1 (95% interval %2).")
                                                    : QObject::tr("In all, your sales change by %1."),
                  with_sign(step.own_change), range_text(step.own_interval));
}

void add_ramp_table(Page& page, const ShownPlan& plan, Index row) {
    const gpm::Fit& fit = plan.model.fit;
    const double then = has_ages(fit) ? percent_of_old(fit, fit.estimate, plan.ages[row]) : 0;
    if (!(then > 0)) {
        page.paragraph(QObject::tr("The model knows no ramp-up. A new outlet usually sells less at first."));
        return;
    }
    QStringList header{QObject::tr("Years open")};
    QStringList sales{QObject::tr("Sales")};
    const double oldest = std::accumulate(fit.outlets.ages.begin(), fit.outlets.ages.end(), 1.0,
                                          [](double a, double b) { return std::fmax(a, b); });
    for (const double age : std::set<double>{1, 2, 3, 5, plan.ages[row]}) {
        if (age > oldest && age != plan.ages[row]) continue;
        header << shown(age);
        sales << shown(plan.scenario.after[row] * percent_of_old(fit, fit.estimate, age) / then);
    }
    page.table(header, {sales});
}

void add_step(Page& page, const ShownPlan& plan, const PlanMap& map, Index s) {
    const gpm::Step& step = plan.scenario.steps[s];
    gpm::Indices neighbours;
    std::vector<QStringList> rows;
    for (const gpm::Transfer& transfer : plan.scenario.transfers) {
        const Index other = transfer.outlet;
        const double before = plan.scenario.before[other];
        if (transfer.site != s || rows.size() == most_neighbours || std::abs(transfer.volume) < 0.0005 * before)
            continue;
        rows.push_back(
            {QString(QChar('A' + static_cast<int>(rows.size()))), shown(plan.ids[other]),
             owner_text(shown(plan.owners[other]), plan.stake.owner && plan.own[other]),
             length_text(plan.metres_between(plan.coordinates[other],
                                             transfer.volume < 0 ? plan.origin(step.row) : plan.coordinates[step.row])),
             with_sign(-transfer.volume), share_with_sign(-transfer.volume, before)});
        neighbours.push_back(other);
    }
    const QString owner = plan.owners[step.row].empty() ? QString() : " (" + shown(plan.owners[step.row]) + ')';
    page.card(phrase("%1. %2: %3%4", s + 1, verb(step.action), plan.ids[step.row], owner), map.detail(s, neighbours),
              [&] {
                  page.paragraph(story_of(plan, step) + ' ' + effect_of(plan, s));
                  if (step.action == Action::open || step.action == Action::rival) add_ramp_table(page, plan, step.row);
                  if (!rows.empty())
                      page.table({"", QObject::tr("Outlet"), QObject::tr("Owner"), QObject::tr("Distance"),
                                  QObject::tr("Change"), QObject::tr("In %")},
                                 rows, 3);
              });
}

void add_summary(Page& page, const ShownPlan& plan) {
    const gpm::Scenario& scenario = plan.scenario;
    std::vector<QStringList> rows;
    for (Index s = 0; s < std::min(scenario.steps.size(), most_rows); ++s) {
        const gpm::Step& step = scenario.steps[s];
        rows.push_back({shown(s + 1), verb(step.action), shown(plan.ids[step.row]), shown(scenario.before[step.row]),
                        shown(scenario.after[step.row]), with_sign(step.own_change), range_text(step.own_interval)});
    }
    rows.push_back({"", QObject::tr("The whole plan"), "", "", "", with_sign(scenario.own_change),
                    range_text(scenario.own_interval)});
    page.table({"", QObject::tr("Step"), QObject::tr("Outlet"), QObject::tr("Sells today"), QObject::tr("After"),
                QObject::tr("Change in all your sales"), QObject::tr("95% interval")},
               rows, 3);
}

void add_owners(Page& page, const ShownPlan& plan) {
    struct Total {
        QString name;
        bool own = false;
        Index outlets = 0;
        double before = 0;
        double change = 0;
    };
    std::map<std::pair<bool, std::string>, Total> by_owner;
    for (Index row = 0; row < plan.owners.size(); ++row) {
        const bool own = plan.own[row];
        Total& total = by_owner[{own, plan.owners[row]}];
        const QString unnamed =
            own && plan.model.fit.outlets.owners.empty() ? QObject::tr("All outlets") : QObject::tr("No owner named");
        total = {plan.owners[row].empty() ? unnamed : shown(plan.owners[row]), own && plan.stake.owner,
                 total.outlets + (row < plan.model.fit.outlets.size() ? 1 : 0),
                 total.before + plan.scenario.before[row],
                 total.change + plan.scenario.after[row] - plan.scenario.before[row]};
    }
    std::vector<Total> totals;
    for (const auto& entry : by_owner) totals.push_back(entry.second);
    std::stable_sort(totals.begin(), totals.end(), [](const Total& a, const Total& b) {
        return std::pair(a.own, std::abs(a.change)) > std::pair(b.own, std::abs(b.change));
    });
    for (; totals.size() > most_owners; totals.pop_back()) {
        Total& rest = totals[totals.size() - 2];
        rest = {QObject::tr("The remaining owners"), false, rest.outlets + totals.back().outlets,
                rest.before + totals.back().before, rest.change + totals.back().change};
    }
    std::vector<QStringList> rows;
    for (const Total& total : totals) {
        rows.push_back({owner_text(total.name, total.own), shown(total.outlets), shown(total.before),
                        with_sign(total.change), share_with_sign(total.change, total.before)});
    }
    page.heading(QObject::tr("Winners and losers"));
    page.table({QObject::tr("Owner"), QObject::tr("Outlets today"), QObject::tr("Sales today"), QObject::tr("Change"),
                QObject::tr("In %")},
               rows);
}

QStringList caveats(const ShownPlan& plan) {
    const gpm::Fit& fit = plan.model.fit;
    QStringList items;
    if (fit.merged.size() > 1 && fit.interacts() && fit.estimate.decay.rival_weight < 1)
        items << QObject::tr(
            "The merged owners' outlets are taken to pass customers to each other as one owner's do today. That needs "
            "one brand and one set of accounts. Between separate owners, far less passes.");
    if (count_of(plan, Action::close) > 0 && fit.interacts() && !plan.stake.new_demand_share)
        items << QObject::tr(
            "What a neighbour gains from a closure follows its own sales and its distance, not the closed outlet's "
            "sales. So the model keeps nearly all of a small outlet's sales beside a large one, and little of a large "
            "one's. Check such cases by other means.");
    return items +
           QStringList{
               QObject::tr("These are sales, not profit: rents, staff and the cost of each step are not counted."),
               QObject::tr("The figures are for today's market, with the whole plan carried out. They foresee neither "
                           "its growth nor rivals' replies."),
               QObject::tr("The intervals take the form of the model as given. Real outcomes fall outside them more "
                           "often than one time in twenty.")};
}

}  // namespace

Finding plan_headline(const ShownPlan& plan) {
    const gpm::Scenario& scenario = plan.scenario;
    const double change = scenario.own_change;
    QStringList sentences{
        gpm::known(scenario.own_interval.low)
            ? phrase(QObject::tr("The 95% interval of the change is %1."), range_text(scenario.own_interval))
            : why_no_interval(plan)};
    if (gpm::has(scenario.notes, gpm::Notice::taken_unknown)) {
        if (plan.is_unknown())
            return {
                Tone::caution, QObject::tr("The effect on your sales is unknown"),
                QObject::tr("The model has no competition, so it cannot say what others' outlets take from yours.")};
        sentences << QObject::tr("It leaves out what passes between outlets, which the model cannot tell.");
    }
    const bool either_way = scenario.own_interval.low < 0 && scenario.own_interval.high > 0;
    if (either_way) sentences << QObject::tr("So it could go either way.");
    if (scenario.total_change == 0 && change == 0 && scenario.transfers.empty()) sentences.clear();
    if (count_of(plan, Action::open) > 0 && std::abs(scenario.own_median - change) > 0.1 * std::abs(change))
        sentences << phrase(
            QObject::tr("The figure above is the average outcome, and half of the outcomes are under %1."),
            with_sign(scenario.own_median));
    if (own_sales(plan) > 0 && change != 0)
        sentences << phrase(QObject::tr("Your sales change by %1."), share_with_sign(change, own_sales(plan)));
    if (gpm::known(scenario.retained_share))
        sentences << phrase(QObject::tr("Your other outlets keep %1 of what the closed ones sell."),
                            percent(scenario.retained_share));
    if (count_of(plan, Action::open) > 0 && gpm::known(scenario.new_demand_share))
        sentences << phrase(QObject::tr("Of the new outlets' sales, %1 is new demand."),
                            percent(scenario.new_demand_share));
    if (change == 0) return {Tone::plain, QObject::tr("The plan leaves your sales as they are"), sentences.join(' ')};
    return {either_way ? Tone::caution : Tone::plain,
            phrase(change < 0 ? QObject::tr("The plan loses %1 in sales") : QObject::tr("The plan gains %1 in sales"),
                   std::abs(change)),
            sentences.join(' ')};
}

QByteArray plan_report(const ShownPlan& plan, const QStringList& warnings) {
    Page page(title_of(plan), subtitle_of(plan));
    page.banner(plan_headline(plan));
    page.findings(trust_findings(plan));
    if (const Index steps = plan.scenario.steps.size(); steps > 0) {
        const PlanMap map(plan);
        gpm::Indices all(steps);
        std::iota(all.begin(), all.end(), Index{0});
        page.figure(
            map.overview(all),
            QObject::tr(
                "North is up. Lines show each step's five largest transfers, and thicker ones carry more sales."));
        if (const gpm::Indices crowded = map.crowded_steps(); !crowded.empty())
            page.figure(map.overview(crowded), QObject::tr("A closer look at where most of the steps are."));
        page.heading(QObject::tr("The steps"));
        add_summary(page, plan);
        for (Index s = 0; s < std::min(steps, most_sections); ++s) add_step(page, plan, map, s);
        if (steps > most_sections)
            page.paragraph(phrase(QObject::tr("The other %1 steps are in the plan's layer."), steps - most_sections));
        add_owners(page, plan);
    }
    page.heading(QObject::tr("What not to trust"));
    page.list(warnings + caveats(plan));
    return page.html();
}

}  // namespace potential
