#include "app/gui/scene/scene.hpp"

#include <QPainter>

#include "app/gui/scene/backdrop.hpp"
#include "app/gui/scene/legend.hpp"
#include "app/gui/scene/limits.hpp"
#include "app/gui/scene/obstacle_shapes.hpp"
#include "app/gui/scene/target.hpp"

namespace calf::gui {
namespace {

constexpr double kMarkerRadius = 6;  // Of a state that has no drawing, in pixels.

struct Look {
  QColor colour;
  bool solid = true;  ///< An outline stands for a place, such as the start.
};

class PainterCanvas final : public Canvas {
 public:
  PainterCanvas(QPainter& painter, const Scene& scene, Look look)
      : painter_(painter), scene_(scene), look_(look) {}

  void line(Point from, Point to, Ink ink) override {
    take(ink);
    painter_.drawLine(pixel(from), pixel(to));
  }
  void polygon(std::span<const Point> corners, Ink ink) override {
    QPolygonF polygon;
    for (const Point corner : corners) polygon << pixel(corner);
    take(ink);
    painter_.drawPolygon(polygon);
  }
  void circle(Point center, double radius, Ink ink) override {
    take(ink);
    const double pixels = std::min(radius * scene_.camera.scale, 1e6);
    painter_.drawEllipse(pixel(center), pixels, pixels);
  }

 private:
  QPointF pixel(Point point) const { return scene_.camera.pixel({point.x, point.y, 0}); }

