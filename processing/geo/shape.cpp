#include "geo/shape.h"

#include <bit>

namespace potential {
namespace {

enum WkbType : std::uint32_t { wkb_point = 1, wkb_line, wkb_polygon, wkb_collection = 7 };
/// A multiple's type is so much more than that of its parts.
constexpr std::uint32_t wkb_multiple = 3;

template <class Value>
Value take_value(std::string_view& bytes) {
    if (bytes.size() < sizeof(Value)) throw fault("a geometry is cut short");
    Value value;
    std::memcpy(&value, bytes.data(), sizeof(Value));
    bytes.remove_prefix(sizeof(Value));
    return value;
}

template <class Value>
void put_value(std::string& bytes, const Value& value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof(Value));
}

void take_parts(std::string_view& bytes, Shape& shape) {
    take_value<char>(bytes);
    const auto type = take_value<std::uint32_t>(bytes);
    if (type < wkb_point || type > wkb_collection) throw fault("a geometry is not flat");
    if (type > wkb_polygon) {
        for (auto count = take_value<std::uint32_t>(bytes); count > 0; --count) take_parts(bytes, shape);
        return;
    }
    Shape::Part part(type == wkb_polygon ? take_value<std::uint32_t>(bytes) : 1);
    for (Coordinates& path : part) {
        path.resize(type == wkb_point ? 1 : take_value<std::uint32_t>(bytes));
        for (Coordinate& at : path) at = take_value<Coordinate>(bytes);
    }
    if (part.empty() || part[0].empty()) return;
    const auto kind = static_cast<Shape::Kind>(type);
    shape.kind = shape.empty() || shape.kind == kind ? kind : Shape::mixed;
    shape.parts.push_back(std::move(part));
}

double ring_area(const Coordinates& ring) {
    double twice = 0;
    for (Index k = 1; k < ring.size(); ++k)
        twice += (ring[k][0] - ring[k - 1][0]) * (ring[k][1] + ring[k - 1][1] - 2 * ring[0][1]);
    return std::abs(twice) / 2;
}

}  // namespace

std::vector<Coordinates> Shape::paths() const {
    std::vector<Coordinates> all;
    for (const Part& part : parts) all.insert(all.end(), part.begin(), part.end());
    return all;
}

Box Shape::bounds() const {
    Box box;
    for (const Part& part : parts) box.include(bounds_of(part[0]));
    return box;
}

double Shape::area() const {
    double total = 0;
    for (const Part& part : parts) {
        for (Index k = 0; k < part.size(); ++k) total += (k == 0 ? 1 : -1) * ring_area(part[k]);
    }
    return total;
}

void read_wkb(std::string_view bytes, const std::function<void(Shape)>& take) {
    while (!bytes.empty()) {
        Shape shape;
        take_parts(bytes, shape);
        take(std::move(shape));
    }
}

std::string wkb_of(const Shape& shape, bool as_multiple) {
    std::string bytes;
    const auto put_count = [&](Index count) { put_value(bytes, static_cast<std::uint32_t>(count)); };
    const auto put_type = [&](std::uint32_t type) {
        put_value(bytes, static_cast<char>(std::endian::native == std::endian::little));
        put_value(bytes, type);
    };
    const WkbType type = shape.kind == Shape::polygons ? wkb_polygon : wkb_line;
    if (as_multiple && !shape.empty()) {
        put_type(type + wkb_multiple);
        put_count(shape.parts.size());
    }
    for (const Shape::Part& part : shape.parts) {
        put_type(type);
        if (type == wkb_polygon) put_count(part.size());
        for (const Coordinates& path : part) {
            put_count(path.size());
            for (const Coordinate& at : path) put_value(bytes, at);
        }
    }
    return bytes;
}

}  // namespace potential
