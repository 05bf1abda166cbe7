// What a page of plots shows, apart from how it is drawn.
#pragma once

#include <QList>
#include <QPen>
#include <QString>
#include <optional>
#include <vector>

namespace calf::gui {

struct Interval {
  double low = 0;
  double high = 0;

  double length() const { return high - low; }
  bool operator==(const Interval&) const = default;
};

struct Curve {
  QPen pen;
  QList<double> x;
  QList<double> y;  ///< Not a number at a gap.
  QString reading;  ///< The value at the cursor, or empty.
  std::optional<double> read{};
  QList<QPointF> rings{};  ///< Where a new certificate has raised it.
  bool dotted = false;
  bool on_top = false;
  bool is_limit = false;  ///< The axis leaves out what is far of it.
};

/// A row of coloured spans along the x axis.
struct Band {
  std::vector<std::pair<Interval, QColor>> spans;
};

/// A coloured word.
struct Key {
  QColor colour;
  QString text;
  Qt::PenStyle line = Qt::NoPen;  ///< Without one it has a dot, or a ring.
  bool ring = false;
};

enum class Scale {
  linear,
  logarithmic,
  signed_logarithmic,  ///< Decades on both sides of zero, so that a tiny negative value shows.
};

/// One plot. It has either curves or bands.
struct Panel {
  QString title;
  Scale scale = Scale::linear;
  std::vector<Curve> curves{};
  std::vector<Key> parts{};  ///< In the title's place, where quantities are overlaid.
  std::vector<Band> bands{};
  std::vector<Key> keys{};       ///< Explain the bands.
  std::vector<double> levels{};  ///< Dashed lines, such as an action's limits.
  std::vector<double> limits{};  ///< Lines that must not be crossed. Far ones are left out.
  QString excuse{};              ///< Shown in the place of curves that do not apply.
  bool shows_a_limit = false;    ///< The nearest is in view, however far it is.
};

/// An event, drawn across all panels.
struct Mark {
  enum class Kind { episode, push, edit, deadline, violation, breach };
  Kind kind;
  double x = 0;
};

/// Panels above one another, with one x axis and one cursor.
struct Figure {
  QString x_title;
  Interval x_range;
  bool whole_x = false;  ///< It counts something.
  std::vector<Key> legend{};
  QString note{};  ///< Below the legend.
  std::vector<Panel> panels{};
  std::vector<Mark> marks{};
  std::optional<double> cursor{};
  QString cursor_text{};
};

}  // namespace calf::gui
