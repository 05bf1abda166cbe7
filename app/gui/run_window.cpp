#include "app/gui/run_window.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <QApplication>
#include <QSocketNotifier>
#include <csignal>

#include "app/gui/dialogs.hpp"
#include "app/gui/main_window.hpp"
#include "app/gui/studies/study_job.hpp"

namespace calf::gui {
namespace {

constexpr int kBadScenario = 2;
constexpr int kInterrupted = 130;

/// How long a plugin may take over its last step before the program ends without it.
constexpr std::chrono::seconds kPatience{6};

/// A signal handler may do little more than write to a pipe, which the event loop then reads.
std::array<int, 2> signal_pipe{-1, -1};

void note_signal(int /*signal*/) {
  const int saved = errno;
  const char byte = 0;
  [[maybe_unused]] const ssize_t written = write(signal_pipe[1], &byte, 1);
  errno = saved;
}

void end_on_signals(MainWindow& window) {
  if (pipe2(signal_pipe.data(), O_CLOEXEC | O_NONBLOCK) != 0) return;
  auto* notifier = new QSocketNotifier(signal_pipe[0], QSocketNotifier::Read, &window);
  QObject::connect(notifier, &QSocketNotifier::activated, &window, [&window, notifier] {
    notifier->setEnabled(false);
    window.shut_down();
    QApplication::exit(kInterrupted);
  });
  struct sigaction action {};
  action.sa_handler = note_signal;
  // The second signal ends the program at once.
  action.sa_flags = SA_RESTART | SA_RESETHAND;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaction(signal, &action, nullptr);
}

}  // namespace

int run_window(int& argc, char** argv, const PluginRegistry& plugins,
               const std::optional<std::filesystem::path>& file,
               const std::vector<std::pair<std::string, std::string>>& overrides) {
  const QApplication application(argc, argv);
  QApplication::setOrganizationName("calflab");
  QApplication::setApplicationName("calflab");
  QApplication::setApplicationVersion(CALF_VERSION);
  QApplication::setDesktopFileName("calflab");
  // Qt has just taken the C locale from the environment, and plugins must not see decimal commas.
  std::setlocale(LC_NUMERIC, "C");

  std::optional<MainWindow> window;
  if (!attempt(nullptr, "CALF Lab cannot start.", [&] { window.emplace(plugins); })) {
    return kBadScenario;
  }
  end_on_signals(*window);
  window->show();
  if (file || !overrides.empty()) {
    QTimer::singleShot(0, &*window, [&] { window->files().open(file, overrides); });
  }
  const int status = QApplication::exec();
  window.reset();
  if (!Worker::wait_for_retired(kPatience) || !StudyJob::wait_for_retired(kPatience)) {
    std::quick_exit(status);
  }
  return status;
}

}  // namespace calf::gui
