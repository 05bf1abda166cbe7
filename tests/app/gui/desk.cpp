#include "tests/app/gui/desk.hpp"

#include <QAbstractButton>
#include <QAbstractItemView>
#include <QApplication>
#include <QComboBox>
#include <QDialog>
#include <QLabel>
#include <QLineEdit>
#include <QMenuBar>
#include <QMessageBox>
#include <QMimeData>
#include <QScrollArea>
#include <QSettings>

#include "app/gui/plots/chart.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/scoreboard.hpp"
#include "app/gui/text.hpp"
#include "core/study/files.hpp"

namespace calf::test {
namespace {

constexpr int kPatience = 30'000;  // In milliseconds. Only a failure waits this long.

QPoint in_window(const QWidget& widget, QPointF where) {
  return widget.mapTo(widget.window(), where.toPoint());
}

QWindow* window_of(const QWidget& widget) {
  return widget.window()->windowHandle();
}

QAction* action_named(const QWidget& menu, const QString& words) {
  for (QAction* action : menu.actions()) {
    if (action->text().remove('&').startsWith(words)) return action;
  }
  return nullptr;
}

void scroll_to(QWidget& widget) {
  QApplication::processEvents();
  for (QWidget* parent = widget.parentWidget(); parent; parent = parent->parentWidget()) {
    if (auto* area = qobject_cast<QScrollArea*>(parent)) area->ensureWidgetVisible(&widget);
  }
}

}  // namespace

Desk::Desk(const PluginRegistry& registry) : registry_(registry) {
  QApplication::setOrganizationName("calflab-test");
  QApplication::setAttribute(Qt::AA_DontUseNativeDialogs);
  QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, path("settings"));
  QObject::connect(&watch_, &QTimer::timeout, [this] {
    // A timer waits for its own slot, and an answer may open a further dialog.
    QTimer::singleShot(0, &watch_, [this] { answer_dialog(); });
  });
  watch_.start(10);
  show_window();
}

Desk::~Desk() {
  window_.reset();
  QVERIFY2(answers_.empty(), "An expected dialog never opened.");
  QVERIFY(gui::Worker::wait_for_retired(std::chrono::milliseconds(kPatience)));
}

void Desk::show_window() {
  window_ = std::make_unique<gui::MainWindow>(registry_);
  window_->show();
  QVERIFY(QTest::qWaitForWindowExposed(window_.get(), kPatience));
  activate();
}

void Desk::activate() {
  // With no window manager, nothing hands the focus back after a dialog.
  if (QApplication::activeWindow() == window_.get()) return;
  QVERIFY(wait_until([&] {
    window_->activateWindow();
    return QApplication::activeWindow() == window_.get();
  }));
}

void Desk::reopen() {
  press(QKeySequence("Ctrl+Q"));
  QVERIFY(!window_->isVisible());
  window_.reset();
  show_window();
}

gui::SceneView& Desk::scene() {
  return find<gui::SceneView>();
}

gui::Chart& Desk::chart() {
  return find<gui::Chart>();
}

QString Desk::write(const QString& name, const QByteArray& text) const {
  write_file_atomically(gui::to_path(path(name)), text.toStdString());
  return path(name);
}

QByteArray Desk::read(const QString& name) const {
  QFile file(path(name));
  return file.open(QIODevice::ReadOnly) ? file.readAll() : QByteArray();
}

void Desk::open(const QByteArray& yaml) {
  window_->editor().history().setClean();
  QVERIFY(window_->files().open(gui::to_path(write("scenario.yaml", yaml))));
  QApplication::sendPostedEvents(nullptr, QEvent::DeferredDelete);
  QApplication::processEvents();
}

QString Desk::label(const QString& name, const QString& field) {
  const QLabel& label = find<QLabel>(name, field.isEmpty() ? nullptr : &find<QWidget>(field));
  return label.isHidden() ? QString() : label.text();
}

QString Desk::score(int row, int column) {
  return find<gui::Scoreboard>().topLevelItem(row)->text(column);
}

void Desk::press(const QKeySequence& keys) {
  activate();
  QTest::keySequence(window_->windowHandle(), keys);
}

void Desk::click(QWidget& widget, std::optional<QPointF> where) {
  activate();
  scroll_to(widget);
  QVERIFY2(widget.isVisible() && widget.isEnabled(), qPrintable(widget.objectName()));
  QTest::mouseClick(window_of(widget), Qt::LeftButton, {},
                    in_window(widget, where.value_or(widget.rect().center())));
}

void Desk::point(QWidget& widget, QPointF where) {
  QTest::mouseMove(window_of(widget), in_window(widget, where));
}

void Desk::drag(QWidget& widget, QPointF from, QPointF to, Qt::KeyboardModifiers modifiers) {
  activate();
  point(widget, from);
  QTest::mousePress(window_of(widget), Qt::LeftButton, modifiers, in_window(widget, from));
  for (const QPointF via : {(from + to) / 2, to}) {
    QTest::mouseEvent(QTest::MouseMove, window_of(widget), Qt::NoButton, modifiers,
                      in_window(widget, via));
  }
  QTest::mouseRelease(window_of(widget), Qt::LeftButton, modifiers, in_window(widget, to));
}

