#include "app/gui/theme.hpp"

#include <QApplication>
#include <QIconEngine>
#include <QPainter>
#include <functional>

#include "app/report/palette.hpp"

namespace calf::gui {
namespace {

QPalette make_palette(const Theme& theme, const QColor& window, const QColor& button) {
  QPalette palette(button, window);
  palette.setColor(QPalette::Base, theme.paper);
  palette.setColor(QPalette::AlternateBase, window);
  palette.setColor(QPalette::Mid, theme.tint(theme.soft_ink, 0.45));
  palette.setColor(QPalette::ToolTipBase, theme.paper);
  palette.setColor(QPalette::PlaceholderText, theme.soft_ink);
  palette.setColor(QPalette::Highlight, QColor(0x1f6fb2));
  palette.setColor(QPalette::HighlightedText, Qt::white);
  palette.setColor(QPalette::Link, theme.series(0));
  for (const auto role :
       {QPalette::WindowText, QPalette::Text, QPalette::ButtonText, QPalette::ToolTipText}) {
    palette.setColor(role, theme.ink);
    palette.setColor(QPalette::Disabled, role, theme.tint(theme.ink, 0.4));
  }
  return palette;
}

Theme dark_theme() {
  return {true, 0x1b1e23, 0xe4e7eb, 0x9aa3ad, 0x30353d, 0xff7b72, 0x4cc9a4, 0xb995ff};
}

/// Paints a square of side 16 at the size asked for.
class DrawnIcon : public QIconEngine {
 public:
  using Picture = std::function<void(QPainter&, const QColor& ink)>;
  explicit DrawnIcon(Picture picture) : picture_(std::move(picture)) {}

  QIconEngine* clone() const override { return new DrawnIcon(picture_); }

  void paint(QPainter* painter, const QRect& area, QIcon::Mode mode, QIcon::State) override {
    const auto group = mode == QIcon::Disabled ? QPalette::Disabled : QPalette::Active;
    const double side = std::min(area.width(), area.height());
    painter->save();
    painter->setRenderHint(QPainter::Antialiasing);
    painter->translate(QRectF(area).center() - QPointF(side, side) / 2);
    painter->scale(side / 16, side / 16);
    picture_(*painter, QApplication::palette().color(group, QPalette::ButtonText));
    painter->restore();
  }

  QPixmap pixmap(const QSize& size, QIcon::Mode mode, QIcon::State state) override {
    if (size.isEmpty()) return {};
    QPixmap pixmap(size);
    pixmap.fill(Qt::transparent);
    QPainter painter(&pixmap);
    paint(&painter, pixmap.rect(), mode, state);
    return pixmap;
  }

 private:
  Picture picture_;
};

void draw_symbol(QPainter& painter, Symbol symbol, const QColor& ink) {
  painter.setPen(Qt::NoPen);
  painter.setBrush(ink);
  switch (symbol) {
    case Symbol::run:
      return painter.drawPolygon(QPolygonF({{4, 2}, {14, 8}, {4, 14}}));
    case Symbol::pause:
      return painter.drawRects(QList<QRectF>{{3, 2, 4, 12}, {9, 2, 4, 12}});
    case Symbol::step:
      painter.drawPolygon(QPolygonF({{3, 3}, {11, 8}, {3, 13}}));
      return painter.drawRect(11, 3, 2, 10);
    case Symbol::reset:
      painter.drawPolygon(QPolygonF({{13, 3}, {5, 8}, {13, 13}}));
      return painter.drawRect(3, 3, 2, 10);
    case Symbol::plus:
      return painter.drawRects(QList<QRectF>{{3, 7, 10, 2}, {7, 3, 2, 10}});
    case Symbol::minus:
      return painter.drawRect(3, 7, 10, 2);
    case Symbol::endless:
      painter.setPen(QPen(ink, 1.6));
      painter.setBrush(Qt::NoBrush);
      painter.drawEllipse(QPointF(4.6, 8), 3.4, 3.4);
      return painter.drawEllipse(QPointF(11.4, 8), 3.4, 3.4);
    case Symbol::sweep:
      // Every field has one, so it keeps in the background.
      painter.setOpacity(0.45);
      return painter.drawRects(QList<QRectF>{{3, 9, 2, 4}, {7, 6, 2, 7}, {11, 3, 2, 10}});
    case Symbol::revert:
      painter.drawPolygon(QPolygonF({{2, 2}, {2, 7.5}, {7.5, 7.5}}));
      painter.setPen(QPen(ink, 1.6));
      return painter.drawArc(QRectF(3.5, 3.5, 10, 10), 150 * 16, -290 * 16);
  }
}

}  // namespace

Theme Theme::light() {
  return {false, 0xffffff, 0x1f2429, 0x5f6873, 0xe6e9ed, 0xc5221f, 0x00795a, 0x7a35c9};
}

Theme Theme::of(const QPalette& palette) {
  return palette.color(QPalette::Window).lightness() < 128 ? dark_theme() : light();
}

QColor Theme::series(std::size_t index) const {
  return report::agent_colour(index, dark);
}

QColor Theme::tint(const QColor& colour, double strength) const {
  const auto mix = [&](int from, int to) { return qRound(from + (to - from) * strength); };
  return {mix(paper.red(), colour.red()), mix(paper.green(), colour.green()),
          mix(paper.blue(), colour.blue())};
}

void set_appearance(Appearance appearance) {
  // A palette with no colours of its own gives way to the desktop's.
  QPalette palette;
  palette.setResolveMask(0);
  if (appearance == Appearance::light) palette = make_palette(Theme::light(), 0xf1f3f5, 0xf6f7f9);
  if (appearance == Appearance::dark) palette = make_palette(dark_theme(), 0x282c33, 0x363b44);
  QApplication::setPalette(palette);
}

QFont paper_font() {
  QFont font;
  font.setPixelSize(12);
  return font;
}

QIcon symbol_icon(Symbol symbol) {
  return QIcon(new DrawnIcon(
      [symbol](QPainter& painter, const QColor& ink) { draw_symbol(painter, symbol, ink); }));
}

QIcon chip_icon(const QColor& colour, bool hollow) {
  return QIcon(new DrawnIcon([colour, hollow](QPainter& painter, const QColor& /*ink*/) {
    painter.setPen(QPen(colour, 1.5));
    painter.setBrush(hollow ? QBrush() : QBrush(colour));
    painter.drawEllipse(QPointF(8, 8), 4.5, 4.5);
  }));
}

}  // namespace calf::gui
