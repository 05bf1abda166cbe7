#include "app/gui/scene/scene_view.hpp"

#include <QMouseEvent>
#include <QPainter>
#include <QScopedValueRollback>

#include "app/gui/scene/legend.hpp"
#include "core/control/problem/scales.hpp"

namespace calf::gui {
namespace {

using Kind = Handle::Kind;

/// Between the edits of a drag in live play.
constexpr std::chrono::milliseconds kDragPeriod{120};

/// States with unlike tolerances, like a gap and a current, each get the length of their axis.
Place stretch_for(const Box& extent, const Space& space, const Task& task) {
  constexpr double kLeastTolerances = 10;
  Place stretch{1, 1, 1};
  if (space.drawing() || space.shows_zones()) return stretch;
  const Vector all = Scales(task).state_tolerance;
  const In tolerance = In(all).first(space.dimensions());
  if (std::ranges::max(tolerance) < 1.5 * std::ranges::min(tolerance)) return stretch;
  const auto side = [&](std::size_t axis) {
    return std::max(extent.side(axis), kLeastTolerances * tolerance[axis]);
  };
  for (std::size_t axis = 1; axis < tolerance.size(); ++axis) stretch[axis] = side(0) / side(axis);
  return stretch;
}

std::optional<QPointF> arrow_direction(int key) {
  if (key == Qt::Key_Left) return QPointF(-1, 0);
  if (key == Qt::Key_Right) return QPointF(1, 0);
  if (key == Qt::Key_Up) return QPointF(0, -1);
  if (key == Qt::Key_Down) return QPointF(0, 1);
  return std::nullopt;
}

}  // namespace

SceneView::SceneView(Session& session) : session_(session), heat_map_(session) {
  setAccessibleName("Scene");
  setFocusPolicy(Qt::StrongFocus);
  setMouseTracking(true);
  setAttribute(Qt::WA_OpaquePaintEvent);
  setMinimumSize(260, 180);
  connect(&drag_timer_, &QTimer::timeout, this, &SceneView::pass_on_drag);
  connect(&session, &Session::rearranged, this, &SceneView::take_new_runs);
  connect(&session, &Session::changed, this, &SceneView::follow_runs);
  connect(&heat_map_, &HeatMap::changed, this, &SceneView::follow_runs);
}

Space SceneView::space() const {
  return {session_.selected().model(), prefer_drawing_};
}

Course SceneView::stored_course() const {
  return Course::of(session_.selected().scenario, session_.plugins());
}

Scene SceneView::scene() const {
  const Course* earlier = session_.earlier_course();
  const Course& course = earlier ? *earlier : course_;
  const Run& run = session_.selected();
  const History& history = run.history;
  report::TaskView& view = earlier ? session_.view_at(session_.clock()) : *run.view;
  const double time =
      history.empty() ? 0 : history.at(Columns::task_time, history.row_at(session_.clock()));
  view.set_time(time);
  return {.session = session_,
          .heat_map = heat_map_,
          .view = view,
          .time = time,
          .space = {view.task().model(), prefer_drawing_},
          .camera = camera_,
          .room = room_,
          .course = course,
          .theme = Theme::of(palette()),
          .trails_by_mode = trails_by_mode_,
          .is_past = earlier != nullptr,
          .obstacles_moved = course.obstacles != stored_course().obstacles};
}

void SceneView::take_new_runs() {
  if (passing_on_) return;
  course_ = stored_course();
  unsetCursor();
  drag_timer_.stop();
  emit gripped(false);
  handle_.reset();
  pressed_at_.reset();
  push_to_.clear();
  if (!arrows_.empty()) steer();
  if (dimensions_ != space().dimensions()) fit();
}

void SceneView::follow_runs() {
  if (session_.runs().empty()) return;
  make_room_for_legend();
  const Scene now = scene();
  const bool solid = dimensions_ == 3;
  if ((fitting_ || solid) && !pressed_at_ && !room_.contains(scene_extent(now))) frame_room();
  if (now.space.has_floor()) {
    const QRectF floor(room_.low[0], room_.low[1], room_.side(0), room_.side(1));
    heat_map_.follow({now.state_of(session_.selected()), *now.space.state_along(0),
                      *now.space.state_along(1),
                      solid ? floor : camera_.level(0).inverted().mapRect(camera_.area)});
  }
  update();
}

void SceneView::make_room_for_legend() {
  const QRectF before = std::exchange(camera_.area, rect());
  camera_.area.setHeight(std::max(height() / 2, height() - legend_height(scene(), fontMetrics())));
  if (camera_.area != before && fitting_ && !pressed_at_) frame_room();
}

void SceneView::frame_room() {
  // Some slack, so that the view seldom has to move while a trail grows.
  room_ = scene_extent(scene());
  if (fitting_) camera_.stretch = stretch_for(room_, space(), *session_.selected().task);
  const auto side = [&](std::size_t axis) { return room_.side(axis) * camera_.stretch[axis]; };
  const double longest = std::max({side(0), side(1), side(2)});
  const double slack = longest > 0 ? 0.08 * longest : 1;
  for (std::size_t axis = 0; axis < std::max<std::size_t>(2, dimensions_); ++axis) {
    const double more = std::max(slack, (0.4 * longest - side(axis)) / 2) / camera_.stretch[axis];
    room_.low[axis] -= more;
    room_.high[axis] += more;
  }
  if (fitting_) camera_.frame(room_, dimensions_ == 3 ? QSizeF(64, 36) : QSizeF(20, 18));
}

void SceneView::fit() {
  if (session_.runs().empty()) return;
  dimensions_ = space().dimensions();
  camera_.look(dimensions_ == 3 ? 0.5 : 0, dimensions_ == 3 ? 0.45 : M_PI_2);
  fitting_ = true;
  frame_room();
  follow_runs();
}

void SceneView::zoom(double factor) {
  fitting_ = false;
  camera_.zoom(factor, camera_.area.center());
  follow_runs();
}

void SceneView::prefer_drawing(bool prefer) {
  prefer_drawing_ = prefer;
  heat_map_.show(heat_map_.kind());
  fit();
}

void SceneView::colour_trails_by_mode(bool by_mode) {
  trails_by_mode_ = by_mode;
  update();
}

void SceneView::push_aside() {
  const Space shown = space();
  const Numbers state = scene().state_of(session_.selected());
  Numbers offset(state.size());
  const double distance = 0.15 * std::max(room_.side(0), room_.side(1));
  if (const auto heading = shown.heading()) {
    offset[*shown.state_along(0)] = -distance * std::sin(state[*heading]);
    offset[*shown.state_along(1)] = distance * std::cos(state[*heading]);
  } else {
    offset[shown.state_along(0).value_or(0)] = distance;
  }
  session_.push(offset);
}

void SceneView::paintEvent(QPaintEvent* /*event*/) {
  if (session_.runs().empty()) return;
  QPainter painter(this);
  const Scene now = scene();
  paint_scene(painter, now);
  paint_handles(painter, now, handle_);
  if (!push_to_.empty()) paint_push(painter, now, push_to_);
  painter.setRenderHint(QPainter::Antialiasing, false);
  painter.setPen(hasFocus() ? palette().highlight().color() : now.theme.grid);
  painter.setBrush(Qt::NoBrush);
  painter.drawRect(rect().adjusted(0, 0, -1, -1));
}

void SceneView::resizeEvent(QResizeEvent* /*event*/) {
  follow_runs();
}

void SceneView::hover(QPointF pixel) {
  handle_ = handle_at(scene(), pixel, handle_);
  if (!std::exchange(hinting_, handle_.has_value()) && !handle_) return;
  setCursor(handle_ ? Qt::OpenHandCursor : Qt::ArrowCursor);
  emit hint(handle_ ? hint_for(scene(), *handle_) : QString());
  update();
}

void SceneView::mousePressEvent(QMouseEvent* event) {
  if (event->button() == Qt::RightButton || pressed_at_) return;
  hover(event->position());
  if (event->button() != Qt::LeftButton) handle_.reset();
  pressed_at_ = mouse_ = event->position();
  dragged_ = false;
  grabbed_ = course_;
  setCursor(Qt::ClosedHandCursor);
  if (!handle_) return;
  emit gripped(true);
  // Another start means another run.
  if (handle_->kind != Kind::start && handle_->kind != Kind::start_heading) {
    drag_timer_.start(kDragPeriod);
  }
  if (handle_->kind == Kind::body) {
    session_.hold(true);
    push_from_ = scene().state_of(session_.selected());
  }
}

void SceneView::mouseMoveEvent(QMouseEvent* event) {
  const QPointF pixel = event->position();
  if (!pressed_at_) return hover(pixel);
  dragged_ = dragged_ || (pixel - *pressed_at_).manhattanLength() > 3;
  if (!dragged_) return;
  if (handle_) {
    drag(pixel, event->modifiers());
  } else if (dimensions_ == 3 && event->buttons() == Qt::LeftButton && !event->modifiers()) {
    camera_.turn(pixel - mouse_);
    if (fitting_) frame_room();
  } else {
    fitting_ = false;
    camera_.pan(pixel - mouse_);
  }
  mouse_ = pixel;
  follow_runs();
}

void SceneView::drag(QPointF pixel, Qt::KeyboardModifiers modifiers) {
  const Drag drag{*pressed_at_, pixel, dimensions_ == 3 && modifiers.testFlag(Qt::ShiftModifier)};
  if (handle_->kind == Kind::body) {
    push_to_ = dragged_state(scene(), push_from_, drag);
  } else {
    course_ = dragged_course(scene(), grabbed_, *handle_, drag);
  }
}

void SceneView::pass_on_drag() {
  if (!session_.live() || !session_.playing() || !session_.has_taken_edits()) return;
  if (course_ == stored_course()) return;
  const QScopedValueRollback passing_on(passing_on_, true);
  emit edited(course_);
}

void SceneView::mouseReleaseEvent(QMouseEvent* event) {
  if (pressed_at_ && event->button() != Qt::RightButton) end_drag(true);
}

void SceneView::end_drag(bool keep) {
  drag_timer_.stop();
  const Course dragged = std::exchange(course_, stored_course());
  const Course after = keep ? dragged : grabbed_;
  Numbers offset = std::exchange(push_to_, {});
  pressed_at_.reset();
  setCursor(handle_ ? Qt::OpenHandCursor : Qt::ArrowCursor);
  if (keep && !offset.empty()) {
    std::ranges::transform(offset, push_from_, offset.begin(), std::minus());
    session_.push(offset);
  }
  session_.hold(false);
  if (after != course_) emit edited(after);
  emit gripped(false);
}

void SceneView::mouseDoubleClickEvent(QMouseEvent* /*event*/) {
  if (!handle_) fit();
}

void SceneView::wheelEvent(QWheelEvent* event) {
  if (pressed_at_) return;
  fitting_ = false;
  camera_.zoom(std::pow(1.2, event->angleDelta().y() / 120.0), event->position());
  follow_runs();
}

void SceneView::keyPressEvent(QKeyEvent* event) {
  if (event->key() == Qt::Key_Escape && pressed_at_) return end_drag(false);
  const bool deletes = event->key() == Qt::Key_Delete || event->key() == Qt::Key_Backspace;
  if (deletes && handle_ && !pressed_at_) return emit edited(course_without(course_, *handle_));
  const std::optional<QPointF> direction = arrow_direction(event->key());
  if (!direction) return QWidget::keyPressEvent(event);
  const bool shifted = event->modifiers().testFlag(Qt::ShiftModifier);
  if (session_.steerable() && !shifted) {
    if (event->isAutoRepeat()) return;
    arrows_.insert(event->key());
    return steer();
  }
  if (dimensions_ == 3 && !shifted) {
    camera_.turn(15 * *direction);
  } else {
    fitting_ = false;
    camera_.pan(-30 * *direction);
  }
  follow_runs();
}

void SceneView::keyReleaseEvent(QKeyEvent* event) {
  if (!event->isAutoRepeat() && arrows_.remove(event->key())) return steer();
  QWidget::keyReleaseEvent(event);
}

void SceneView::focusOutEvent(QFocusEvent* event) {
  // The release of a key would go elsewhere, and leave the robot driving.
  if (!std::exchange(arrows_, {}).empty()) steer();
  QWidget::focusOutEvent(event);
}

void SceneView::leaveEvent(QEvent* /*event*/) {
  constexpr double kFarAway = -1e9;
  if (!pressed_at_) hover({kFarAway, kFarAway});
}

void SceneView::steer() {
  QPointF sum;
  for (const int key : std::as_const(arrows_)) sum += *arrow_direction(key);
  // Up drives the first action, and left the second: for the robot, forwards and anticlockwise.
  Numbers axes{0 - sum.y(), 0 - sum.x()};
  const std::size_t actions = session_.selected().model().action_size();
  if (actions == 1) axes[0] = std::clamp(axes[0] + axes[1], -1.0, 1.0);
  axes.resize(actions);
  session_.steer(axes);
}

}  // namespace calf::gui
