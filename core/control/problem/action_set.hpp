#pragma once

#include <calf/environment.hpp>
#include <calf/limits.hpp>

#include "core/control/vector.hpp"

namespace calf {

/// The actions that a model allows: a box, less what its couplings cut off.
class ActionSet {
 public:
  explicit ActionSet(const Model& model) : box_(model.info().actions) {
    const auto* coupled = dynamic_cast<const CoupledActions*>(&model);
    if (coupled) rows_ = coupled->action_couplings();
    couplings_ = rows_.size() / box_.size();
  }

  std::span<const ActionVariable> box() const { return box_; }
  std::size_t couplings() const { return couplings_; }
  In coupling(std::size_t index) const { return row(rows_, index, box_.size()); }

  /// Doing this twice changes no bit, so the plant gets exactly the action that was foreseen.
  void confine(Out action) const {
    for (std::size_t a = 0; a < action.size(); ++a) {
      action[a] = std::clamp(action[a], box_[a].low, box_[a].high);
    }
    if (couplings_ == 0) return;
    double load = 0;
    for (std::size_t c = 0; c < couplings_; ++c) load = std::max(load, dot(coupling(c), action));
    if (load > 1 + kRounding) scale(action, 1 / load);
  }

 private:
  static constexpr double kRounding = 1e-14;

  std::span<const ActionVariable> box_;
  In rows_;
  std::size_t couplings_ = 0;
};

}  // namespace calf
