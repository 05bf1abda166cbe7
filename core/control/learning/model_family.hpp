#pragma once

#include <memory>

#include <calf/environment.hpp>

namespace calf {

/// The models that an environment makes for other values of its real parameters.
struct ModelFamily {
  Numbers given;
  std::vector<Range> ranges;
  std::function<std::unique_ptr<Model>(In values)> make;  ///< Null where it declines.
};

}  // namespace calf
