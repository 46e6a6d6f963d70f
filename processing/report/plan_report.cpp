#include "report/plan_sections.h"
#include "report/wording.h"

namespace potential {
namespace {

using gpm::Action;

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
    if (!plan.scenario.steps.empty()) {
        add_steps(page, plan);
        add_owners(page, plan);
    }
    page.heading(QObject::tr("What not to trust"));
    page.list(warnings + caveats(plan));
    return page.html();
}

}  // namespace potential
