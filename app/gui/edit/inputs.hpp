// Qt's input widgets, with the habits that a long form needs.
#pragma once

#include <QComboBox>
#include <QKeyEvent>
#include <QLabel>
#include <QLineEdit>
#include <QToolButton>
#include <functional>

#include "app/gui/text.hpp"
#include "app/gui/theme.hpp"

namespace calf::gui {

/// The wheel scrolls the form past it, and its longest entry does not widen the form.
class Dropdown : public QComboBox {
 public:
  Dropdown() {
    setFocusPolicy(Qt::StrongFocus);
    setSizeAdjustPolicy(AdjustToMinimumContentsLengthWithIcon);
    setMinimumContentsLength(6);
    setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
  }

 protected:
  void wheelEvent(QWheelEvent* event) override { event->ignore(); }

  void focusInEvent(QFocusEvent* event) override {
    if (event->reason() == Qt::TabFocusReason || event->reason() == Qt::BacktabFocusReason) {
      clicked_ = false;
    }
    QComboBox::focusInEvent(event);
  }

  void mousePressEvent(QMouseEvent* event) override {
    clicked_ = true;
    QComboBox::mousePressEvent(event);
  }

  /// Whoever has chosen with the mouse means Space to run, and not to open the list again.
  void keyPressEvent(QKeyEvent* event) override {
    // The letter of a shortcut that is disabled would pick the entry that begins with it.
    if (event->modifiers().testFlag(Qt::ControlModifier)) return event->ignore();
    if (clicked_ && event->key() == Qt::Key_Space) return event->ignore();
    QComboBox::keyPressEvent(event);
  }

 private:
  bool clicked_ = false;
};

/// Leaves undo, redo and Space to the window unless it is being typed in.
class Cell : public QLineEdit {
 public:
  explicit Cell(std::function<void()> escape) : escape_(std::move(escape)) {
    setMinimumWidth(30);
    setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  }

 protected:
  bool event(QEvent* event) override {
    if (event->type() == QEvent::ShortcutOverride && !isModified()) {
      const auto* key = static_cast<QKeyEvent*>(event);
      if (key->matches(QKeySequence::Undo) || key->matches(QKeySequence::Redo)) return false;
    }
    return QLineEdit::event(event);
  }

  void keyPressEvent(QKeyEvent* event) override {
    const int key = event->key();
    if (key == Qt::Key_Space && resting_ && !isModified()) return event->ignore();
    resting_ = key == Qt::Key_Return || key == Qt::Key_Enter || key == Qt::Key_Escape;
    key == Qt::Key_Escape ? escape_() : QLineEdit::keyPressEvent(event);
  }

  void focusInEvent(QFocusEvent* event) override {
    if (event->reason() != Qt::ActiveWindowFocusReason) resting_ = true;
    QLineEdit::focusInEvent(event);
  }

  void mousePressEvent(QMouseEvent* event) override {
    resting_ = false;
    QLineEdit::mousePressEvent(event);
  }

 private:
  std::function<void()> escape_;
  bool resting_ = false;  ///< It has the focus, but nobody has put the caret anywhere.
};

/// Wrapped plain text, in a colour of the theme.
class Note : public QLabel {
 public:
  explicit Note(QColor Theme::*colour = &Theme::soft_ink) : colour_(colour) {
    setTextFormat(Qt::PlainText);
    setWordWrap(true);
    setMinimumWidth(1);
    recolour();
  }

  /// Hidden while it is empty.
  void say(const QString& text) {
    setText(text);
    setVisible(!text.isEmpty());
  }

  void set_colour(QColor Theme::*colour) {
    colour_ = colour;
    recolour();
  }

 protected:
  void changeEvent(QEvent* event) override {
    if (event->type() == QEvent::PaletteChange) recolour();
    QLabel::changeEvent(event);
  }

 private:
  void recolour() {
    const QColor colour = Theme::of(palette()).*colour_;
    if (palette().color(QPalette::WindowText) == colour) return;
    QPalette coloured;
    coloured.setColor(QPalette::WindowText, colour);
    setPalette(coloured);
  }

  QColor Theme::*colour_;
};

inline QToolButton* symbol_button(Symbol symbol, const QString& purpose) {
  auto* button = new QToolButton;
  button->setIcon(symbol_icon(symbol));
  button->setAutoRaise(true);
  button->setToolTip(tip_text(purpose));
  button->setAccessibleName(purpose);
  return button;
}

/// It is pressed in while its key is swept. The keyboard has a shortcut in its place.
inline QToolButton* sweep_button() {
  QToolButton* button =
      symbol_button(Symbol::sweep, "Sweep it over a list, a range or random draws (F4)");
  button->setObjectName("sweep");
  button->setCheckable(true);
  button->setFocusPolicy(Qt::NoFocus);
  button->setIconSize({12, 12});
  return button;
}

inline void embolden(QWidget& widget, double scale = 1) {
  QFont font = widget.font();
  font.setBold(true);
  font.setPointSizeF(font.pointSizeF() * scale);
  widget.setFont(font);
}

}  // namespace calf::gui
