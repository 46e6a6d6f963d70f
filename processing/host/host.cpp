#include "host/host.h"

namespace potential {
namespace {

constexpr const char* block_key = "$block";

void take_blocks(Json& json, std::vector<Json::binary_t>& blocks) {
    if (json.is_binary()) {
        blocks.push_back(std::move(json.get_binary()));
        json = {{block_key, blocks.size() - 1}};
    } else if (json.is_structured()) {
        for (Json& member : json) take_blocks(member, blocks);
    }
}

void put_blocks(Json& json, const std::vector<PotentialBytes>& blocks) {
    if (json.contains(block_key)) {
        const PotentialBytes& block = blocks.at(json[block_key]);
        json = block_of(std::span(static_cast<const std::uint8_t*>(block.data), block.size));
    } else if (json.is_structured()) {
        for (Json& member : json) put_blocks(member, blocks);
    }
}

}  // namespace

Json Host::ask(const char* question, Json details) const {
    if (std::this_thread::get_id() != thread_) throw fault("it asked QGIS from a worker thread");
    std::vector<Json::binary_t> owned;
    take_blocks(details, owned);
    details["ask"] = question;
    std::vector<PotentialBytes> blocks;
    blocks.reserve(owned.size());
    for (const Json::binary_t& block : owned) blocks.push_back({block.data(), block.size()});
    const std::string text = json_text(details);
    const PotentialMessage sent{text.c_str(), blocks.data(), blocks.size()};
    PotentialMessage received{};
    callbacks_.ask(callbacks_.context, &sent, &received);

    if (received.json == nullptr) throw fault(phrase("QGIS did not answer \"{}\"", question));
    Json answer = Json::parse(received.json);
    if (answer.contains("error")) throw gpm::Error(answer["error"].get<std::string>());
    if (received.block_count > 0) put_blocks(answer, {received.blocks, received.blocks + received.block_count});
    return std::move(answer.at("answer"));
}

gpm::Progress Host::progress() {
    using namespace std::chrono;
    const auto poll = [this] {
        if (std::this_thread::get_id() == thread_ && steady_clock::now() - last_told_ >= 40ms) {
            ask("progress", {{"share", share_.load()}});
            last_told_ = steady_clock::now();
        }
        return is_stopped();
    };
    const auto advance = [this](double share) {
        for (double seen = share_; share > seen && !share_.compare_exchange_weak(seen, share);) {
        }
    };
    return {poll, advance};
}

gpm::Labels folded(const gpm::Labels& texts, const Host& host) {
    return host.ask("fold", {{"texts", texts}});
}

std::string folded(const std::string& text, const Host& host) {
    return folded(gpm::Labels{text}, host)[0];
}

}  // namespace potential
