// The walls, boxes and discs of a system that has the roles x and y. They are the robots' own
// parameters by name and by column, which is how the window knows them.
#pragma once

#include <calf/limits.hpp>

namespace calf::systems {

/// `walls`, `boxes` and `discs`, with none by default.
std::vector<Parameter> obstacle_parameters();

/// From the rows of one of them. Throws Refusal if a row has no size.
std::vector<Outline> outlines_of(const std::string& parameter, const Rows& rows);

}  // namespace calf::systems
