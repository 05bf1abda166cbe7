#include "app/gui/scene/legend.hpp"

#include <QPainter>

#include "app/gui/scene/backdrop.hpp"
#include "app/gui/scene/limits.hpp"
#include "app/gui/scene/target.hpp"
#include "app/gui/text.hpp"

namespace calf::gui {
namespace {

constexpr int kSwatch = 18;
constexpr int kPadding = 4;
constexpr int kGap = 12;
constexpr int kWidestText = 230;
constexpr int kHeatBar = 84;
constexpr const char* kWidestHeat = "0.0e+00";

struct Entry {
  std::optional<QPen> pen;  ///< The heat map's scale has none.
  QString text;
  QRect place{};
};

QString heat_title(const Scene& scene, In state) {
  QString title = scene.heat_map.kind() == HeatMap::Kind::critic ? "latest critic" : "L";
  const auto& states = scene.session.selected().model().info().states;
  for (std::size_t i = 0; states.size() == 3 && i < states.size(); ++i) {
    if (i == scene.space.state_along(0) || i == scene.space.state_along(1)) continue;
    title += QString(" at %1 = %2").arg(qt(states[i].name)).arg(state[i], 0, 'f', 2);
  }
  return title + ", log scale";
}

/// They depend on what the runs can do, not on what they have done, so the strip stays still.
std::vector<Entry> entries_of(const Scene& scene) {
  constexpr int kMostLimits = 6;
  const Session& session = scene.session;
  const Run& selected = session.selected();
  const bool by_run = session.racing() && !scene.trails_by_mode;
  std::vector<Entry> entries;
  for (const Run& run : session.runs()) {
    if (session.racing()) entries.push_back({QPen(run.colour(scene.theme), 5), run.label});
  }
  const auto add_mode = [&](Mode mode, const char* text) {
    QPen pen = trail_pen(scene, selected, mode);
    if (by_run && !has_one_colour(mode)) pen.setColor(scene.theme.soft_ink);
    entries.push_back({pen, text});
  };
  add_mode(Mode::own, "own action");
  if (session.racing() || !selected.steerable) add_mode(Mode::nominal, "nominal policy");
  if (selected.certificate) add_mode(Mode::core, "core ball");
  if (std::ranges::any_of(session.runs(), &Run::shielded)) add_mode(Mode::shield, "shield");
  if (std::ranges::any_of(session.runs(), &Run::plans)) {
    entries.push_back(
        {plan_pen(by_run ? scene.theme.soft_ink : selected.colour(scene.theme)), "plan"});
  }
  if (selected.shielded && !session.replaying()) {
    entries.push_back({way_home_pen(scene.theme), "way home"});
  }
  if (const QString name = target_line_name(scene); !name.isEmpty()) {
    entries.push_back({target_line_pen(scene.theme), name});
  }
  for (const QString& limit : limit_texts(scene).mid(0, kMostLimits)) {
    entries.push_back({limit_pen(scene.theme), limit});
  }
  if (scene.heat_map.kind() != HeatMap::Kind::none && scene.space.has_floor()) {
    entries.push_back({std::nullopt, heat_title(scene, Numbers(scene.course.start.size(), -10))});
  }
  return entries;
}

std::vector<Entry> placed_entries(const Scene& scene, const QFontMetrics& metrics) {
  std::vector<Entry> entries = entries_of(scene);
  QPoint at(2 * kPadding, kPadding);
  for (Entry& entry : entries) {
    const int text = metrics.horizontalAdvance(entry.text) + 2;
    const int width =
        entry.pen ? kSwatch + kPadding + std::min(text, kWidestText)
                  : text + kHeatBar + 2 * (metrics.horizontalAdvance(kWidestHeat) + kPadding);
    if (at.x() > 2 * kPadding && at.x() + width > scene.camera.area.width() - kPadding) {
      at = {2 * kPadding, at.y() + metrics.height()};
    }
    entry.place = {at, QSize(width, metrics.height())};
    at.rx() += width + kGap;
  }
  return entries;
}

/// A notch shows the value where the selected run is.
void paint_heat_scale(QPainter& painter, const Scene& scene, const QRectF& place) {
  const HeatMap::Picture* picture = scene.heat_map.picture();
  if (!picture) return;
  const double number = painter.fontMetrics().horizontalAdvance(kWidestHeat) + kPadding;
  const QRectF bar(place.right() - number - kHeatBar, place.center().y() - 4, kHeatBar, 8);
  const double step = bar.width() / HeatMap::kBands;
  QRectF band(bar.topLeft(), QSizeF(step + 0.5, bar.height()));
  for (const QRgb colour : HeatMap::band_colours(scene.theme)) {
    painter.fillRect(band, QColor(colour));
    band.translate(step, 0);
  }
  const double share =
      std::log(picture->here / picture->low) / std::log(picture->high / picture->low);
  painter.setPen(scene.theme.ink);
  if (share >= 0 && share <= 1) {
    const double x = bar.left() + share * bar.width();
    painter.drawLine(QLineF(x, bar.top() - 2, x, bar.bottom() + 2));
  }
  painter.drawText(place, Qt::AlignVCenter, heat_title(scene, picture->slice.state));
  painter.setPen(scene.theme.soft_ink);
  painter.drawText(place.adjusted(0, 0, -number - kHeatBar - kPadding, 0),
                   Qt::AlignVCenter | Qt::AlignRight, rounded(picture->low, 2));
  painter.drawText(place.adjusted(place.width() - number + kPadding, 0, 0, 0), Qt::AlignVCenter,
                   rounded(picture->high, 2));
}

}  // namespace

int legend_height(const Scene& scene, const QFontMetrics& metrics) {
  return placed_entries(scene, metrics).back().place.bottom() + 1 + kPadding;
}

void paint_legend(QPainter& painter, const Scene& scene) {
  const QRectF area = scene.camera.area;
  const QFontMetrics metrics = painter.fontMetrics();
  painter.fillRect(QRectF(area.bottomLeft(), QSizeF(area.width(), painter.window().height())),
                   scene.theme.paper);
  painter.fillRect(QRectF(area.bottomLeft(), QSizeF(area.width(), 1)), scene.theme.grid);
  for (const Entry& entry : placed_entries(scene, metrics)) {
    const QRectF place = QRectF(entry.place).translated(area.bottomLeft());
    if (!entry.pen) {
      paint_heat_scale(painter, scene, place);
      continue;
    }
    const double y = place.center().y();
    painter.setPen(*entry.pen);
    painter.drawLine(QLineF(place.left(), y, place.left() + kSwatch - 2, y));
    painter.setPen(scene.theme.ink);
    painter.drawText(place.adjusted(kSwatch + kPadding, 0, 0, 0), Qt::AlignVCenter,
                     metrics.elidedText(entry.text, Qt::ElideMiddle, kWidestText));
  }
}

}  // namespace calf::gui
