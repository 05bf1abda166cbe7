#include "app/gui/scene/brief_note.hpp"

#include <QPainter>
#include <QTextLayout>
#include <QToolTip>

namespace calf::gui {

BriefNote::BriefNote(QColor Theme::*colour) : Note(colour) {
  setAlignment(Qt::AlignLeft | Qt::AlignTop);
  setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Maximum);
}

void BriefNote::set_most_lines(int lines) {
  if (std::exchange(most_lines_, lines) != lines) updateGeometry();
}

QSize BriefNote::sizeHint() const {
  return {1, std::min(heightForWidth(width()), most_lines_ * fontMetrics().height())};
}

QSize BriefNote::minimumSizeHint() const {
  return {1, fontMetrics().height()};
}

bool BriefNote::event(QEvent* event) {
  constexpr int kLetters = 5000;
  if (event->type() != QEvent::ToolTip || !is_cut()) return Note::event(event);
  QToolTip::showText(static_cast<QHelpEvent*>(event)->globalPos(), tip_text(text().left(kLetters)),
                     this);
  return true;
}

void BriefNote::resizeEvent(QResizeEvent* event) {
  if (event->size().width() != event->oldSize().width()) updateGeometry();
}

void BriefNote::paintEvent(QPaintEvent* event) {
  if (!is_cut()) return Note::paintEvent(event);
  QPainter painter(this);
  const QFontMetrics metrics = fontMetrics();
  const int lines = std::max(1, height() / metrics.height());
  QTextLayout layout(text(), font());
  layout.beginLayout();
  for (int i = 0; i < lines; ++i) {
    QTextLine line = layout.createLine();
    if (!line.isValid()) break;
    line.setLineWidth(width());
    const QString rest = text().mid(line.textStart());
    painter.drawText(0, i * metrics.height() + metrics.ascent(),
                     i + 1 < lines ? rest.left(line.textLength())
                                   : metrics.elidedText(rest, Qt::ElideRight, width()));
  }
  layout.endLayout();
}

}  // namespace calf::gui
