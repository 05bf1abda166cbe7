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

}  // namespace

std::string Problem::text() const {
  const std::string place = line > 0 ? source + ":" + std::to_string(line) : source;
  return (place.empty() ? "" : place + ": ") + (key.empty() ? "" : key + ": ") + message;
}

InputError::InputError(std::vector<Problem> problems)
    : std::runtime_error(lines_of(problems)), problems_(std::move(problems)) {}

void Problems::add(const Place& place, std::string_view key, std::string message) {
  ++count_;
  if (full()) return;
  Problem problem{place.source ? place.source->name : "", place.line, excerpt(key, 100),
                  std::move(message)};
  if (std::ranges::find(problems_, problem) == problems_.end()) {
    problems_.push_back(std::move(problem));
  }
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
