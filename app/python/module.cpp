// The extension module calflab._core. It takes and gives plain lists, so it depends on no version
// of NumPy. The package around it is the interface.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstring>
#include <limits>
#include <mutex>

#include "app/python/fork.hpp"
#include "app/python/gil.hpp"
#include "app/python/loop.hpp"
#include "app/python/shapes.hpp"
#include "core/scenario/agent_file.hpp"
#include "core/study/results.hpp"
#include "core/study/study_runner.hpp"
#include "core/text/decoding.hpp"

namespace py = pybind11;
using namespace pybind11::literals;

namespace calf::python {
namespace {

using Overrides = std::vector<std::pair<std::string, std::string>>;

/// Studies and loops refer to it, so Python keeps it alive for them.
struct Lab {
  explicit Lab(const std::string& prefix) : plugins(PluginRegistry::standard(prefix)) {}
  PluginRegistry plugins;
};

struct LabStudy {
  const PluginRegistry& plugins;
  Study study;
};

LabStudy read_study(const Lab& lab, const std::string& source,
                    const std::optional<std::string>& text, const Overrides& overrides,
                    bool plant_is_outside) {
  const UnforkedWork unforked;
  ScenarioDocument document =
      text ? ScenarioDocument::read_text(*text, source) : ScenarioDocument::read_file(source);
  for (const auto& [key, value] : overrides) document.set(key, value);
  return {lab.plugins, Study(document, lab.plugins,
                             plant_is_outside ? Validation::outside_plant : Validation::full)};
}

/// An exception in a callback, Ctrl-C among them, stops the study and is then raised.
void run_study(const LabStudy& source, const StudyOptions& options, const py::function& show,
               const py::function& warn) {
  std::atomic<bool> cancelled = false;
  std::exception_ptr failure;
  {
    ReleasedGil released;
    const auto call = [&](const py::function& function, const auto&... arguments) {
      if (cancelled) return;
      released.interrupt([&] {
        try {
          const py::tuple given = py::make_tuple(arguments...);
          PyObject* result = nullptr;
          unless_exiting([&] {
            if (PyErr_CheckSignals() == 0)
              result = PyObject_CallObject(function.ptr(), given.ptr());
          });
          if (!py::reinterpret_steal<py::object>(result)) throw py::error_already_set();
        } catch (...) {
          failure = std::current_exception();
          cancelled = true;
        }
      });
    };
    StudyRunner runner(source.study, source.plugins, options);
    runner.run(
        cancelled,
        [&](const StudyProgress& now) { call(show, now.fraction(), now.finished, now.total); },
        [&](const Shortfall& shortfall) {
          call(warn, shortfall.run, decoded_text(shortfall.words));
        });
  }
  if (failure) std::rethrow_exception(failure);
}

/// Other threads run while it works, but only one at a time gets at the loop.
class SharedLoop {
 public:
  SharedLoop(const LabStudy& source, bool plant_is_outside, Knowledge knowledge)
      : loop_(scenario_of(source.study, plant_is_outside), source.plugins, plant_is_outside,
              std::move(knowledge)) {}

  template <class Work>
  auto with(const Work& work) {
    const UnforkedWork unforked;
    const std::lock_guard lock(mutex_);
    return work(loop_);
  }

  /// `other` may be null.
  template <class Work>
  auto with(SharedLoop* other, const Work& work) {
    if (!other || other == this) return with([&](Loop& loop) { return work(loop, nullptr); });
    const UnforkedWork unforked;
    const std::scoped_lock lock(mutex_, other->mutex_);
    return work(loop_, &other->loop_);
  }

  // These never change.
  const Scenario& scenario() const { return loop_.simulation().scenario(); }
  bool is_planned() const { return loop_.simulation().task().formulation() != nullptr; }
  bool target_jumps_back() const { return loop_.target_jumps_back(); }
  const ModelInfo& info() const { return loop_.info(); }

