#pragma once

#include <calf/environment.hpp>

namespace calf {

/// Optional, for a Model whose equations may depend on the time since the episode began. Its
/// `dynamics`, `linearize` and `next` are then those of the present instant.
class TimeVarying {
 public:
  virtual ~TimeVarying() = default;

  virtual bool varies_with_time() const = 0;
  /// The rates at that time, or in discrete time the state one sample after it.
  virtual void motion_at(double time, In state, In action, Out result) const = 0;
};

/// Null unless the model's equations do depend on the time.
inline const TimeVarying* as_time_varying(const Model& model) {
  const auto* varying = dynamic_cast<const TimeVarying*>(&model);
  return varying && varying->varies_with_time() ? varying : nullptr;
}

}  // namespace calf
