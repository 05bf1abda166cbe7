#include "app/gui/plots/annotations.hpp"

#include <QPainter>
#include <algorithm>

namespace calf::gui {
namespace {

constexpr int kInset = 10;
constexpr int kChip = 13;  // A dot, and the room after it.
constexpr int kGap = 10;

int chip_width(const Key& key) {
  return key.line == Qt::NoPen ? kChip : kChip + 7;
}

int key_width(const Key& key, const QFontMetrics& metrics) {
  return chip_width(key) + metrics.horizontalAdvance(key.text) + kGap;
}

/// The top left corner of each of the legend's keys.
std::vector<QPoint> legend_places(const Figure& figure, const QFontMetrics& metrics, int width) {
  std::vector<QPoint> places;
  QPoint at(kInset, 6);
  for (const Key& key : figure.legend) {
    if (at.x() > kInset && at.x() + key_width(key, metrics) > width) {
      at = {kInset, at.y() + metrics.height()};
    }
    places.push_back(at);
    at.rx() += key_width(key, metrics);
  }
  return places;
}

QRect note_place(const Figure& figure, const QFontMetrics& metrics, int width) {
  const std::vector<QPoint> places = legend_places(figure, metrics, width);
  QRect place(kInset, places.empty() ? 0 : places.back().y() + metrics.height(), width - 2 * kInset,
              0);
  if (!figure.note.isEmpty()) {
    place.setHeight(metrics.boundingRect(place, Qt::TextWordWrap, figure.note).height());
  }
  return place;
}

class Annotator {
 public:
  Annotator(QPainter& painter, const Figure& figure, const Theme& theme, int width)
      : painter_(painter),
        figure_(figure),
        theme_(theme),
        metrics_(painter.fontMetrics()),
        width_(width) {}

  void paint(const std::vector<QRect>& frames) {
    const std::vector<QPoint> places = legend_places(figure_, metrics_, width_);
    for (std::size_t i = 0; i < places.size(); ++i) paint_key(figure_.legend[i], places[i]);
    painter_.setPen(theme_.soft_ink);
    painter_.drawText(note_place(figure_, metrics_, width_), Qt::TextWordWrap, figure_.note);
    for (std::size_t i = 0; i < frames.size(); ++i) {
      const Panel& panel = figure_.panels[i];
      paint_heading(panel, frames[i]);
      paint_bands(panel, frames[i]);
      painter_.setPen(theme_.soft_ink);
      painter_.drawText(frames[i], Qt::AlignCenter | Qt::TextWordWrap, panel.excuse);
      for (const Mark& mark : figure_.marks) paint_mark(mark, frames[i], i == 0);
      if (figure_.cursor) paint_cursor(frames[i], i + 1 == frames.size());
    }
  }

 private:
  double pixel(double x, const QRect& frame) const {
    return frame.left() + frame.width() * (x - figure_.x_range.low) / figure_.x_range.length();
  }
  bool shows(double x) const { return x >= figure_.x_range.low && x <= figure_.x_range.high; }

  void paint_key(const Key& key, QPoint corner) {
    painter_.setRenderHint(QPainter::Antialiasing);
    const QPointF center = QPointF(corner) + QPointF(5, metrics_.height() / 2.0);
    if (key.line != Qt::NoPen) {
      painter_.setPen(QPen(key.colour, 1.5, key.line, Qt::FlatCap));
      painter_.drawLine(center - QPointF(5, 0), center + QPointF(11, 0));
    } else {
      painter_.setPen(key.ring ? QPen(key.colour, 1.4) : QPen(Qt::NoPen));
      painter_.setBrush(key.ring ? theme_.paper : key.colour);
      painter_.drawEllipse(center, key.ring ? 3 : 4, key.ring ? 3 : 4);
    }
    painter_.setRenderHint(QPainter::Antialiasing, false);
    painter_.setPen(theme_.ink);
    painter_.drawText(corner + QPoint(chip_width(key), metrics_.ascent()), key.text);
  }

  /// The names of overlaid quantities share the room up to `right`.
  void paint_title(const Panel& panel, int top, int right) {
    const QFontMetrics bold = painter_.fontMetrics();
    if (panel.parts.empty()) {
      painter_.drawText(kInset, top + metrics_.ascent(),
                        bold.elidedText(panel.title, Qt::ElideRight, right - kInset - 4));
    }
    QPoint corner(kInset, top);
    auto left = static_cast<int>(panel.parts.size());
    for (Key part : panel.parts) {
      const int room = (right - corner.x()) / left-- - chip_width(part) - 4;
      part.text = bold.elidedText(part.text, Qt::ElideMiddle, room);
      paint_key(part, corner);
      corner.rx() += key_width(part, bold);
    }
  }

