#pragma once

#include <QString>
#include <filesystem>
#include <optional>

class QWidget;

namespace calf {
class PluginRegistry;
}

namespace calf::gui {

/// `details` is plain text, of any length.
void show_error(QWidget* parent, const QString& headline, const QString& details);

/// Shows what `work` throws, if it does, and then gives false.
template <class Work>
bool attempt(QWidget* parent, const QString& headline, const Work& work) {
  try {
    work();
    return true;
  } catch (const std::exception& error) {
    show_error(parent, headline, QString::fromUtf8(error.what()));
    return false;
  }
}

/// These start in the folder that was used last. `filters` are as for QFileDialog, and a name
/// with no suffix gets that of the chosen filter.
std::optional<std::filesystem::path> ask_file_to_open(QWidget* parent, const QString& title,
                                                      const QString& filters);
std::optional<std::filesystem::path> ask_file_to_save(QWidget* parent, const QString& title,
                                                      const QString& filters,
                                                      const QString& suggestion);

enum class Answer { save, discard, cancel };
Answer ask_about_edits(QWidget* parent, const QString& title);

void show_plugins(QWidget* parent, const PluginRegistry& plugins);
void show_text(QWidget* parent, const QString& title, const QString& plain_text);
void show_controls(QWidget* parent);
void show_about(QWidget* parent);

}  // namespace calf::gui
