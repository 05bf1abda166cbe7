#include "app/gui/scene/backdrop.hpp"

#include <QPainter>

#include "app/gui/scene/limits.hpp"
#include "app/gui/text.hpp"

namespace calf::gui {
namespace {

constexpr double kGridSpacing = 56;  // The least, in pixels.
constexpr double kPadding = 8;

Numbers multiples_between(double step, double low, double high) {
  Numbers multiples;
  const double first = std::ceil(low / step - 1e-9);
  for (int i = 0; i < 200 && (first + i) * step <= high + 1e-9 * step; ++i) {
    multiples.push_back((first + i) * step + 0.0);  // Adding 0 turns −0 into 0.
  }
  return multiples;
}

QString axis_title(const Scene& scene, std::size_t axis) {
  if (const auto state = scene.space.state_along(axis)) {
    const StateVariable& variable = scene.session.selected().model().info().states[*state];
    return with_unit(variable.name, variable.unit);
  }
  if (!scene.space.drawing()) return "";
  // A drawing is made of the states, so it is in their unit of length.
  static const QStringList lengths{"m", "km", "cm", "mm", "µm", "um", "nm", "ft", "in"};
  for (const StateVariable& state : scene.session.selected().model().info().states) {
    if (lengths.contains(qt(state.unit))) return qt(state.unit);
  }
  return "m";
}

QPen grid_pen(const Scene& scene, bool through_origin) {
  QColor colour = scene.theme.soft_ink;
  colour.setAlphaF(through_origin ? 0.4F : 0.15F);
  return {colour, 1};
}

void paint_flat_grid(QPainter& painter, const Scene& scene) {
  const QRectF area = scene.camera.area;
  const Place low = scene.camera.place(area.bottomLeft());
  const Place high = scene.camera.place(area.topRight());
  const auto ticks = [&](std::size_t axis) {
    const double step = round_step(kGridSpacing / scene.camera.scale_along(axis));
    return multiples_between(step, low[axis], high[axis]);
  };
  const double line = painter.fontMetrics().height();
  const auto width_of = [&](const QString& text) {
    return static_cast<double>(painter.fontMetrics().horizontalAdvance(text));
  };
  const QString across = axis_title(scene, 0);
  painter.setRenderHint(QPainter::Antialiasing, false);
  for (const double value : ticks(0)) {
    const double x = scene.camera.pixel({value, 0, 0}).x();
    painter.setPen(grid_pen(scene, value == 0));
    painter.drawLine(QLineF(x, area.top(), x, area.bottom()));
    if (x < area.left() + 40 || x > area.right() - width_of(across) - 28) continue;
    paint_label(painter, {x, area.bottom() - 0.7 * line}, rounded(value, 7), scene.theme.soft_ink);
  }
  for (const double value : ticks(1)) {
    const double y = scene.camera.pixel({0, value, 0}).y();
    painter.setPen(grid_pen(scene, value == 0));
    painter.drawLine(QLineF(area.left(), y, area.right(), y));
    if (y < area.top() + 2 * line || y > area.bottom() - 1.5 * line) continue;
    const QString text = rounded(value, 7);
    paint_label(painter, {area.left() + 5 + width_of(text) / 2, y}, text, scene.theme.soft_ink);
  }
  const QString along = axis_title(scene, 1);
  paint_label(painter, area.bottomRight() - QPointF(5 + width_of(across) / 2, 0.7 * line), across,
              scene.theme.ink);
  paint_label(painter, area.topLeft() + QPointF(5 + width_of(along) / 2, 0.8 * line), along,
              scene.theme.ink);
  painter.setRenderHint(QPainter::Antialiasing);
}

/// The floor and the two far walls of the room, with numbers along the near edges.
void paint_room(QPainter& painter, const Scene& scene) {
  const Box& room = scene.room;
  const Camera& camera = scene.camera;
  const auto with = [](Place place, std::size_t axis, double value) {
    place[axis] = value;
    return place;
  };
  Place back = room.low;
  Place front = room.low;
  for (const std::size_t axis : {0, 1}) {
    const Place other = with(room.low, axis, room.high[axis]);
    (camera.pixel(other).y() < camera.pixel(room.low).y() ? back : front)[axis] = room.high[axis];
  }
  front[2] = room.high[2];
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double step = round_step(0.8 * kGridSpacing / camera.scale_along(axis));
    const std::size_t edge_axis = axis == 0 ? 1 : 0;
    const Place edge = with(back, edge_axis, front[edge_axis]);
    const QPointF inwards = camera.pixel(back) - camera.pixel(edge);
    const QPointF outwards = -inwards / std::max(1.0, std::hypot(inwards.x(), inwards.y()));
    // A text is centred so far out that its near side clears what lies within.
    double reach = 0;
    const auto half_width = [&](const QString& text) {
      return std::abs(outwards.x()) * painter.fontMetrics().horizontalAdvance(text) / 2;
    };
    for (const double value : multiples_between(step, room.low[axis], room.high[axis])) {
      const Place root = with(back, axis, value);
      painter.setPen(grid_pen(scene, false));
      for (const std::size_t other : {(axis + 1) % 3, (axis + 2) % 3}) {
        painter.drawLine(camera.pixel(root), camera.pixel(with(root, other, front[other])));
      }
      const QString number = rounded(value, 6);
      reach = std::max(reach, 2 * half_width(number));
      paint_label(painter,
                  camera.pixel(with(edge, axis, value)) + (10 + half_width(number)) * outwards,
                  number, scene.theme.soft_ink);
    }
    const QLineF line(camera.pixel(edge), camera.pixel(with(edge, axis, front[axis])));
    painter.setPen(grid_pen(scene, true));
    painter.drawLine(line);
    painter.drawLine(camera.pixel(back), camera.pixel(with(back, axis, front[axis])));
    const QString title = axis_title(scene, axis);
    paint_label(painter, line.center() + (26 + reach + half_width(title)) * outwards, title,
                scene.theme.ink);
  }
}

void paint_heat(QPainter& painter, const Scene& scene, const HeatMap::Picture& picture) {
  QImage image = picture.bands;
  image.setColorTable(HeatMap::band_colours(scene.theme));
  painter.save();
  painter.setRenderHint(QPainter::SmoothPixmapTransform);
  painter.setRenderHint(QPainter::Antialiasing, false);
  const double height = scene.space.dimensions() == 3 ? scene.room.low[2] : 0;
  painter.setTransform(scene.camera.level(height), true);
  painter.drawImage(picture.slice.region, image.convertToFormat(QImage::Format_RGB32));
  painter.restore();
}

void paint_zone(QPainter& painter, const Scene& scene, const CostZone& zone) {
  constexpr double kReach = 3;  // In sigmas.
  constexpr int kStops = 12;
  QRadialGradient bell({zone.x, zone.y}, kReach * zone.sigma);
  QColor colour = scene.theme.danger;
  for (int stop = 0; stop <= kStops; ++stop) {
    const double sigmas = kReach * stop / kStops;
    colour.setAlphaF(stop == kStops ? 0 : static_cast<float>(0.5 * std::exp(-sigmas * sigmas / 2)));
    bell.setColorAt(sigmas / kReach, colour);
  }
  painter.save();
  painter.setTransform(scene.camera.level(scene.space.dimensions() == 3 ? scene.room.low[2] : 0),
                       true);
  painter.setPen(Qt::NoPen);
  painter.setBrush(bell);
  painter.drawEllipse(bell.center(), bell.radius(), bell.radius());
  painter.setPen(QPen(scene.theme.tint(scene.theme.danger, 0.7), 1 / scene.camera.scale));
  painter.setBrush(Qt::NoBrush);
  painter.drawEllipse(bell.center(), zone.sigma, zone.sigma);
  painter.restore();
}

void paint_card(QPainter& painter, const Scene& scene, const QRectF& card) {
  QColor paper = scene.theme.paper;
  paper.setAlphaF(0.88F);
  painter.setPen(scene.theme.grid);
  painter.setBrush(paper);
  painter.drawRoundedRect(card, 4, 4);
}

/// Whichever run it is in.
bool has_one_colour(Mode mode) {
  return mode == Mode::core || mode == Mode::shield;
}

std::vector<std::pair<QPen, QString>> legend_entries(const Scene& scene) {
  constexpr int kMostLimits = 6;
  const Session& session = scene.session;
  const Run& selected = session.selected();
  const bool by_run = session.racing() && !scene.trails_by_mode;
  std::vector<std::pair<QPen, QString>> entries;
  for (const Run& run : session.runs()) {
    if (session.racing()) entries.emplace_back(QPen(run.colour(scene.theme), 5), run.label);
  }
  const auto add_mode = [&](Mode mode, const char* text) {
    QPen pen = trail_pen(scene, selected, mode);
    if (by_run && !has_one_colour(mode)) pen.setColor(scene.theme.soft_ink);
    entries.emplace_back(pen, text);
  };
  add_mode(Mode::own, "own action");
  if (session.racing() || !selected.steerable) add_mode(Mode::nominal, "nominal policy");
  if (selected.certificate) add_mode(Mode::core, "core ball");
  if (std::ranges::any_of(session.runs(), &Run::shielded)) add_mode(Mode::shield, "shield");
  const auto has_plans = [&](const Run& run) {
    return std::ranges::any_of(run.history.snapshots_until(kInfinity),
                               [](const Snapshot& snapshot) { return !snapshot.plan.empty(); });
  };
  if (std::ranges::any_of(session.runs(), has_plans)) {
    entries.emplace_back(plan_pen(by_run ? scene.theme.soft_ink : selected.colour(scene.theme)),
                         "plan");
  }
  if (selected.shielded && !session.replaying()) {
    entries.emplace_back(way_home_pen(scene.theme), "way home");
  }
  for (const QString& limit : limit_texts(*selected.task).mid(0, kMostLimits)) {
    entries.emplace_back(limit_pen(scene.theme), limit);
  }
  return entries;
}

void paint_legend(QPainter& painter, const Scene& scene) {
  constexpr double kSwatch = 22;
  constexpr int kWidestText = 190;
  const auto entries = legend_entries(scene);
  const QFontMetrics metrics = painter.fontMetrics();
  int width = 0;
  for (const auto& entry : entries) {
    width = std::clamp(metrics.horizontalAdvance(entry.second) + 1, width, kWidestText);
  }
  const double line = metrics.height();
  QRectF card(0, 0, width + kSwatch + 3 * kPadding,
              line * static_cast<double>(entries.size()) + kPadding);
  card.moveBottomRight(scene.camera.area.bottomRight() - QPointF(kPadding, 1.6 * line));
  paint_card(painter, scene, card);
  QPointF at = card.topLeft() + QPointF(kPadding, (kPadding + line) / 2);
  for (const auto& [pen, text] : entries) {
    painter.setPen(pen);
    painter.drawLine(at, at + QPointF(kSwatch, 0));
    painter.setPen(scene.theme.ink);
    painter.drawText(QRectF(at.x() + kSwatch + kPadding, at.y() - line / 2, width, line),
                     Qt::AlignVCenter, metrics.elidedText(text, Qt::ElideMiddle, width));
    at.ry() += line;
  }
}

void paint_heat_scale(QPainter& painter, const Scene& scene, const HeatMap::Picture& picture) {
  QString title = scene.heat_map.kind() == HeatMap::Kind::critic ? "latest critic" : "L";
  const auto& states = scene.session.selected().model().info().states;
  for (std::size_t i = 0; states.size() == 3 && i < states.size(); ++i) {
    if (i == picture.slice.across || i == picture.slice.along) continue;
    title += QString(" at %1 = %2").arg(qt(states[i].name)).arg(picture.slice.state[i], 0, 'f', 2);
  }
  const double line = painter.fontMetrics().height();
  const double width =
      std::max(painter.fontMetrics().horizontalAdvance("0.0e+00  log scale  0.0e+00"),
               painter.fontMetrics().horizontalAdvance(title) + 2);
  QRectF card(0, 0, width + 2 * kPadding, 2 * line + 10 + kPadding);
  card.moveTopLeft(scene.camera.area.topLeft() + QPointF(52, kPadding));
  paint_card(painter, scene, card);
  const QRectF inner = card.adjusted(kPadding, kPadding / 2, -kPadding, -kPadding / 2);
  QRectF band(inner.left(), inner.top() + line + 1, width / HeatMap::kBands + 0.5, 8);
  for (const QRgb colour : HeatMap::band_colours(scene.theme)) {
    painter.fillRect(band, QColor(colour));
    band.translate(width / HeatMap::kBands, 0);
  }
  painter.setPen(scene.theme.ink);
  painter.drawText(inner, Qt::AlignTop | Qt::AlignLeft, title);
  painter.setPen(scene.theme.soft_ink);
  painter.drawText(inner, Qt::AlignBottom | Qt::AlignLeft, rounded(picture.low, 2));
  painter.drawText(inner, Qt::AlignBottom | Qt::AlignHCenter, "log scale");
  painter.drawText(inner, Qt::AlignBottom | Qt::AlignRight, rounded(picture.high, 2));
}

}  // namespace