 private:
  static Scenario scenario_of(const Study& study, bool plant_is_outside) {
    if (study.run_count() > 1) {
      throw InputError({{"scenario", 0, "sweep", "this takes a single run; remove the sweep"}});
    }
    Scenario scenario = study.scenario(0);
    if (!plant_is_outside) return scenario;
    if (!scenario.plant.empty()) {
      throw InputError(
          {{"scenario", 0, "plant", "a Controller's plant is your own; remove this key"}});
    }
    if (scenario.shield == Shielding::automatic) scenario.shield = Shielding::on;
    // Such a plant cannot cut its last sample short.
    const Timeline timeline(scenario.sampling_time, scenario.duration);
    scenario.duration = static_cast<double>(timeline.steps) * scenario.sampling_time;
    return scenario;
  }

  std::mutex mutex_;
  Loop loop_;
};

py::dict describe(const SharedLoop& loop) {
  py::list states;
  py::list actions;
  for (const StateVariable& state : loop.info().states) {
    states.append(py::make_tuple(state.name, is_angle(state)));
  }
  for (const ActionVariable& action : loop.info().actions) {
    actions.append(py::make_tuple(action.name, action.low, action.high));
  }
  const Scenario& scenario = loop.scenario();
  return py::dict("states"_a = states, "actions"_a = actions, "start"_a = scenario.start,
                  "start_spread"_a = scenario.start_spread, "target"_a = scenario.target,
                  "sampling_time"_a = scenario.sampling_time, "is_planned"_a = loop.is_planned(),
                  "has_plain_target"_a = scenario.target_form == TargetForm(),
                  "target_jumps_back"_a = loop.target_jumps_back());
}

/// As it is at the present instant.
Numbers target_of(const Loop& loop) {
  const Simulation& simulation = loop.simulation();
  Numbers target(loop.info().states.size());
  simulation.task().target_at(simulation.time(), target);
  return target;
}

/// The features, the state, and whether it is home.
auto sight_of(const Loop& loop) {
  const In state = loop.state();
  Numbers features;
  find_features(loop.simulation().task(), state, features);
  constexpr double kMost = std::numeric_limits<float>::max();  // The observation space's bound.
  for (double& feature : features) feature = std::clamp(feature, -kMost, kMost);
  return std::tuple(features, Numbers(state.begin(), state.end()),
                    loop.simulation().summary().reached);
}

void bind_loop(py::module_& module) {
  py::class_<SharedLoop>(module, "Loop")
      .def(py::init<const LabStudy&, bool, Knowledge>(), py::keep_alive<1, 2>())
      .def("describe", describe)
      .def("reset",
           [](SharedLoop& shared, const Numbers& start, std::uint64_t seed) {
             return shared.with([&](Loop& loop) {
               loop.reset(start, seed);
               return sight_of(loop);
             });
           })
      .def("step",
           [](SharedLoop& shared, const Numbers& action) {
             return shared.with([&](Loop& loop) {
               const double cost = loop.step(action);
               return std::tuple(sight_of(loop), cost, loop.action(), loop.was_shielded(),
                                 loop.simulation().is_episode_over());
             });
           })
      .def("act",
           [](SharedLoop& shared, const Numbers& state, const std::optional<Numbers>& proposal,
              SharedLoop* earlier) {
             return shared.with(earlier, [&](Loop& loop, Loop* running) {
               loop.act(state, proposal, running);
               return std::tuple(loop.action(), loop.was_shielded(),
                                 loop.simulation().summary().reached, loop.simulation().time());
             });
           })
      .def("instant",
           [](SharedLoop& shared) {
             return shared.with(
                 [](Loop& loop) { return std::tuple(loop.simulation().time(), loop.outputs()); });
           })
      .def("target", [](SharedLoop& shared) { return shared.with(target_of); })
      .def("next_time",
           [](SharedLoop& shared) {
             return shared.with([](Loop& loop) { return loop.next_time(); });
           })
      .def("plan",
           [](SharedLoop& shared) { return shared.with([](Loop& loop) { return loop.plan(); }); })
      .def("is_clear",
           [](SharedLoop& shared, const Numbers& state) {
             if (state.size() != shared.info().states.size()) throw py::value_error("no state");
             return shared.with([&](Loop& loop) { return loop.is_clear(state); });
           })
      .def("outcome",
           [](SharedLoop& shared) {
             return shared.with([](Loop& loop) {
               const EpisodeSummary& summary = loop.simulation().summary();
               std::optional<std::string> proved;
               if (summary.proved) proved = proved_name(*summary.proved);
               return std::tuple(summary.total_cost, summary.breaches, summary.kept, proved,
                                 summary.agent_faults);
             });
           })
      .def(
          "promise",
          [](SharedLoop& shared) { return shared.with([](Loop& loop) { return loop.promise(); }); })
      .def("shapes",
           [](SharedLoop& shared, const Numbers& state) {
             if (state.size() != shared.info().states.size()) throw py::value_error("no state");
             return shared.with(
                 [&](Loop& loop) { return shapes_at(loop.simulation().task(), state); });
           })
      .def("knowledge",
           [](SharedLoop& shared) {
             return shared.with([](Loop& loop) { return loop.simulation().knowledge(); });
           })
      .def("agent_text",
           [](SharedLoop& shared, const Knowledge& knowledge) {
             return agent_file_text(shared.scenario(), shared.info(), knowledge);
           })
      .def("read_agent", [](SharedLoop& shared, const std::string& file) {
        return read_agent_file(file, shared.scenario(), shared.info());
      });
}

/// All that the scenario was read from, as a results folder holds it.
py::dict files_of(const LabStudy& source) {
  const StoredStudy& stored = source.study.stored();
  py::dict files("scenario.yaml"_a = py::bytes(stored.scenario));
  for (const auto& [name, bytes] : stored.systems) files[py::str(name)] = py::bytes(bytes);
  return files;
}

/// A message may quote a path or a file that is not in UTF-8.
void set_error(py::handle type, const char* message) {
  const auto text = py::reinterpret_steal<py::object>(PyUnicode_DecodeUTF8(
      message, static_cast<Py_ssize_t>(std::strlen(message)), "backslashreplace"));
  if (text) PyErr_SetObject(type.ptr(), text.ptr());
}

void bind_studies(py::module_& module) {
  py::class_<Lab>(module, "Lab")
      .def(py::init<const std::string&>())
      .def("failures",
           [](const Lab& lab) {
             Overrides failures;
             for (const auto& [file, reason] : lab.plugins.failures()) {
               if (file.extension() != ".missing") failures.emplace_back(file, reason);
             }
             return failures;
           })
      .def("check_results",
           [](const Lab& lab, const std::string& folder) { Results::open(folder, lab.plugins); });
  py::class_<LabStudy>(module, "Study")
      .def(py::init(&read_study), py::keep_alive<1, 2>())
      .def("files", files_of)
      .def("warnings",
           [](const LabStudy& source) {
             std::vector<py::bytes> texts;
             for (const Problem& warning : source.study.warnings())
               texts.emplace_back(warning.text());
             return texts;
           })
      .def("run", [](const LabStudy& study, const std::string& folder, bool resume, bool overwrite,
                     bool traces, bool save_agents, std::optional<std::size_t> jobs,
                     const py::function& show, const py::function& warn) {
        Occupied occupied = overwrite ? Occupied::overwrite : Occupied::refuse;
        if (resume) occupied = Occupied::resume;
        run_study(study, {folder, occupied, traces, save_agents, jobs}, show, warn);
      });
}

}  // namespace
}  // namespace calf::python

PYBIND11_MODULE(_core, module) {
  module.attr("version") = CALF_VERSION;
  static const py::handle input_error =
      py::register_exception<calf::InputError>(module, "InputError", PyExc_ValueError);
  input_error.attr("__module__") = "calflab";
  input_error.attr("__doc__") = "Bad input. The message has a line for each problem.";
  // pybind11 fixes this signature.
  // NOLINTNEXTLINE(performance-unnecessary-value-param)
  py::register_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const calf::InputError& error) {
      calf::python::set_error(input_error, error.what());
    } catch (const calf::Refusal& refusal) {
      calf::python::set_error(input_error, refusal.what());
    } catch (const calf::WriteError& error) {
      calf::python::set_error(PyExc_OSError, error.what());
    }
  });
  calf::python::UnforkedWork::hold_up_forks();
  calf::python::bind_studies(module);
  calf::python::bind_loop(module);
}
