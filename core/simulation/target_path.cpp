#include "core/simulation/target_path.hpp"

#include "core/plugins/variable_names.hpp"
#include "core/systems/expressions/program.hpp"
#include "core/systems/reading/scope.hpp"
#include "core/systems/system_task.hpp"
#include "core/text/typed_number.hpp"
#include "core/text/words.hpp"
#include "core/yaml/value_reader.hpp"

namespace calf {
namespace {

using Kind = TargetForm::Kind;
using namespace expressions;

struct Course {
  TargetPath at;
  bool moves = false;
};

[[noreturn]] void refuse_length(const Scenario& scenario, const std::string& what,
                                std::size_t length, const Model& model) {
  throw Refusal("target", "for " + scenario.environment.name() + ", " + what +
                              wrong_length(length, names_of(model.info().states)));
}

/// Reads expressions of the time. They may use the environment's parameters that are numbers, and a
/// system file's tables. As in that file, its own names win over `t`.
class TimeScope {
 public:
  TimeScope(const Settings& settings, const Model& model) : settings_(settings) {
    if (const auto* file = dynamic_cast<const systems::SystemTask*>(&model)) {
      graph_ = Graph(file->numbers().tables);
      names_ = names_of(file->system().tables);
    }
    tables_ = names_.size();
    for (const auto& [name, value] : settings.all()) {
      if (std::holds_alternative<double>(value)) names_.push_back(name);
    }
    names_.emplace_back("t");
  }

  const Graph& graph() const { return graph_; }

  Term read(const std::string& text) try {
    const TypedNumber number = read_typed_number(text);
    if (number.problem.empty()) return graph_.constant(number.value);
    const Context context{.declares = [&](std::string_view name) { return find(name).has_value(); },
                          .look_up = [&](const Token& name) { return look_up(name); },
                          .degrees = Degrees::of_quotient,
                          .table =
                              [&](std::string_view name) {
                                return find(name) < tables_ ? find(name) : std::nullopt;
                              }};
    return parse(text, graph_, context).term;
  } catch (const Mistake& mistake) {
    throw Refusal("target", place_in(text, mistake.span) + ": " + mistake.what());
  }

 private:
  std::optional<std::size_t> find(std::string_view name) const {
    return systems::find_name(name, names_);
  }

  Term look_up(const Token& name) {
    const std::optional<std::size_t> index = find(name.text);
    if (!index) {
      throw Mistake(name.span, "unknown name " + in_quotes(name.text) +
                                   ", where a target knows only the time t and the environment's "
                                   "parameters; " +
                                   systems::name_suggestion(name.text, names_));
    }
    if (*index + 1 == names_.size()) return graph_.input(0);
    return graph_.constant(settings_.real(names_[*index]));
  }

  const Settings& settings_;
  Graph graph_;
  std::vector<std::string> names_;  ///< The tables, the parameters, and the time.
  std::size_t tables_ = 0;
};

Course course_of_expressions(const Scenario& scenario, const Model& model) try {
  const std::vector<std::string>& texts = scenario.target_form.expressions;
  if (texts.size() != model.state_size()) refuse_length(scenario, "", texts.size(), model);
  TimeScope scope(scenario.environment.settings, model);
  const Graph& graph = scope.graph();
  Terms terms;
  for (const std::string& text : texts) {
    terms.push_back(scope.read(text));
  }
  const auto program = std::make_shared<const Program>(graph, terms, 1);
  return {[program](double time, Out target) {
            program->run({&time, 1}, {}, {target});
          },
          !std::ranges::all_of(terms,
                               [&](Term term) { return graph.constant_value(term).has_value(); })};
} catch (const TooLarge&) {
  throw Refusal("target",
                "the expressions are too large; simplify them, or write a path of points");
}

/// Straight between the points, and level beyond them. At a jump, the later point counts.
void interpolate(const TargetForm& path, double time, Out target) {
  const auto next =
      static_cast<std::size_t>(std::ranges::upper_bound(path.times, time) - path.times.begin());
  const Numbers& before = path.points[next == 0 ? 0 : next - 1];
  std::ranges::copy(before, target.begin());
  if (next == 0 || next == path.times.size()) return;
  const double share = (time - path.times[next - 1]) / (path.times[next] - path.times[next - 1]);
  for (std::size_t i = 0; i < before.size(); ++i) {
    target[i] = std::lerp(before[i], path.points[next][i], share);
  }
}

Course course_of_points(const Scenario& scenario, const Model& model) {
  const auto path = std::make_shared<const TargetForm>(scenario.target_form);
  for (std::size_t i = 0; i < path->points.size(); ++i) {
    if (path->points[i].size() == model.state_size()) continue;
    refuse_length(scenario, "at point " + std::to_string(i + 1) + " ", path->points[i].size(),
                  model);
  }
  return {[path](double time, Out target) { interpolate(*path, time, target); },
          std::ranges::adjacent_find(path->points, std::not_equal_to()) != path->points.end()};
}

Course course_of(const Scenario& scenario, const Model& model) {
  const Kind kind = scenario.target_form.kind;
  if (kind == Kind::expressions) return course_of_expressions(scenario, model);
  if (kind == Kind::path) return course_of_points(scenario, model);
  const auto* typed = dynamic_cast<const TypedTask*>(&model);
  if (kind == Kind::numbers || !typed || !typed->target_moves()) return {};
  return {[typed](double time, Out target) { typed->target_at(time, target); }, true};
}

}  // namespace

TargetPath target_path_of(const Scenario& scenario, const Model& model) {
  Course course = course_of(scenario, model);
  return course.moves ? std::move(course.at) : TargetPath();
}

void complete_target(Scenario& scenario, const Model& model) {
  Kind& kind = scenario.target_form.kind;
  if (kind == Kind::numbers && !scenario.target.empty()) return;
  if (kind == Kind::numbers) kind = Kind::environment;
  const Course course = course_of(scenario, model);
  scenario.target = model.info().default_target;
  if (kind != Kind::environment) return course.at(0, scenario.target);
  if (!course.moves) kind = Kind::numbers;
}

}  // namespace calf
