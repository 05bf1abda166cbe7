// A system file once it is read: names, and expressions in which the parameters are still open.
#pragma once

#include <map>

#include <calf/environment.hpp>

#include "core/systems/expressions/graph.hpp"
#include "core/systems/expressions/tokens.hpp"
#include "core/yaml/node.hpp"

namespace calf::systems {

using expressions::Graph;
using expressions::Term;
using expressions::Terms;

/// An expression as it stands in the file.
struct Written {
  std::string key;
  std::string text;
  Place place;
};

/// The part of a written expression that first made a term.
struct Origin {
  std::size_t expression = 0;
  expressions::Span span{};
};

struct Shape {
  enum class Kind { line, polygon, circle };

  Kind kind = Kind::line;
  Ink ink = Ink::body;
  bool moves = false;  ///< With the state. The others are the surroundings.
  Terms numbers{};     ///< x and y of each point, and then a circle's radius.
};

struct System {
  std::string description;
  std::vector<Parameter> parameters;
  std::vector<StateVariable> states;
  std::vector<ActionVariable> actions;  ///< Without their limits, which are among the terms.

  /// Its inputs are the states, the actions, the target and the parameters, in that order.
  Graph graph;
  std::vector<Written> written;
  std::vector<Origin> origins;          ///< For each term.
  std::map<std::string, Place> places;  ///< Of the keys, dotted. That of "" is the file.
  std::vector<Problem> warnings;

  bool is_discrete = false;
  bool has_equations = true;  ///< Without them, its rates are zero.
  Terms motion;               ///< The rates, or the next state.
  Terms nominal;              ///< Empty if the lab derives it.
  Terms lyapunov;             ///< One, or none.
  Terms trail;                ///< x and y. Empty without a drawing.
  std::vector<Shape> shapes;

  // These depend on the parameters alone.
  Terms action_limits;  ///< Low and high, for each action.
  Terms state_limits;   ///< Likewise for each state, or empty.
  Terms actuators;      ///< The delay and the lag of each action, or empty.
  Terms start;
  Terms target;
  Terms tolerance;
  Terms weights;
  Terms sampling_time;  ///< One, or none.
  Terms duration;       ///< Likewise.

  std::size_t first_action() const { return states.size(); }
  std::size_t first_target() const { return states.size() + actions.size(); }
  std::size_t first_parameter() const { return first_target() + states.size(); }

  /// Where a key is written, or else the file as a whole.
  const Place& place_of(const std::string& key) const {
    return places.at(places.contains(key) ? key : "");
  }
};

}  // namespace calf::systems
