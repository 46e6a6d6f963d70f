#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "engine/support.h"
#include "fuzz/targets.h"
#include "gpm/model_file.h"
#include "gpm/numbers.h"

namespace gpm::test {
namespace {

std::string contents(const std::filesystem::path& path) {
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
    return text.replace(text.find(from), from.size(), to);
}

}  // namespace

TEST_CASE("numbers are read by one convention for the column") {
    CHECK(read_numbers({"1,234.5", "$1,200", "(80)", "-$3", "1e3", ".5"}) == Values{1234.5, 1200, -80, -3, 1000, 0.5});
    CHECK(read_numbers({"1.234,5", "€ 80", "1.200", "7,25 €"}) == Values{1234.5, 80, 1200, 7.25});
    CHECK(read_numbers({"1 234", "1'000", "12\u00a0000"}) == Values{1234, 1000, 12000});
    CHECK(read_numbers({"1,234", "1,234,567"}) == Values{1234, 1234567});
    CHECK(read_numbers({"0,125", "1,234"}) == Values{0.125, 1.234});
    for (const double value : read_numbers({"", " ", "NA", "n/a", "-", "NULL"})) CHECK_FALSE(known(value));
    CHECK_THROWS_WITH(read_numbers({"980", "1,234"}), says("\"1,234\" is ambiguous"));
    CHECK(read_numbers({"€5", "7 EUR", "9", "£-"})[1] == 7);
    CHECK_THROWS_WITH(read_numbers({"€412", "350", "£350"}), says("different currencies"));
    CHECK_THROWS_WITH(read_numbers({"US$5", "R$5"}), says("different currencies"));
    CHECK_THROWS_WITH(read_numbers({"1.5", "1,5"}), says("different decimal marks"));
    for (const std::string text : {"12 apples", "inf", "1e999", "1,2,3", "--5", "$", "5%", "0x10"}) {
        CHECK_THROWS_WITH(read_numbers({"1", text}), says("\"" + text + "\" is not a number"));
    }
}

TEST_CASE("a model file of each released format opens whole") {
    const std::string text = contents(TESTS_FOLDER "/fixtures/model-v3.json");
    CHECK(write_model(read_model(text)) == text);

    // Each format only adds members.
    Model model;
    for (const char* path : {TESTS_FOLDER "/fixtures/model-v2.json", TESTS_FOLDER "/fixtures/model-v1.json"}) {
        nlohmann::json earlier = nlohmann::json::parse(contents(path));
        model = read_model(earlier.dump());
        earlier["version"] = model_format_version;
        for (const auto& change : nlohmann::json::diff(earlier, nlohmann::json::parse(write_model(model))))
            CHECK(change["op"] == "add");
        CHECK_FALSE((model.fit.options.priors || model.fit.centred));
    }
    CHECK(model.fit.changes.has_value());
    CHECK(model.fit.options.kinds == Kinds::equal);
    CHECK(model.provenance.volume_field == "sales");
}

TEST_CASE("a damaged model file is refused with the cause") {
    const std::string text = contents(TESTS_FOLDER "/fixtures/model-v2.json");
    CHECK_THROWS_WITH(read_model("{\"type\": \"FeatureCollection\"}"), says("not a Spatial Potential model"));
    CHECK_THROWS_WITH(read_model(replaced(text, "\"version\":2", "\"version\":99")), says("newer release"));
    CHECK_THROWS_WITH(read_model(text.substr(0, text.size() / 2)), says("damaged"));
    CHECK_THROWS_WITH(read_model(replaced(text, "\"version\":2", "\"version\":" + std::string(1'000'000, '['))),
                      says("nested too deeply"));
    CHECK_THROWS_WITH(read_model(replaced(text, "\"observed\":[", "\"observed\":[\"x\",")), says("wrong kind"));
    CHECK_THROWS_WITH(read_model(replaced(text, "\"volumes\":[", "\"volumes\":[1,")), says("differ in length"));
}

TEST_CASE("the fuzzers' corpus replays") {
    for (const auto& [folder, target] :
         {std::pair("model_file", &fuzz_model_file), std::pair("numbers", &fuzz_numbers)}) {
        int files = 0;
        for (const auto& entry :
             std::filesystem::directory_iterator(std::filesystem::path(TESTS_FOLDER "/fuzz/corpus") / folder)) {
            CHECK_NOTHROW(target(contents(entry.path())));
            ++files;
        }
        CHECK(files > 0);
    }
}

}  // namespace gpm::test
