#include "core/yaml/problem.hpp"

#include <tuple>
#include <utility>

#include "core/text/words.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/node.hpp"

namespace calf {
namespace {

std::string lines_of(const std::vector<Problem>& problems) {
  std::string lines;
  for (const Problem& problem : problems) lines += (lines.empty() ? "" : "\n") + problem.text();
  return lines;
}

Problem problem_at(const Place& place, std::string_view key, std::string message) {
  return {place.source ? place.source->name : "", place.line, excerpt(key, 100),
          std::move(message)};
}

void add_once(std::vector<Problem>& all, Problem problem) {
  if (all.size() < caps::kProblems && std::ranges::find(all, problem) == all.end()) {
    all.push_back(std::move(problem));
  }
}

}  // namespace

std::string Problem::text() const {
  const std::string place = line > 0 ? source + ":" + std::to_string(line) : source;
  return (place.empty() ? "" : place + ": ") + (key.empty() ? "" : key + ": ") + message;
}

InputError::InputError(std::vector<Problem> problems)
    : std::runtime_error(lines_of(problems)), problems_(std::move(problems)) {}

void Problems::add(const Place& place, std::string_view key, std::string message) {
  ++count_;
  add_once(problems_, problem_at(place, key, std::move(message)));
}

void Problems::warn(const Place& place, std::string_view key, std::string message) {
  warn(problem_at(place, key, std::move(message)));
}

void Problems::warn(Problem warning) {
  add_once(warnings_, std::move(warning));
}

bool Problems::full() const {
  return problems_.size() >= caps::kProblems;
}

void Problems::raise() const {
  std::vector<Problem> sorted = problems_;
  std::ranges::stable_sort(sorted, {}, [](const Problem& problem) {
    return std::tuple(problem.line == 0, problem.line);
  });
  if (full()) {
    sorted.push_back(
        {sorted.front().source, 0, "", "there may be more; mend these problems first"});
  }
  throw InputError(std::move(sorted));
}

void Problems::raise_if_any() const {
  if (count_ > 0) raise();
}

}  // namespace calf