void paint_backdrop(QPainter& painter, const Scene& scene) {
  painter.fillRect(scene.camera.area, scene.theme.paper);
  const HeatMap::Picture* picture = scene.heat_map.picture();
  if (picture) paint_heat(painter, scene, *picture);
  if (scene.space.dimensions() == 3) {
    paint_room(painter, scene);
  } else {
    paint_flat_grid(painter, scene);
  }
  paint_limits(painter, scene);
  for (const CostZone& zone : scene.course.zones) {
    if (scene.space.shows_zones()) paint_zone(painter, scene, zone);
  }
}

void paint_keys(QPainter& painter, const Scene& scene) {
  paint_legend(painter, scene);
  if (const auto* picture = scene.heat_map.picture()) paint_heat_scale(painter, scene, *picture);
}

void paint_label(QPainter& painter, QPointF center, const QString& text, const QColor& colour) {
  painter.setPen(colour);
  painter.drawText(QRectF(center - QPointF(150, 20), QSizeF(300, 40)), Qt::AlignCenter, text);
}

QPen trail_pen(const Scene& scene, const Run& run, Mode mode) {
  if (run.ghost) return {run.colour(scene.theme), 1.5};
  QPen pen(run.colour(scene.theme, mode, false), 2.5, Qt::SolidLine, Qt::FlatCap, Qt::BevelJoin);
  if (!scene.session.racing() || has_one_colour(mode)) return pen;
  if (scene.trails_by_mode) {
    pen.setColor(scene.theme.series(mode == Mode::own ? 0 : 1));
  } else {
    // The hue is taken by the run, so dashes tell who acted.
    pen.setColor(run.colour(scene.theme));
    if (mode == Mode::nominal) pen.setDashPattern({2.4, 1.2});
  }
  return pen;
}

QPen plan_pen(const QColor& colour) {
  QPen pen(colour, 2, Qt::SolidLine, Qt::RoundCap);
  pen.setDashPattern({0.01, 2.5});
  return pen;
}

QPen way_home_pen(const Theme& theme) {
  QPen pen(theme.tint(theme.shield, 0.7), 1.5, Qt::SolidLine, Qt::FlatCap, Qt::RoundJoin);
  pen.setDashPattern({4, 3});
  return pen;
}

}  // namespace calf::gui
