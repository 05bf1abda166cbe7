#pragma once

#include <cmath>
#include <cstring>
#include <string>
#include <vector>

#include "core/simulation/sample.hpp"
#include "core/study/design.hpp"

namespace calf {

/// A run's last episode, thinned to what a figure can show. With it the report needs no traces,
/// and costs the same however long the runs are.
class Sketch {
 public:
  /// The states follow these, then the actions, and then any prediction error.
  enum Column : std::size_t { time, running_cost, total_cost, critic, lyapunov, first_state };

  /// A study of the first release resumes with `model: given`, and its sketches have no room for
  /// more.
  Sketch(const ModelInfo& model, Modelling modelling, std::string_view bytes = {})
      : error_column_(first_state + model.states.size() + model.actions.size()),
        width_(error_column_ + (modelling == Modelling::given ? 0 : 1)),
        origin_(model.states.size()) {
    const std::size_t origin_size = origin_.size() * sizeof(double);
    if (bytes.starts_with(kOriginMark) && bytes.size() >= kOriginMark.size() + origin_size) {
      std::memcpy(origin_.data(), bytes.data() + kOriginMark.size(), origin_size);
      bytes.remove_prefix(kOriginMark.size() + origin_size);
    }
    cells_.resize(bytes.size() / sizeof(float));
    if (!cells_.empty()) std::memcpy(cells_.data(), bytes.data(), cells_.size() * sizeof(float));
  }

  /// Keeps every early sample, when most happens, and ever fewer of the later ones.
  void add(const Sample& sample) {
    if (sample.t == 0) {
      cells_.clear();
      step_ = next_kept_ = 0;
      for (std::size_t i = 0; i < origin_.size(); ++i)
        origin_[i] = std::abs(sample.state[i]) < kFar ? 0 : sample.state[i];
    }
    if (step_++ < next_kept_ && !sample.ends_episode()) return;
    next_kept_ = step_ + step_ / 150;
    const std::size_t end = cells_.size() + width_;
    append(std::array{sample.t, sample.running_cost, sample.total_cost, sample.critic,
                      sample.lyapunov});
    for (std::size_t i = 0; i < origin_.size(); ++i)
      cells_.push_back(static_cast<float>(sample.state[i] - origin_[i]));
    append(sample.action);
    cells_.resize(end, static_cast<float>(kAbsent));
    if (width_ > error_column_) cells_.back() = static_cast<float>(sample.prediction_error);
  }

  std::size_t size() const { return cells_.size() / width_; }
  std::size_t error_column() const { return error_column_; }
  double at(std::size_t row, std::size_t column) const {
    if (column >= width_) return kAbsent;
    const bool is_state = column >= first_state && column < first_state + origin_.size();
    return cells_[row * width_ + column] + (is_state ? origin_[column - first_state] : 0);
  }

  std::string bytes() const {
    std::string all;
    if (origin_ != Numbers(origin_.size())) {
      all.append(kOriginMark)
          .append(reinterpret_cast<const char*>(origin_.data()), origin_.size() * sizeof(double));
    }
    return all.append(reinterpret_cast<const char*>(cells_.data()), cells_.size() * sizeof(float));
  }

 private:
  /// A float cannot follow a robot on a map, so a state that starts this far out is kept as its
  /// distance from there. The mark tells such bytes from the others, which begin with the time 0.
  static constexpr double kFar = 100;
  static constexpr std::string_view kOriginMark = "from";

  void append(In numbers) {
    for (const double number : numbers) cells_.push_back(static_cast<float>(number));
  }

  std::size_t error_column_;
  std::size_t width_;
  Numbers origin_;
  std::vector<float> cells_;
  std::size_t step_ = 0;
  std::size_t next_kept_ = 0;
};

inline constexpr std::size_t kSketchedAgents = 8;
inline constexpr std::size_t kSketchedCases = 16;

/// Whether the report draws this run: the first agents do on the first cases, which go on into the
/// next setting where one has too few.
inline bool is_sketched(const Design& design, std::size_t run) {
  return design.agents.level(run) < kSketchedAgents &&
         design.settings.level(run) * design.cases.size() + design.cases.level(run) <
             kSketchedCases;
}

}  // namespace calf
