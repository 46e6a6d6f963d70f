#include "steps/money.h"

#include <set>

#include "report/money_sections.h"
#include "report/wording.h"

namespace potential {
namespace {

constexpr gpm::Interval amounts{0, 1e15};

/// A part of a step's cost.
struct Item {
    const char* field;
    const char* parameter;
    double gpm::Cost::*part;
    double sign;
};

std::vector<Item> items_for(gpm::Action action) {
    if (action == gpm::Action::close)
        return {{"close_cost", "CLOSING_COST", &gpm::Cost::once, 1},
                {"run_cost", "RUNNING_COST", &gpm::Cost::yearly, -1}};
    std::vector<Item> items{{"open_cost", "OPENING_COST", &gpm::Cost::once, 1},
                            {"run_cost", "RUNNING_COST", &gpm::Cost::yearly, 1}};
    if (action == gpm::Action::move) items.push_back({"old_cost", "RUNNING_COST", &gpm::Cost::yearly, -1});
    return items;
}

/// Says how a field was read, since a mark can be taken for what it is not.
void describe(const Rows& rows, const Item& item, const gpm::Values& own, double usual, Run& run) {
    gpm::Interval range;
    Index blanks = 0;
    const gpm::Labels texts = rows.labels(rows.find(item.field));
    bool is_doubtful = false;
    for (Index row = 0; row < rows.size(); ++row) {
        if (own[row] < 0)
            fail("{}: the {} of \"{}\" is {}. A cost cannot be negative.", rows.title(), item.field, rows.names()[row],
                 own[row]);
        range = {std::fmin(range.low, own[row]), std::fmax(range.high, own[row])};
        blanks += gpm::known(own[row]) ? 0 : 1;
        if (own[row] > 100 * number_of(texts[row]) && !std::exchange(is_doubtful, true))
            run.warn("{}: in {}, \"{}\" is read as {}. If its point marks decimals, convert the field to numbers.",
                     rows.title(), item.field, texts[row], own[row]);
    }
    if (blanks < rows.size()) run.say("{}: {} runs from {} to {}.", rows.title(), item.field, range.low, range.high);
    if (usual > 0 && (range.low > 100 * usual || (range.high > 0 && 100 * range.high < usual)))
        run.warn("{}: {} runs from {} to {}, but {} is {}. Check their units and thousands marks.", rows.title(),
                 item.field, range.low, range.high, item.parameter, usual);
    const std::string text = phrase("{}: {} is blank for {} of {} points, which take {}: {}.", rows.title(), item.field,
                                    blanks, rows.size(), item.parameter, usual);
    // A site whose cost is missing would look like a bargain.
    if (blanks > 0) usual == 0 && blanks < rows.size() ? run.warn("{}", text) : run.say("{}", text);
}

void warn_of_other_names(const Rows& rows, Run& run) {
    const std::set<std::string> read{"open_cost", "run_cost", "close_cost", "old_cost"};
    gpm::Labels others;
    for (const Field& field : rows.fields()) {
        const std::string& name = field.folded_name;
        if (name.find("cost") != std::string::npos && !read.contains(name) && !name.starts_with("in_"))
            others.push_back(field.name);
    }
    if (!others.empty())
        run.warn(
            "{}: these fields are not read: {}. A point's own costs must be named open_cost, run_cost or close_cost.",
            rows.title(), listed(others));
}

}  // namespace

void declare_money(Declarations& declare) {
    const gpm::Money usual;
    declare.number({"MARGIN", "Margin, from 0 to 1",
                    "Give this to see what pays. It is the share of sales that is left to cover an outlet's costs, "
                    "such as 0.3 for 30%. If you leave it empty, costs are ignored and every figure is in sales."},
                   {}, {0, 1});
    declare.added().number(
        {"RUNNING_COST", "Yearly running cost of an outlet",
         "Rent, staff and the like, in the same unit as the sales. A point's own run_cost field overrides it."},
        0, amounts);
    declare.added().number(
        {"OPENING_COST", "Cost of opening an outlet",
         "This is paid once for each new outlet, and for each move. A point's own open_cost field overrides it."},
        0, amounts);
    declare.all_advanced([&] {
        declare.added().number(
            {"CLOSING_COST", "Cost of closing an outlet",
             "This is paid once for each outlet that closes. A point's own close_cost field overrides it."},
            0, amounts);
        declare.added().integer(
            {"YEARS", "Years to count", "Profits are added up over this many years. Whatever comes later is ignored."},
            usual.years, 1, gpm::max_years);
        declare.added().number(
            {"DISCOUNT_RATE", "Yearly discount rate",
             "Makes later money count for less than today's. With 0.08, 108 a year from now is worth 100 today."},
            usual.discount_rate, {0, 1});
        declare.added().number({"GROWTH", "Yearly growth of the market",
                                "With 0.02, all sales rise by 2% a year. Costs stay as they are."},
                               usual.growth, {-0.99, 1});
    });
}

void declare_money_outputs(Declarations& declare) {
    declare.feature_output({"OUTPUT_YEARS", "Year by year",
                            "A row for each year, with your sales with and without the plan, and the cash that it "
                            "brings. It is empty unless you give a margin."},
                           Declarations::table, Declarations::by_default);
    declare.number_output("NPV", "Net present value");
    declare.number_output("NPV_LOW", "Net present value, low end of the 95% interval");
    declare.number_output("NPV_HIGH", "Net present value, high end of the 95% interval");
    declare.number_output("P_PAYS", "Chance that the plan pays");
}

std::optional<gpm::Money> read_money(const gpm::Model& model, Run& run) {
    const Arguments& given = run.arguments;
    const gpm::Money money{given.number("MARGIN").value_or(0), *given.count("YEARS"), *given.number("DISCOUNT_RATE"),
                           *given.number("GROWTH")};
    if (given.has("MARGIN")) {
        run.say("{}", yearly_sales_text(model));
        for (const char* id : {"DISCOUNT_RATE", "GROWTH"}) {
            if (given.number(id) == 1) run.warn("{} is 1, which is 100% a year. For 1%, give 0.01.", id);
        }
        const gpm::Fit& fit = model.fit;
        if (const double oldest = gpm::default_age(fit.outlets);
            has_ages(fit) && oldest < std::min(3.0, static_cast<double>(money.years)))
            run.warn(
                "The model knows no age above {} years, so how outlets grow after that is a guess, and may be far off. "
                "Fit it again with the outlets' opening dates (OPENED_FIELD).",
                oldest);
        return money;
    }
    if (*given.number("RUNNING_COST") + *given.number("OPENING_COST") + *given.number("CLOSING_COST") > 0)
        run.warn("Costs are given, but no margin, so they are not set against sales. Give MARGIN to see what pays.");
    return {};
}

gpm::Cost usual_cost(gpm::Action action, const Run& run) {
    gpm::Cost cost;
    for (const Item& item : items_for(action)) cost.*item.part += item.sign * *run.arguments.number(item.parameter);
    return cost;
}

StepCosts read_costs(const Rows& rows, gpm::Action action, Run& run) {
    StepCosts result{std::vector<gpm::Cost>(rows.size())};
    gpm::Labels absent;
    for (const Item& item : items_for(action)) {
        const int field = rows.find(item.field);
        const double usual = *run.arguments.number(item.parameter);
        const gpm::Values own = field < 0 ? gpm::Values(rows.size(), gpm::unknown) : rows.amounts(field);
        for (Index row = 0; row < rows.size(); ++row)
            result.costs[row].*item.part += item.sign * (gpm::known(own[row]) ? own[row] : usual);
        if (field < 0) {
            absent.push_back(phrase("{} is {} ({})", item.field, usual, item.parameter));
            continue;
        }
        result.own[item.field] = own;
        describe(rows, item, own, usual, run);
    }
    if (!absent.empty()) warn_of_other_names(rows, run);
    if (!absent.empty())
        run.say("{} lacks some fields of cost, so for {} of its points, {}.", rows.title(), rows.size(),
                joined(absent, " and "));
    if (action == gpm::Action::move && result.own.contains("run_cost") && !result.own.contains("old_cost"))
        run.warn(
            "{}: run_cost is taken as the cost at the new place, against RUNNING_COST at the old one. Give each "
            "outlet's cost today in a field old_cost.",
            rows.title());
    return result;
}

StepCosts read_closing_costs(const Rows& rows, const gpm::Indices& of_rows, const gpm::Indices& outlets,
                             const gpm::Labels& ids, Run& run) {
    const std::set<Index> wanted(outlets.begin(), outlets.end());
    gpm::Indices used;
    for (Index row = 0; row < rows.size(); ++row) {
        if (wanted.contains(of_rows[row])) used.push_back(row);
    }
    StepCosts read = read_costs(rows.subset(used), gpm::Action::close, run);
    std::map<Index, Index> first;
    for (Index k = 0; k < used.size(); ++k) {
        const Index outlet = of_rows[used[k]];
        const gpm::Cost& earlier = read.costs[first.try_emplace(outlet, k).first->second];
        if (earlier.once != read.costs[k].once || earlier.yearly != read.costs[k].yearly)
            fail(
                "{} has several points for the outlet \"{}\", whose costs differ. Keep one, such as the latest "
                "period's.",
                rows.title(), ids[outlet]);
    }
    const gpm::Indices chosen = list_of(outlets, [&](Index outlet) { return first.at(outlet); });
    read.costs = picked(read.costs, chosen);
    for (auto& [field, values] : read.own) values = picked(values, chosen);
    return read;
}

void add_values(Table& table, const std::vector<gpm::Value>& values) {
    table.numbers("npv", list_of(values, &gpm::Value::npv))
        .intervals("npv_lo", "npv_hi", list_of(values, &gpm::Value::interval))
        .numbers("p_pays", list_of(values, &gpm::Value::p_pays))
        .numbers("payback", list_of(values, &gpm::Value::payback));
}

void write_money(const gpm::BusinessCase& business, Run& run) {
    run.outputs.number("NPV", business.value.npv);
    run.outputs.number("NPV_LOW", business.value.interval.low);
    run.outputs.number("NPV_HIGH", business.value.interval.high);
    run.outputs.number("P_PAYS", business.value.p_pays);
    const std::vector<gpm::Year>& years = business.years;
    Table table(years.size());
    table.ranks("year")
        .numbers("baseline", list_of(years, &gpm::Year::baseline))
        .numbers("sales", list_of(years, [](const gpm::Year& year) { return year.baseline + year.gain; }))
        .numbers("gain", list_of(years, &gpm::Year::gain))
        .intervals("gain_lo", "gain_hi", list_of(years, &gpm::Year::gain_interval))
        .numbers("cash", list_of(years, &gpm::Year::cash))
        .write("OUTPUT_YEARS", run);
    if (years.empty() && run.outputs.wants("OUTPUT_YEARS")) run.outputs.keep_unloaded("OUTPUT_YEARS");
}

}  // namespace potential
