#include "core/scenario/sweep/sweep_values.hpp"

#include <cmath>

#include <calf/random.hpp>

#include "core/text/typed_number.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

constexpr std::string_view kForms =
    "a list like [1, 2], a range like {from: 1, to: 10, step: 1}, or draws like "
    "{random: 10, low: 0, high: 1, seed: 1}";

std::nullopt_t refuse_size(const Node& written, const ValueReader& reader) {
  return reader.refuse(written, "this makes too many runs: the limit is " +
                                    std::to_string(caps::kRuns) + "; take fewer values");
}

/// The map with `optional` filled in. Nothing if a key is unknown, or one of `needed` is missing.
std::optional<Node> completed(Node map, std::vector<std::string> needed,
                              const std::string& optional, const ValueReader& reader) {
  if (!map.find(optional)) map.put(optional, Node::scalar("1")).place = map.place;
  needed.push_back(optional);
  if (!reader.expect_keys(map, needed)) return std::nullopt;
  for (const std::string& key : needed) {
    if (!map.find(key))
      return reader.refuse(map, "`" + key + "` is missing; write " + std::string(kForms));
  }
  return map;
}

Node definition_of(const Node& written,
                   std::initializer_list<std::pair<const char*, Node>> entries) {
  Node map{.kind = Node::Kind::map, .place = written.place, .on_one_line = true};
  for (const auto& [key, value] : entries) map.put(key, value);
  return map;
}

Node count_node(std::uint64_t count) {
  return Node::scalar(std::to_string(count));
}

/// In integers, since seeds have more digits than a double.
std::optional<SweepValues> whole_range(const Node& map, std::uint64_t from, std::uint64_t to,
                                       std::uint64_t step, const ValueReader& reader) {
  if ((to - from) / step >= caps::kRuns) return refuse_size(map, reader);
  return SweepValues{
      definition_of(
          map, {{"from", count_node(from)}, {"to", count_node(to)}, {"step", count_node(step)}}),
      (to - from) / step + 1, [=](std::size_t index) { return count_node(from + index * step); }};
}

/// The power of ten that makes both numbers whole, so that three steps of 0.1 are exactly 0.3.
std::optional<double> decimal_scale(double from, double step) {
  double scale = 1;
  for (int digits = 0; digits <= 12; ++digits, scale *= 10) {
    const auto is_whole = [&](double number) {
      return std::round(number * scale) / scale == number;
    };
    if (is_whole(from) && is_whole(step)) return scale;
  }
  return std::nullopt;
}

std::optional<SweepValues> real_range(const Node& map, double from, double to, double step,
                                      const ValueReader& reader) {
  const double steps = step == 0 ? -1 : std::floor((to - from) / step + 1e-8);
  if (steps < 0) {
    return reader.refuse(map, "the range never reaches `to`; swap its ends, or change `step`");
  }
  if (steps >= caps::kRuns) return refuse_size(map, reader);
  const std::optional<double> scale = decimal_scale(from, step);
  const auto generate = [=](std::size_t index) {
    const auto count = static_cast<double>(index);
    const double value =
        scale ? (std::round(from * *scale) + count * std::round(step * *scale)) / *scale
              : from + count * step;
    return number_node(std::clamp(value, std::min(from, to), std::max(from, to)));
  };
  return SweepValues{
      definition_of(
          map, {{"from", number_node(from)}, {"to", number_node(to)}, {"step", number_node(step)}}),
      static_cast<std::size_t>(steps) + 1, generate};
}

std::optional<SweepValues> read_range(const Node& written, const ValueReader& reader) {
  const std::optional<Node> map = completed(written, {"from", "to"}, "step", reader);
  if (!map) return std::nullopt;
  const auto real = [&](const char* key) { return reader.under(key).number(*map->find(key)); };
  const auto whole = [&](const char* key) { return read_exact_count(map->find(key)->text); };
  const auto [from, to, step] = std::array{real("from"), real("to"), real("step")};
  if (!from || !to || !step) return std::nullopt;

  const auto [first, last, stride] = std::array{whole("from"), whole("to"), whole("step")};
  if (first && last && stride && *first <= *last && *stride > 0) {
    return whole_range(*map, *first, *last, *stride, reader);
  }
  return real_range(*map, *from, *to, *step, reader);
}

/// FNV-1a.
std::uint64_t hash_of(std::string_view key) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char letter : key) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3U;
  return hash;
}

std::optional<SweepValues> read_draws(const Node& written, std::string_view key,
                                      const ValueReader& reader) {
  const std::optional<Node> map = completed(written, {"random", "low", "high"}, "seed", reader);
  if (!map) return std::nullopt;
  const Parameter how_many{.type = Type::integer, .range = {1, caps::kRuns}};
  const auto bound = [&](const char* name) {
    return reader.under(name).value(*map->find(name), {.type = Type::reals});
  };
  const auto count = reader.under("random").number(*map->find("random"), how_many);
  const auto seed = reader.under("seed").count(*map->find("seed"));
  const auto [lowest, highest] = std::array{bound("low"), bound("high")};
  if (!count || !seed || !lowest || !highest) return std::nullopt;

  const auto& low = std::get<Numbers>(*lowest);
  const auto& high = std::get<Numbers>(*highest);
  const auto is_interval = [](double from, double to) {
    return from <= to && std::isfinite(to - from);
  };
  if (!std::ranges::equal(low, high, is_interval)) {
    return reader.refuse(*map,
                         "`low` and `high` do not match; give them the same length, and "
                         "no number of `low` above that of `high`");
  }
  const bool bare = map->find("low")->is_scalar();
  const auto node_of = [bare](const Numbers& numbers) {
    return bare ? number_node(numbers[0]) : value_node(numbers);
  };
  // A stream for each draw, so that asking for more of them keeps the first ones.
  const auto generate = [=, first_stream = hash_of(key)](std::size_t index) {
    Random random(*seed, first_stream + index);
    Numbers draw(low.size());
    for (std::size_t i = 0; i < draw.size(); ++i) draw[i] = random.uniform(low[i], high[i]);
    return node_of(draw);
  };
  return SweepValues{definition_of(*map, {{"random", number_node(*count)},
                                          {"low", node_of(low)},
                                          {"high", node_of(high)},
                                          {"seed", count_node(*seed)}}),
                     static_cast<std::size_t>(*count),
                     generate,
                     {*map->find("low"), *map->find("high")}};
}

}  // namespace

std::optional<SweepValues> SweepValues::read(const Node& written, std::string_view key,
                                             const ValueReader& reader) {
  if (written.is_map()) {
    const bool is_random = written.find("random") || written.find("low") || written.find("high");
    return is_random ? read_draws(written, key, reader) : read_range(written, reader);
  }
  if (!reader.expect(written, Node::Kind::list, kForms)) return std::nullopt;
  if (written.children.empty()) {
    return reader.refuse(written,
                         "the list is empty, which makes no runs; fill it, or remove the key");
  }
  return SweepValues{written, written.children.size()};
}

Node SweepValues::at(std::size_t index) const {
  if (!generate) return definition.children.at(index);
  Node value = generate(index);
  value.place = definition.place;
  for (Node& entry : value.children) entry.place = definition.place;
  return value;
}

std::vector<std::size_t> SweepValues::probes() const {
  // The second value of a range shows whether its step is whole.
  if (generate && size > 3) return {0, 1, size - 1};
  std::vector<std::size_t> all(size);
  for (std::size_t index = 0; index < size; ++index) all[index] = index;
  return all;
}

}  // namespace calf
