// The program that runs a tool, and does for it whatever needs QGIS. plugin/host.py has the questions.
#pragma once

#include <atomic>
#include <chrono>
#include <cstring>
#include <nlohmann/json.hpp>
#include <span>
#include <thread>

#include "host/text.h"
#include "spatial_potential.h"

namespace potential {

using Json = nlohmann::json;

/// Bytes that are no UTF-8 are replaced.
inline std::string json_text(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// The items as they lie in memory, to go beside a question's JSON.
template <class List>
Json block_of(const List& items) {
    const auto* first = reinterpret_cast<const std::uint8_t*>(items.data());
    return Json::binary(std::vector(first, first + std::span(items).size_bytes()));
}

template <class Item>
std::vector<Item> items_of(const Json& block) {
    std::vector<Item> items(block.get_binary().size() / sizeof(Item));
    if (!items.empty()) std::memcpy(items.data(), block.get_binary().data(), items.size() * sizeof(Item));
    return items;
}

inline std::string_view bytes_of(const Json& block) {
    return {reinterpret_cast<const char*>(block.get_binary().data()), block.get_binary().size()};
}

class Host {
public:
    explicit Host(PotentialHost& callbacks) : callbacks_(callbacks) {}

    /// Only from the run's own thread. Throws the host's error, if it gives one.
    Json ask(const char* question, Json details) const;
    /// It may be used from any thread.
    gpm::Progress progress();

private:
    bool is_stopped() const { return static_cast<const volatile int&>(callbacks_.stop) != 0; }

    PotentialHost& callbacks_;
    std::thread::id thread_ = std::this_thread::get_id();
    std::chrono::steady_clock::time_point last_told_ = std::chrono::steady_clock::now();
    std::atomic<double> share_ = 0;
};

/// In lower case, with single spaces, plain forms of letters and digits, and nothing invisible.
gpm::Labels folded(const gpm::Labels& texts, const Host& host);
std::string folded(const std::string& text, const Host& host);

}  // namespace potential
