// The window's frame rate, its longest pause and its memory. It needs a display.
#include <benchmark/benchmark.h>
#include <malloc.h>

#include <QApplication>
#include <QComboBox>
#include <QSettings>
#include <QTemporaryDir>

#include "app/gui/main_window.hpp"
#include "app/gui/plots/plot_panel.hpp"
#include "tests/app/gui/stand_ins.hpp"

namespace calf::test {
namespace {

constexpr const char* kFiveAgents = R"(
noise: dcl
duration: 100000
sweep: {agent.type: [calf-sarsa, calf-actor-critic, calf-fallback, actor-critic, nominal]})";

/// Counts the frames, and times the gaps in which the event loop does not come round.
class Bench {
 public:
  explicit Bench(const char* yaml) : window_(plugins_with_stand_ins()) {
    window_.resize(1366, 768);
    window_.show();
    open(yaml);
    QObject::connect(&session(), &gui::Session::changed, &pulse_, [this] { ++frames_; });
    QObject::connect(&pulse_, &QTimer::timeout,
                     [this] { longest_pause_ = std::max(longest_pause_, since_pulse_.restart()); });
    pulse_.start(2);
    since_pulse_.start();
    wait(0.5);
    restart_counts();
  }

  gui::MainWindow& window() { return window_; }
  gui::Session& session() { return window_.session(); }
  void open(const char* yaml) { window_.editor().open(ScenarioDocument::read_text(yaml, "bench")); }

  void wait(double seconds) {
    QEventLoop loop;
    QTimer::singleShot(qRound(1000 * seconds), &loop, &QEventLoop::quit);
    loop.exec();
  }

  void hurry_to(double clock) {
    session().set_speed(kInfinity);
    session().play();
    while (session().edge() < clock) wait(0.02);
  }

  void restart_counts() {
    frames_ = 0;
    longest_pause_ = 0;
  }
  double frames() const { return frames_; }
  double longest_pause() const { return static_cast<double>(longest_pause_); }

 private:
  gui::MainWindow window_;
  QTimer pulse_;
  QElapsedTimer since_pulse_;
  int frames_ = 0;
  qint64 longest_pause_ = 0;
};

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

double heap_megabytes() {
  const struct mallinfo2 heap = mallinfo2();
  return 1e-6 * static_cast<double>(heap.uordblks + heap.hblkhd);
}

/// With an hour behind it, the race goes on at twice real time, under the critic's heat map.
void five_agents_after_an_hour(benchmark::State& state) {
  constexpr double kSeconds = 3;
  Bench bench(kFiveAgents);
  bench.window().findChild<QComboBox*>("heat")->setCurrentIndex(1);
  for ([[maybe_unused]] auto once : state) {
    bench.hurry_to(3600);
    bench.session().set_speed(2);
    double longest_pause = bench.longest_pause();
    for (const gui::Page page : {gui::Page::overview, gui::Page::states, gui::Page::margins}) {
      bench.window().findChild<gui::PlotPanel*>()->show_page(page);
      bench.restart_counts();
      const double before = thread_seconds();
      bench.wait(kSeconds);
      const std::string name = gui::kPageNames[static_cast<int>(page)];
      state.counters[name + "_fps"] = bench.frames() / kSeconds;
      state.counters[name + "_frame_cpu_ms"] = 1000 * (thread_seconds() - before) / bench.frames();
      longest_pause = std::max(longest_pause, bench.longest_pause());
    }
    state.counters["longest_pause_ms"] = longest_pause;
  }
}

/// The agent takes a second for each action, and is paused, reset, edited and replaced meanwhile.
void slow_agent(benchmark::State& state) {
  Bench bench("agent: {type: slow, seconds: 1}");
  const std::array<std::function<void()>, 5> interruptions{
      [&] { bench.session().pause(); }, [&] { bench.session().reset(); },
      [&] { bench.window().editor().set("duration", 50.0); },
      [&] { bench.open("agent: {type: slow, seconds: 2}"); }, [&] { bench.window().close(); }};
  for ([[maybe_unused]] auto once : state) {
    for (const auto& interrupt : interruptions) {
      bench.session().play();
      bench.wait(0.3);
      interrupt();
      bench.wait(0.1);
    }
  }
  state.counters["longest_pause_ms"] = bench.longest_pause();
}

void memory_of_a_long_run(benchmark::State& state) {
  Bench bench("{agent: nominal, noise: dcl, duration: 1e6}");
  for ([[maybe_unused]] auto once : state) {
    for (const int hours : {2, 20, 200}) {
      bench.hurry_to(3600.0 * hours);
      bench.session().pause();
      bench.wait(0.2);
      state.counters["heap_mb_" + std::to_string(hours) + "h"] = heap_megabytes();
    }
  }
  state.counters["longest_pause_ms"] = bench.longest_pause();
}

BENCHMARK(five_agents_after_an_hour)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(slow_agent)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(memory_of_a_long_run)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace calf::test

int main(int argc, char** argv) {
  const QApplication application(argc, argv);
  const QTemporaryDir settings;
  QApplication::setQuitOnLastWindowClosed(false);
  QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, settings.path());
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
  return calf::gui::Worker::wait_for_retired(std::chrono::seconds(10)) ? 0 : 1;
}