  /// The title, and on its right the readings. Those come first where the room is short.
  void paint_heading(const Panel& panel, const QRect& frame) {
    std::vector<Key> keys = panel.keys;
    for (const Curve& curve : panel.curves) {
      const Qt::PenStyle line = curve.pen.style() == Qt::SolidLine ? Qt::NoPen : curve.pen.style();
      if (!curve.reading.isEmpty()) keys.push_back({curve.pen.color(), curve.reading, line});
    }
    // Slots of one width keep the readings from jittering.
    const int slot = panel.keys.empty() ? key_width({{}, "00.000"}, metrics_) : 0;
    QPoint corner(frame.right() + kGap, frame.top() - metrics_.height() - 6);
    std::ranges::reverse(keys);
    for (const Key& key : keys) {
      corner.rx() -= std::max(slot, key_width(key, metrics_));
      paint_key(key, corner);
    }
    const QFont plain = painter_.font();
    QFont bold = plain;
    bold.setBold(true);
    painter_.setFont(bold);
    painter_.setPen(theme_.ink);
    paint_title(panel, corner.y(), corner.x());
    painter_.setFont(plain);
  }

  void paint_bands(const Panel& panel, const QRect& frame) {
    const double height = frame.height() / std::max(1.0, static_cast<double>(panel.bands.size()));
    double top = frame.top();
    for (const Band& band : panel.bands) {
      for (const auto& [span, colour] : band.spans) {
        const QRectF patch(QPointF(pixel(span.low, frame), top),
                           QPointF(pixel(span.high, frame), top + height - 2));
        painter_.fillRect(patch.intersected(frame), colour);
      }
      top += height;
    }
  }

  void paint_mark(const Mark& mark, const QRect& frame, bool named) {
    if (!shows(mark.x)) return;
    const double x = pixel(mark.x, frame);
    if (mark.kind == Mark::Kind::violation) {
      return painter_.fillRect(QRectF(x - 1, frame.top(), 2, 6), theme_.danger);
    }
    if (mark.kind == Mark::Kind::breach) {
      return painter_.fillRect(QRectF(x - 1, frame.bottom() - 5, 2, 6), theme_.danger);
    }
    const bool deadline = mark.kind == Mark::Kind::deadline;
    const bool faint = mark.kind == Mark::Kind::episode || mark.kind == Mark::Kind::edit;
    painter_.setPen(faint ? QPen(theme_.tint(theme_.soft_ink, 0.5), 0)
                          : QPen(deadline ? theme_.shield : theme_.ink, 0, Qt::DashLine));
    painter_.drawLine(QLineF(x, frame.top(), x, frame.bottom()));
    if (mark.kind == Mark::Kind::episode || !named) return;
    if (faint) painter_.setPen(theme_.soft_ink);
    name_mark(deadline ? "deadline" : faint ? "edit" : "push", x, frame, deadline);
  }

  /// On its other side if it would leave the frame, and not at all over another's name.
  void name_mark(const QString& name, double x, const QRect& frame, bool before) {
    const double width = metrics_.horizontalAdvance(name);
    before = before ? x - width - 4 >= frame.left() : x + width + 4 > frame.right();
    const QRectF place(before ? x - width - 4 : x + 4, frame.top(), width, metrics_.height());
    const auto overlaps = [&](const QRectF& other) {
      return other.adjusted(-4, 0, 4, 0).intersects(place);
    };
    if (std::ranges::any_of(names_, overlaps)) return;
    painter_.drawText(names_.emplace_back(place).topLeft() + QPointF(0, metrics_.ascent()), name);
  }

  void paint_cursor(const QRect& frame, bool labelled) {
    if (!shows(*figure_.cursor)) return;
    const double x = pixel(*figure_.cursor, frame);
    painter_.setPen(QPen(theme_.soft_ink, 0));
    painter_.drawLine(QLineF(x, frame.top(), x, frame.bottom() + (labelled ? 4 : 0)));
    if (!labelled) return;
    const double width = metrics_.horizontalAdvance(figure_.cursor_text) + 10;
    const QRectF tag(std::min(x - width / 2, width_ - width - 1), frame.bottom() + 4, width,
                     metrics_.height() + 2);
    painter_.setRenderHint(QPainter::Antialiasing);
    painter_.setPen(Qt::NoPen);
    painter_.setBrush(theme_.soft_ink);
    painter_.drawRoundedRect(tag, 3, 3);
    painter_.setPen(theme_.paper);
    painter_.drawText(tag, Qt::AlignCenter, figure_.cursor_text);
  }

  QPainter& painter_;
  const Figure& figure_;
  const Theme& theme_;
  QFontMetrics metrics_;
  int width_;
  std::vector<QRectF> names_;
};

}  // namespace

int legend_height(const Figure& figure, const QFontMetrics& metrics, int width) {
  const QRect note = note_place(figure, metrics, width);
  return note.top() + note.height();
}

void paint_annotations(QPainter& painter, const Figure& figure, const Theme& theme, int width,
                       const std::vector<QRect>& frames) {
  Annotator(painter, figure, theme, width).paint(frames);
}

}  // namespace calf::gui
