// A system file once it is read: names, and expressions in which the parameters are still open.
#pragma once

#include <map>

#include <calf/environment.hpp>

#include "core/systems/expressions/graph.hpp"
#include "core/systems/expressions/tokens.hpp"
#include "core/systems/table_files.hpp"
#include "core/yaml/node.hpp"

namespace calf::systems {

using expressions::Graph;
using expressions::Term;
using expressions::Terms;

/// What a value varies with, as a set of bits.
using Inputs = unsigned;
inline constexpr Inputs kParameters = 1;
inline constexpr Inputs kState = 2;
inline constexpr Inputs kAction = 4;
inline constexpr Inputs kTarget = 8;
inline constexpr Inputs kTime = 16;
inline constexpr Inputs kVarying = kState | kAction | kTarget | kTime;
inline constexpr Inputs kAnything = kParameters | kVarying;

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

/// A table whose points depend on the parameters alone.
struct TableTerms {
  std::string name;
  expressions::Between between = expressions::Between::lines;
  Terms x{};
  Terms y{};
  std::vector<Place> places{};                        ///< Of each point.
  std::shared_ptr<const expressions::Table> fixed{};  ///< In their place, from a CSV file.
};

/// A `let` name that the task speaks of, or a state whose limits move.
struct OutputTerms {
  std::string name;
  std::optional<std::size_t> state{};
  bool has_target = false;
  Term value = Graph::kZero;
  Term target = Graph::kZero;
  Term low = Graph::kZero;
  Term high = Graph::kZero;
  Term tolerance = Graph::kZero;
  Term weight = Graph::kZero;
};

struct RateTerms {
  Term most = Graph::kZero;
  Term weight = Graph::kZero;
  std::optional<Term> initial{};
};

/// What the `equations` are solved for. The terms of these names are the solution.
struct Unknowns {
  std::vector<std::string> names;
  Terms matrix;               ///< Their factors, equation after equation.
  std::vector<Place> places;  ///< Of each equation.
  Term first_term = 0;        ///< The elimination is from here to `end_term`.
  Term end_term = 0;
};

/// What is kept clear of obstacles. It depends on the parameters alone, and is a point by default.
struct Body {
  Terms corners{Graph::kZero, Graph::kZero};  ///< x and y of each.
  Term radius = Graph::kZero;
  Term clearance = Graph::kZero;
};

struct System {
  std::string description;
  std::vector<Parameter> parameters;
  std::vector<Parameter> obstacles;  ///< Further parameters, which no expression sees.
  std::vector<StateVariable> states;
  std::vector<ActionVariable> actions;  ///< Without their limits, which are among the terms.

  /// Its inputs are the states, the actions, the target, the time and the parameters, in order.
  Graph graph;
  std::vector<TableTerms> tables;
  std::vector<TableFile> table_files;
  std::vector<Written> written;
  std::vector<Origin> origins;          ///< For each term.
  std::map<std::string, Place> places;  ///< Of the keys, dotted. That of "" is the file.
  std::vector<Problem> warnings;

  Unknowns unknowns;
  Body body;

  std::string motion_key = "rates";
  bool is_discrete = false;
  bool has_equations = true;  ///< Without them, its rates are zero.
  Terms motion;               ///< The rates, or the next state.
  Terms nominal;              ///< Empty if the lab derives it.
  Terms lyapunov;             ///< One, or none.
  Terms trail;                ///< x and y. Empty without a drawing.
  std::vector<Shape> shapes;

  Terms target;
  std::vector<OutputTerms> outputs;
  Terms action_target;  ///< For each action, or empty.
  Terms cost;           ///< One, or none.
  Terms final_cost;     ///< Likewise.

  // These depend on the parameters alone.
  Terms action_limits;  ///< Low and high, for each action.
  Terms state_limits;   ///< Likewise for each state, or empty.
  Terms actuators;      ///< The delay and the lag of each action, or empty.
  std::vector<RateTerms> action_rates;
  Terms start;
  Terms tolerance;
  Terms weights;
  Terms sampling_time;  ///< One, or none.
  Terms duration;       ///< Likewise.

  std::size_t first_action() const { return states.size(); }
  std::size_t first_target() const { return states.size() + actions.size(); }
  std::size_t time_input() const { return first_target() + states.size(); }
  std::size_t first_parameter() const { return time_input() + 1; }

  Inputs kind_of(std::size_t input) const;
  std::optional<std::size_t> state_with(Role role) const;

  /// The value, the target and the two limits of each output in turn.
  Terms readings() const;

  /// All that the terms depend on.
  Inputs inputs_of(const Terms& terms) const;
  bool uses(const Terms& terms, Inputs any) const { return (inputs_of(terms) & any) != 0; }

  /// Where a key is written, or else the file as a whole.
  const Place& place_of(const std::string& key) const {
    return places.at(places.contains(key) ? key : "");
  }
};

}  // namespace calf::systems