void Desk::scroll(QWidget& widget, QPointF where, int notches) {
  QWheelEvent event(in_window(widget, where), widget.mapToGlobal(where), {}, {0, 120 * notches},
                    Qt::NoButton, Qt::NoModifier, Qt::NoScrollPhase, false);
  QApplication::sendEvent(window_of(widget), &event);
}

void Desk::drop(const QString& file) {
  QMimeData data;
  data.setUrls({QUrl::fromLocalFile(file)});
  const QPoint where = in_window(scene(), scene().rect().center());
  QDragEnterEvent enter(where, Qt::CopyAction, &data, Qt::LeftButton, Qt::NoModifier);
  QApplication::sendEvent(window_->windowHandle(), &enter);
  QDropEvent drop(where, Qt::CopyAction, &data, Qt::LeftButton, Qt::NoModifier);
  QApplication::sendEvent(window_->windowHandle(), &drop);
  QTest::qWait(1);
}

void Desk::choose(const QStringList& entries) {
  QMenuBar& bar = *window_->menuBar();
  QAction* action = action_named(bar, entries.front());
  // A dialog that has just closed hands the focus back a little later, which shuts an open menu.
  for (int tries = 0; tries < 5 && !action->menu()->isVisible(); ++tries) {
    click(bar, bar.actionGeometry(action).center());
    QTest::qWait(20);
  }
  for (const QString& words : entries.mid(1)) {
    QMenu* menu = action->menu();
    QVERIFY(wait_until([&] { return menu->isVisible(); }));
    action = action_named(*menu, words);
    QVERIFY2(action && action->isEnabled(), qPrintable(words));
    QTest::mouseClick(menu, Qt::LeftButton, {}, menu->actionGeometry(action).center());
  }
}

void Desk::select(const QString& name, const QString& entry) {
  QWidget& named = find<QWidget>(name);
  auto* list = qobject_cast<QComboBox*>(&named);
  if (!list) list = &find<QComboBox>({}, &named);
  const int index = list->findText(entry, Qt::MatchEndsWith | Qt::MatchCaseSensitive);
  const int exact = list->findText(entry);
  QVERIFY2(index >= 0, qPrintable(entry));
  click(*list);
  QAbstractItemView* view = list->view();
  QVERIFY(wait_until([&] { return view->isVisible(); }));
  view->setCurrentIndex(list->model()->index(exact >= 0 ? exact : index, 0));
  QTest::keyClick(view, Qt::Key_Return);
}

void Desk::type(const QString& field, const QString& text, int cell) {
  QList<QLineEdit*> cells = find<QWidget>(field).findChildren<QLineEdit*>();
  QApplication::processEvents();
  cells.removeIf([](const QLineEdit* one) { return one->isHidden(); });
  click(*cells.at(cell));
  press(QKeySequence::SelectAll);
  press(Qt::Key_Delete);
  QTest::keyClicks(QApplication::focusWidget(), text);
  press(Qt::Key_Return);
}

void Desk::expect_dialog(std::function<void(QWidget&)> answer) {
  answers_.push_back(std::move(answer));
}

void Desk::expect_file_dialog(const QString& file) {
  expect_dialog([this, file](QWidget& dialog) {
    // A selected file would count for more than the typed name.
    find<QAbstractItemView>("listView", &dialog).clearSelection();
    auto& name = find<QLineEdit>("fileNameEdit", &dialog);
    name.setText(file);
    QTest::keyClick(&name, Qt::Key_Return);
  });
}

void Desk::expect_message(const QString& button, QString* text) {
  expect_dialog([button, text](QWidget& dialog) {
    const auto* box = qobject_cast<QMessageBox*>(&dialog);
    QVERIFY(box);
    if (text) *text = box->text();
    for (QAbstractButton* one : box->buttons()) {
      if (one->text().remove('&') == button) QTest::mouseClick(one, Qt::LeftButton);
    }
  });
}

void Desk::answer_dialog() {
  auto* dialog = qobject_cast<QDialog*>(QApplication::activeModalWidget());
  if (!dialog || dialog->property("answered").toBool()) return;
  dialog->setProperty("answered", true);
  if (answers_.empty()) {
    const auto* box = qobject_cast<QMessageBox*>(dialog);
    const QString text = "An unexpected dialog: " + (box ? box->text() : dialog->windowTitle());
    dialog->reject();
    QFAIL(qPrintable(text));
  }
  const auto answer = std::move(answers_.front());
  answers_.pop_front();
  answer(*dialog);
  if (!dialog->isVisible()) return;
  dialog->reject();
  QFAIL("The answer left its dialog open.");
}

void Desk::run_to_end() {
  while (find<QComboBox>("speed").currentText() != "fastest") press(QKeySequence("Ctrl+Up"));
  if (!session().playing()) press(Qt::Key_F5);
  QVERIFY(wait_until([&] { return session().finished() && !session().playing(); }));
}

void Desk::step(int samples) {
  for (int i = 0; i < samples; ++i) {
    const std::size_t before = history().size();
    press(Qt::Key_F6);
    QVERIFY(wait_until([&] { return history().size() == before + 1; }));
  }
}

bool Desk::wait_until(const std::function<bool()>& condition) {
  return QTest::qWaitFor(condition, kPatience);
}

}  // namespace calf::test
