#include "app/gui/run_window.hpp"

#include <QApplication>
#include <QMainWindow>

namespace calf::gui {

int run_window(int& argc, char** argv, const PluginRegistry& /*plugins*/,
               const std::optional<std::filesystem::path>& /*file*/,
               const std::vector<std::pair<std::string, std::string>>& /*overrides*/) {
  const QApplication application(argc, argv);
  QMainWindow window;
  window.show();
  return QApplication::exec();
}

}  // namespace calf::gui
