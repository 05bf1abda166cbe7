#include "app/gui/dialogs.hpp"

#include <QApplication>
#include <QDialogButtonBox>
#include <QFileDialog>
#include <QHeaderView>
#include <QMessageBox>
#include <QSettings>
#include <QTextBrowser>
#include <QTreeWidget>
#include <QVBoxLayout>

#include "app/gui/edit/field.hpp"
#include "app/gui/text.hpp"
#include "app/gui/theme.hpp"
#include "core/plugins/registry.hpp"

namespace calf::gui {
namespace {

constexpr const char* kFolderSetting = "folder";

QString last_folder() {
  return QSettings().value(kFolderSetting, QDir::currentPath()).toString();
}

std::optional<std::filesystem::path> ask_file(QFileDialog& dialog) {
  if (dialog.exec() != QDialog::Accepted) return std::nullopt;
  const QFileInfo file(dialog.selectedFiles().constFirst());
  QSettings().setValue(kFolderSetting, file.absolutePath());
  return to_path(file.absoluteFilePath());
}

/// A dialog around some widgets, with a button to close it.
void show_sheet(QWidget* parent, const QString& title, const QWidgetList& widgets, QSize size) {
  QDialog dialog(parent);
  dialog.setWindowTitle(title);
  dialog.resize(size);
  auto* buttons = new QDialogButtonBox(QDialogButtonBox::Close);
  QObject::connect(buttons, &QDialogButtonBox::rejected, &dialog, &QDialog::reject);
  auto* layout = new QVBoxLayout(&dialog);
  for (QWidget* widget : widgets) layout->addWidget(widget, 1);
  layout->addWidget(buttons);
  dialog.exec();
}

QString html(const std::string& text) {
  return qt(text).toHtmlEscaped();
}

QString plugin_page(const LoadedPlugin& plugin) {
  QString page = "<p><b>" + html(plugin.info.name) + "</b>: " + html(plugin.info.description) +
                 "<br>" + html(plugin.file.string()) + "</p><table cellpadding=2>";
  for (const Parameter& parameter : plugin.info.parameters) {
    page += "<tr><td><code>" + html(parameter.name) + "</code></td><td>" +
            parameter_help(parameter).toHtmlEscaped() + "</td></tr>";
  }
  return page + "</table>";
}

}  // namespace

void show_error(QWidget* parent, const QString& headline, const QString& details) {
  constexpr int kLines = 8;
  constexpr int kLetters = 1500;
  QMessageBox box(QMessageBox::Warning, "CALF Lab", {}, QMessageBox::Close, parent);
  box.setTextFormat(Qt::PlainText);
  box.setTextInteractionFlags(Qt::TextSelectableByMouse);
  const QString opening = details.section('\n', 0, kLines - 1).left(kLetters);
  box.setText(headline + "\n\n" + opening + (opening == details ? "" : "\n…"));
  if (opening != details) box.setDetailedText(details);
  box.exec();
}

std::optional<std::filesystem::path> ask_file_to_open(QWidget* parent, const QString& title,
                                                      const QString& filters) {
  QFileDialog dialog(parent, title, last_folder(), filters);
  dialog.setFileMode(QFileDialog::ExistingFile);
  return ask_file(dialog);
}

std::optional<std::filesystem::path> ask_file_to_save(QWidget* parent, const QString& title,
                                                      const QString& filters,
                                                      const QString& suggestion) {
  QFileDialog dialog(parent, title, last_folder(), filters);
  dialog.setAcceptMode(QFileDialog::AcceptSave);
  const auto follow_filter = [&](const QString& filter) {
    dialog.setDefaultSuffix(filter.section("*.", 1, 1).section(')', 0, 0).section(' ', 0, 0));
  };
  QObject::connect(&dialog, &QFileDialog::filterSelected, &dialog, follow_filter);
  follow_filter(filters);
  dialog.selectFile(suggestion);
  return ask_file(dialog);
}

Answer ask_about_edits(QWidget* parent, const QString& title) {
  QMessageBox box(QMessageBox::Question, "CALF Lab", {},
                  QMessageBox::Save | QMessageBox::Discard | QMessageBox::Cancel, parent);
  box.setTextFormat(Qt::PlainText);
  box.setText("Save your changes to “" + title + "”?");
  box.setDefaultButton(QMessageBox::Save);
  const int answer = box.exec();
  if (answer == QMessageBox::Save) return Answer::save;
  return answer == QMessageBox::Discard ? Answer::discard : Answer::cancel;
}

void show_plugins(QWidget* parent, const PluginRegistry& plugins) {
  auto* list = new QTreeWidget;
  auto* page = new QTextBrowser;
  list->setRootIsDecorated(false);
  list->setHeaderLabels({"Plugin", "Kind", "Description"});
  list->header()->setSectionResizeMode(0, QHeaderView::ResizeToContents);
  list->header()->setSectionResizeMode(1, QHeaderView::ResizeToContents);
  for (const PluginFailure& failure : plugins.failures()) {
    auto* item = new QTreeWidgetItem(
        list, {path_text(failure.file.stem()), "not loaded", qt(failure.reason).simplified()});
    item->setForeground(1, Theme::of(list->palette()).danger);
    item->setData(
        0, Qt::UserRole,
        "<p><b>" + html(failure.file.string()) + "</b></p>" + tip_text(qt(failure.reason)));
  }
  for (const PluginKind kind : {PluginKind::environment, PluginKind::agent, PluginKind::noise}) {
    for (const LoadedPlugin& plugin : plugins.plugins()) {
      if (plugin.kind != kind) continue;
      auto* item = new QTreeWidgetItem(
          list,
          {qt(plugin.info.name), qt(std::string(kind_name(kind))), qt(plugin.info.description)});
      item->setData(0, Qt::UserRole, plugin_page(plugin));
    }
  }
  QString folders = "<hr><p>The lab looked in these folders. CALFLAB_PLUGIN_PATH adds more.";
  for (const auto& folder : plugins.searched_folders()) folders += "<br>" + html(folder.string());
  QObject::connect(list, &QTreeWidget::currentItemChanged, page, [=](QTreeWidgetItem* item) {
    if (item) page->setHtml(item->data(0, Qt::UserRole).toString() + folders + "</p>");
  });
  list->setCurrentItem(list->topLevelItem(0));
  show_sheet(parent, "Plugins", {list, page}, {820, 620});
}

void show_text(QWidget* parent, const QString& title, const QString& plain_text) {
  auto* page = new QTextBrowser;
  page->setPlainText(plain_text);
  show_sheet(parent, title, {page}, {680, 460});
}

void show_controls(QWidget* parent) {
  constexpr std::array<std::pair<const char*, const char*>, 19> kControls{{
      {"Time", nullptr},
      {"Space or F5", "Run or pause"},
      {"F6, Shift+F6", "One step on, or back"},
      {"F9", "Live play: no end, and edits act at once"},
      {"Scene", nullptr},
      {"Drag the start, the target, an obstacle or a zone", "Move it. Its knobs turn or size it."},
      {"Right click", "Add an obstacle or a zone there"},
      {"Delete", "Remove the one under the mouse"},
      {"Drag the robot in mid-run, or F7", "Push it"},
      {"Drag the floor, or arrow keys", "Pan, or turn a view of three states"},
      {"Shift+drag, or Shift+arrow keys", "Pan in any view"},
      {"Wheel, double click", "Zoom, fit"},
      {"Arrow keys, with the manual agent", "Drive"},
      {"Plots", nullptr},
      {"Point", "Read the values there"},
      {"Click or drag", "Go back to that instant"},
      {"Shift+drag", "Pan"},
      {"Wheel, double click", "Zoom, fit"},
      {"Right click", "Overlay curves, export, or change the scale"},
  }};
  QString table = "<table cellpadding=3>";
  for (const auto& [gesture, effect] : kControls) {
    table += effect ? QString("<tr><td>%1&nbsp;&nbsp;</td><td>%2</td></tr>").arg(gesture, effect)
                    : QString("<tr><td><h3>%1</h3></td></tr>").arg(gesture);
  }
  auto* page = new QTextBrowser;
  page->setHtml(table + "</table>");
  show_sheet(parent, "Mouse and Keys", {page}, {600, 460});
}

void show_about(QWidget* parent) {
  QMessageBox::about(
      parent, "About CALF Lab",
      "<h3>CALF Lab " + QApplication::applicationVersion() +
          "</h3><p>A laboratory for online reinforcement learning that is guaranteed "
          "to stabilize, because its critic is kept a Lyapunov function.</p>");
}

}  // namespace calf::gui
