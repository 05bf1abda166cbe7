#pragma once

#include <QTemporaryDir>
#include <QTest>
#include <deque>

#include "app/gui/main_window.hpp"
#include "tests/support/lab.hpp"

namespace calf::gui {
class Chart;
class SceneView;
}  // namespace calf::gui

namespace calf::test {

/// A window with settings and files of its own, and a user's hands to work it. Whatever cannot be
/// done fails the test. A dialog that no test expects is closed, and fails it too.
class Desk {
 public:
  explicit Desk(const PluginRegistry& registry = plugins_with_examples());
  ~Desk();

  gui::MainWindow& window() { return *window_; }
  gui::Session& session() { return window_->session(); }
  const Scenario& scenario() { return session().selected().scenario; }
  const gui::History& history() { return session().selected().history; }
  gui::SceneView& scene();
  gui::Chart& chart();

  /// Closes the window, and opens another with the same settings.
  void reopen();

  QString path(const QString& name) const { return folder_.filePath(name); }
  QString write(const QString& name, const QByteArray& text) const;
  QByteArray read(const QString& name) const;

  /// Writes `scenario.yaml`, and opens it.
  void open(const QByteArray& yaml);

  template <class Widget>
  Widget& find(const QString& name = {}, const QObject* within = nullptr) {
    auto* widget = (within ? within : window_.get())->findChild<Widget*>(name);
    if (!widget) qFatal("There is no widget called '%s'.", qPrintable(name));
    return *widget;
  }
  QString label(const QString& name, const QString& field = {});
  QString score(int row, int column);

  void press(const QKeySequence& keys);
  void click(QWidget& widget, std::optional<QPointF> where = {});
  void point(QWidget& widget, QPointF where);
  void drag(QWidget& widget, QPointF from, QPointF to, Qt::KeyboardModifiers modifiers = {});
  void scroll(QWidget& widget, QPointF where, int notches);
  void drop(const QString& file);

  /// Clicks through the menus, to the entries that start with these words.
  void choose(const QStringList& entries);

  /// Picks from a drop-down list, which may be a field's.
  void select(const QString& name, const QString& entry);

  /// Types into one of a field's cells, and presses Enter.
  void type(const QString& field, const QString& text, int cell = 0);

  /// These say what to do with the next dialog that opens.
  void expect_dialog(std::function<void(QWidget&)> answer);
  void expect_file_dialog(const QString& file);
  void expect_message(const QString& button, QString* text = nullptr);

  /// At the highest speed.
  void run_to_end();
  void step(int samples);

  /// Keeps the window alive until `condition` holds.
  bool wait_until(const std::function<bool()>& condition);

 private:
  void show_window();
  void activate();
  void answer_dialog();

  const PluginRegistry& registry_;
  QTemporaryDir folder_;
  std::unique_ptr<gui::MainWindow> window_;
  std::deque<std::function<void(QWidget&)>> answers_;
  QTimer watch_;
};

}  // namespace calf::test