  void take(Ink ink) {
    const Theme& theme = scene_.theme;
    if (ink == Ink::obstacle && scene_.obstacles_moved)
      return use(Qt::transparent, 0, Qt::black, 0);
    if (ink == Ink::obstacle) return use(theme.soft_ink, 2, theme.soft_ink, 0.4F);
    if (ink == Ink::tolerance) return use(theme.good, 1, theme.good, 0.2F);
    if (!look_.solid) return use(look_.colour, 1, look_.colour, ink == Ink::body ? 0.06F : 0.25F);
    use(look_.colour, 1.5, look_.colour, ink == Ink::body ? 0.35F : 1);
  }
  void use(const QColor& outline, double width, QColor fill, float opacity) {
    fill.setAlphaF(opacity);
    painter_.setPen(QPen(outline, width, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
    painter_.setBrush(fill);
  }

  QPainter& painter_;
  const Scene& scene_;
  Look look_;
};

class MeasuringCanvas final : public Canvas {
 public:
  explicit MeasuringCanvas(Box& box) : box_(box) {}
  void line(Point from, Point to, Ink ink) override { polygon(std::array{from, to}, ink); }
  void polygon(std::span<const Point> corners, Ink /*ink*/) override {
    for (const Point corner : corners) box_.add({corner.x, corner.y, 0});
  }
  void circle(Point center, double radius, Ink ink) override {
    line({center.x - radius, center.y - radius}, {center.x + radius, center.y + radius}, ink);
  }

 private:
  Box& box_;
};

class ListingCanvas final : public Canvas {
 public:
  void line(Point from, Point to, Ink ink) override { polygon(std::array{from, to}, ink); }
  void polygon(std::span<const Point> corners, Ink /*ink*/) override {
    for (const Point corner : corners) numbers.insert(numbers.end(), {corner.x, corner.y});
  }
  void circle(Point center, double radius, Ink /*ink*/) override {
    numbers.insert(numbers.end(), {center.x, center.y, radius});
  }

  Numbers numbers;
};

void paint_obstacles(QPainter& painter, const Scene& scene) {
  QColor fill = scene.theme.soft_ink;
  fill.setAlphaF(0.4F);
  painter.setBrush(fill);
  for (const auto& [kind, rows] : scene.course.obstacles) {
    painter.setPen(QPen(scene.theme.soft_ink, kind == Obstacle::wall ? 5 : 2, Qt::SolidLine,
                        Qt::RoundCap, Qt::RoundJoin));
    for (const Numbers& row : rows) painter.drawPolygon(scene.floor_pixels(outline_of(kind, row)));
  }
}

void paint_marker(QPainter& painter, const Scene& scene, Place place, Look look) {
  const QPointF center = scene.camera.pixel(place);
  if (scene.space.dimensions() == 3) {
    // A stem down to the floor gives the eye the depth.
    place[2] = scene.room.low[2];
    painter.setPen(QPen(look.colour, 1, Qt::DotLine));
    painter.drawLine(center, scene.camera.pixel(place));
  }
  painter.setPen(QPen(look.solid ? scene.theme.paper : look.colour, 1.5));
  painter.setBrush(look.solid ? look.colour : scene.theme.paper);
  painter.drawEllipse(center, kMarkerRadius, kMarkerRadius);
}

void paint_body(QPainter& painter, const Scene& scene, In state, Look look) {
  if (const Drawing* drawing = scene.space.drawing()) {
    PainterCanvas canvas(painter, scene, look);
    drawing->draw_body(canvas, state);
    if (body_radius(scene, state) > kMarkerRadius) return;
  }
  paint_marker(painter, scene, scene.space.place(state), look);
}

/// Whether the task says how the whole body is to stand. If not, an outline would be made up.
bool has_target_pose(const Scene& scene) {
  const Drawing* drawing = scene.space.drawing();
  if (!drawing) return is_point(target_place(scene));
  const auto shapes_at = [&](In state) {
    ListingCanvas canvas;
    drawing->draw_body(canvas, state);
    return canvas.numbers;
  };
  const Numbers target = scene.target();
  return is_point(target_place(scene)) && shapes_at(target) == shapes_at(scene.view.varied(target));
}

void paint_target(QPainter& painter, const Scene& scene) {
  const Look look{scene.theme.good, false};
  if (has_target_pose(scene)) return paint_body(painter, scene, scene.target(), look);
  if (const Place place = target_place(scene); is_point(place))
    paint_marker(painter, scene, place, look);
}

/// The rows from `first` to `last` that are worth drawing: those some pixels apart.
std::vector<std::size_t> visible_rows(const Scene& scene, const History& history, std::size_t first,
                                      std::size_t last, std::size_t most) {
  // Of a long history's rows, only every few are looked at once the opening is over.
  constexpr std::size_t kOpening = 4096;
  const std::size_t stride = (last - first) / kOpening + 1;
  std::vector<std::size_t> rows;
  for (double gap = 2 / scene.camera.scale; rows.empty() || rows.size() > most; gap *= 2) {
    rows = {first};
    Place previous = scene.space.place(history, first);
    for (std::size_t row = first; row < last; row += row - first < kOpening ? 1 : stride) {
      const Place place = scene.space.place(history, row);
      const auto moved = [&](std::size_t axis) {
        return std::abs(place[axis] - previous[axis]) * scene.camera.stretch[axis] > gap;
      };
      if (!moved(0) && !moved(1) && !moved(2)) continue;
      rows.push_back(row);
      previous = place;
    }
  }
  rows.push_back(last);
  return rows;
}

bool pushed_between(const History& history, std::size_t from, std::size_t to) {
  const auto next = std::ranges::upper_bound(history.pushes(), history.at(Columns::clock, from));
  return next != history.pushes().end() && *next <= history.at(Columns::clock, to);
}

/// That of the episode, unless live play has gone on for so long that the trail would be a tangle.
std::size_t first_row_shown(const Scene& scene, const History& history, std::size_t last) {
  return std::max(history.first_row_of_episode(last),
                  history.row_at(history.at(Columns::clock, last) - scene.session.memory()));
}

void paint_trail(QPainter& painter, const Scene& scene, const Run& run, std::size_t last) {
  // A wide line that crosses itself is slow to stroke, so it is drawn in short stretches.
  constexpr int kStretch = 40;
  const History& history = run.history;
  const auto rows = visible_rows(scene, history, first_row_shown(scene, history, last), last, 1200);
  const auto pixel = [&](std::size_t row) {
    return scene.camera.pixel(scene.space.place(history, row));
  };
  const auto mode_at = [&](std::size_t row) {
    const double mode = history.at(Columns::mode, row);
    return std::isnan(mode) ? Mode::own : static_cast<Mode>(mode);
  };
  QPolygonF stretch;
  double travelled = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    stretch << pixel(rows[i]);
    const bool is_last = i + 1 == rows.size();
    const bool jumps = !is_last && pushed_between(history, rows[i], rows[i + 1]);
    const Mode mode = mode_at(rows[i > 0 ? i - 1 : 0]);
    if (!is_last && !jumps && stretch.size() < kStretch && mode_at(rows[i]) == mode) continue;
    QPen pen = trail_pen(scene, run, mode);
    if (pen.style() != Qt::SolidLine) pen.setDashOffset(travelled / pen.widthF());
    painter.setPen(pen);
    painter.drawPolyline(stretch);
    for (int k = 1; k < stretch.size(); ++k) {
      travelled += QLineF(stretch[k - 1], stretch[k]).length();
    }
    stretch = jumps ? QPolygonF() : QPolygonF({stretch.back()});
    painter.setPen(QPen(scene.theme.soft_ink, 1, Qt::DashLine));
    if (jumps) painter.drawLine(pixel(rows[i]), pixel(rows[i + 1]));
  }
}

/// A thin line for an episode, on the floor if it is a shadow.
void paint_trace(QPainter& painter, const Scene& scene, const History& history, std::size_t last,
                 const QColor& colour, bool shadow) {
  QPolygonF line;
  for (const auto row :
       visible_rows(scene, history, first_row_shown(scene, history, last), last, 400)) {
    Place place = scene.space.place(history, row);
    if (shadow) place[2] = scene.room.low[2];
    line << scene.camera.pixel(place);
  }
  painter.setPen(QPen(colour, 0));
  painter.drawPolyline(line);
}

void paint_past(QPainter& painter, const Scene& scene, const Run& run) {
  constexpr int kEarlierEpisodes = 9;
  if (run.history.empty()) return;
  const std::size_t row = run.history.row_at(scene.clock_of(run));
  const QColor faint = scene.theme.tint(run.colour(scene.theme), 0.45);
  if (scene.space.dimensions() == 3) paint_trace(painter, scene, run.history, row, faint, true);
  std::size_t first = run.history.first_row_of_episode(row);
  for (int count = 0; !run.ghost && first > 0 && count < kEarlierEpisodes; ++count) {
    paint_trace(painter, scene, run.history, first - 1, faint, false);
    first = run.history.first_row_of_episode(first - 1);
  }
  paint_trail(painter, scene, run, row);
}

QPolygonF line_through(const Scene& scene, In states) {
  const std::size_t size = scene.course.start.size();
  QPolygonF line;
  for (std::size_t i = 0; i < states.size(); i += size)
    line << scene.pixel(states.subspan(i, size));
  return line;
}

void paint_way_home(QPainter& painter, const Scene& scene) {
  const auto snapshots = scene.session.selected().history.snapshots_until(scene.session.clock());
  if (snapshots.empty()) return;
  painter.setPen(way_home_pen(scene.theme));
  painter.drawPolyline(line_through(scene, snapshots.back().way_home));
}

/// A trail cannot show that the shield acts while it holds the body still, so a halo does.
void paint_halo(QPainter& painter, const Scene& scene, const Run& run) {
  if (run.ghost || run.history.empty()) return;
  const std::size_t row = run.history.row_at(scene.clock_of(run));
  if (run.history.at(Columns::mode, row) != static_cast<double>(Mode::shield)) return;
  const Numbers state = run.history.state(row);
  const double radius = (scene.space.has_floor() ? body_radius(scene, state) : kMarkerRadius) + 6;
  QColor glow = scene.theme.shield;
  glow.setAlphaF(0.14F);
  painter.setPen(QPen(scene.theme.shield, 1.5));
  painter.setBrush(glow);
  painter.drawEllipse(scene.pixel(state), radius, radius);
}

void paint_plan_and_contacts(QPainter& painter, const Scene& scene, const Run& run) {
  const auto snapshots = run.history.snapshots_until(scene.session.clock());
  if (snapshots.empty()) return;
  painter.setPen(plan_pen(run.colour(scene.theme)));
  painter.drawPolyline(line_through(scene, snapshots.back().plan));
  if (!scene.space.drawing()) return;

  // Earlier contacts leave a dot, and present ones have a ring.
  QPolygonF dots;
  painter.setPen(QPen(scene.theme.danger, 2));
  painter.setBrush(Qt::NoBrush);
  for (const Snapshot& snapshot : snapshots) {
    for (const Point contact : snapshot.contacts) {
      const QPointF pixel = scene.camera.pixel({contact.x, contact.y, 0});
      if (&snapshot == &snapshots.back()) painter.drawEllipse(pixel, 6, 6);
      const auto near = [&](QPointF dot) { return (dot - pixel).manhattanLength() < 4; };
      if (dots.size() < 300 && std::ranges::none_of(dots, near)) dots << pixel;
    }
  }
  painter.setPen(QPen(scene.theme.danger, 4, Qt::SolidLine, Qt::RoundCap));
  painter.drawPoints(dots);
}

/// How far below the state's point its name begins, in pixels. Above it if that is negative.
double name_offset(const Scene& scene, In state) {
  if (!scene.space.drawing()) return kMarkerRadius;
  Box box;
  MeasuringCanvas canvas(box);
  const Place point = scene.space.place(state);
  box.add(point);
  scene.space.drawing()->draw_body(canvas, state);
  const double below = std::max(kMarkerRadius, scene.camera.scale * (point[1] - box.low[1]));
  const double above = std::max(kMarkerRadius, scene.camera.scale * (box.high[1] - point[1]));
  // It goes below the body, unless the heading's knob is there. It stays near a long body's side.
  if (const auto heading = scene.space.heading()) {
    const double radius = body_radius(scene, state);
    return std::sin(state[*heading]) < -0.5 ? -std::min(radius, 2 * above)
                                            : std::min(radius, 2 * below);
  }
  // The point may be at one end of a long body, like a pole's tip. The name goes past that end.
  return below > 2 * above ? -above : below;
}

void paint_name(QPainter& painter, const Scene& scene, QPointF pixel, double offset,
                const QString& name, const QColor& colour) {
  const QPointF center = pixel + QPointF(0, offset + std::copysign(13.0, offset));
  QRectF plate({}, painter.fontMetrics().size(0, name) + QSize(6, 0));
  plate.moveCenter(center);
  QColor paper = scene.theme.paper;
  paper.setAlphaF(0.75F);
  painter.setPen(Qt::NoPen);
  painter.setBrush(paper);
  painter.drawRoundedRect(plate, 3, 3);
  paint_label(painter, center, name, colour);
}

void paint_names(QPainter& painter, const Scene& scene) {
  const In start = scene.course.start;
  paint_name(painter, scene, scene.pixel(start), name_offset(scene, start), "start",
             scene.theme.soft_ink);
  const Place target = target_place(scene);
  if (!is_point(target)) return;
  // A name that changed sides with a moving target's heading would flicker.
  double offset = has_target_pose(scene) ? name_offset(scene, scene.target()) : 2 * kMarkerRadius;
  if (scene.view.place_moves()) offset = std::abs(offset);
  paint_name(painter, scene, scene.camera.pixel(target), offset, "target", scene.theme.good);
}

}  // namespace

QPolygonF Scene::floor_pixels(QPolygonF points) const {
  const double height = space.dimensions() == 3 ? room.low[2] : 0;
  for (QPointF& point : points) point = camera.pixel({point.x(), point.y(), height});
  return points;
}

double body_radius(const Scene& scene, In state) {
  if (!scene.space.drawing()) return kMarkerRadius;
  Box box;
  MeasuringCanvas canvas(box);
  box.add(scene.space.place(state));
  scene.space.drawing()->draw_body(canvas, state);
  return std::max(kMarkerRadius, scene.camera.scale * std::max(box.side(0), box.side(1)) / 2);
}

void paint_scene(QPainter& painter, const Scene& scene) {
  const Session& session = scene.session;
  painter.setRenderHint(QPainter::Antialiasing);
  scene.view.set_time(scene.time);
  paint_backdrop(painter, scene);
  paint_target_line(painter, scene);
  if (const Drawing* drawing = scene.space.drawing()) {
    PainterCanvas canvas(painter, scene, {scene.theme.soft_ink});
    drawing->draw_surroundings(canvas, scene.target());
  }
  if (scene.space.shows_zones() && (scene.obstacles_moved || !scene.space.drawing())) {
    paint_obstacles(painter, scene);
  }
  scene.view.set_time(0);
  paint_body(painter, scene, scene.course.start, {scene.theme.soft_ink, false});
  scene.view.set_time(scene.time);
  paint_target(painter, scene);

  std::vector<const Run*> back_to_front;
  for (const Run& ghost : session.ghosts()) back_to_front.push_back(&ghost);
  for (const Run& run : session.runs()) back_to_front.push_back(&run);
  std::ranges::stable_partition(back_to_front,
                                [&](auto run) { return run != &session.selected(); });
  for (const Run* run : back_to_front) paint_past(painter, scene, *run);
  paint_way_home(painter, scene);
  paint_names(painter, scene);
  for (const Run* run : back_to_front) {
    paint_halo(painter, scene, *run);
    paint_body(painter, scene, scene.state_of(*run), {run->colour(scene.theme), !run->ghost});
    paint_plan_and_contacts(painter, scene, *run);
  }
  paint_legend(painter, scene);
}

Box scene_extent(const Scene& scene) {
  constexpr std::size_t kLooks = 1000;
  Box box;
  MeasuringCanvas canvas(box);
  const Drawing* drawing = scene.space.drawing();
  if (drawing) drawing->draw_surroundings(canvas, scene.target());
  const auto add_body = [&](In state) {
    box.add(scene.space.place(state));
    if (drawing) drawing->draw_body(canvas, state);
  };
  add_body(scene.course.start);
  if (has_target_pose(scene)) add_body(scene.target());
  box.add(target_place(scene));
  for (const Place& place : target_path(scene)) box.add(place);
  // Without a point to make for, the first way home tells how far the run will go.
  const auto ways = scene.session.selected().history.snapshots_until(0);
  const std::size_t states = scene.course.start.size();
  const In way = ways.empty() || !scene.view.task().formulation() ? In() : ways.front().way_home;
  for (std::size_t i = 0; i < way.size(); i += states) add_body(way.subspan(i, states));
  add_near_limits(box, scene);
  for (const CostZone& zone : scene.course.zones) {
    if (scene.space.shows_zones()) canvas.circle({zone.x, zone.y}, zone.sigma, Ink::obstacle);
  }
  for (const auto* runs : {&scene.session.runs(), &scene.session.ghosts()}) {
    for (const Run& run : *runs) {
      add_body(scene.state_of(run));
      const std::size_t size = run.history.size();
      for (std::size_t row = 0; row < size; row += row < kLooks ? 2 : size / kLooks) {
        box.add(scene.space.place(run.history, row));
      }
    }
  }
  return box;
}

void paint_push(QPainter& painter, const Scene& scene, In pushed_state) {
  const Run& run = scene.session.selected();
  painter.setPen(QPen(scene.theme.ink, 1.5, Qt::DashLine));
  painter.drawLine(scene.pixel(scene.state_of(run)), scene.pixel(pushed_state));
  paint_body(painter, scene, pushed_state, {run.colour(scene.theme), false});
}

}  // namespace calf::gui
