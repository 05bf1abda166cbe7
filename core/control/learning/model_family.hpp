#pragma once

#include <memory>

#include <calf/environment.hpp>

namespace calf {

/// The models that an environment makes for other values of its real parameters. They serve
/// only to predict single steps, so their integration step may be the given model's.
struct ModelFamily {
  Numbers given;
  std::vector<Range> ranges;
  std::function<std::unique_ptr<Model>(In values)> make;  ///< Null if the values are refused.
  /// Sets the present instant of a model that `make` gave. Empty if they have none.
  std::function<void(Model&, double time)> set_time{};
};

}  // namespace calf
