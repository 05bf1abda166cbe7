// What is wrong with a table and the remedy, whether it is typed or comes from a CSV file.
#pragma once

#include "core/text/number_text.hpp"

namespace calf::systems {

inline std::string out_of_order(double before, double x) {
  if (x == before) {
    return "this table is out of order: it has " + number_text(x) +
           " twice; remove one of the points, and write `between: steps` if it is to jump";
  }
  return "this table is out of order: " + number_text(x) + " comes after " + number_text(before) +
         "; sort its points by their first number";
}

inline std::string too_large(std::size_t most_points) {
  return "this table is too large: the limit is " + std::to_string(most_points) +
         " points; thin it out";
}

inline constexpr std::string_view kTooSteep =
    "this table's slope grows past 1e308; move its points apart, or write it in other units";

}  // namespace calf::systems
