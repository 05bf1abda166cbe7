#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace calf {

/// The name of a column that the first release did not have. A plugin may have been using that name
/// all along and keeps it, so the lab's own column then gains the prefix `lab_`.
inline std::string added_column(std::string name, const std::vector<std::string>& taken) {
  while (std::ranges::count(taken, name) > 0) name.insert(0, "lab_");
  return name;
}

}  // namespace calf
