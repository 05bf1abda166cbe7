#include "app/gui/scene/course_menu.hpp"

#include <QMenu>

#include "app/gui/scene/obstacle_shapes.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/report/round_numbers.hpp"
#include "core/scenario/keys.hpp"

namespace calf::gui {
namespace {

constexpr std::array<std::pair<const char*, std::optional<Obstacle>>, 4> kPieces{
    {{"Add a &Wall", Obstacle::wall},
     {"Add a &Box", Obstacle::box},
     {"Add a &Disc", Obstacle::disc},
     {"Add a Cost &Zone", std::nullopt}}};

bool has_position(const ModelInfo& model) {
  return state_with_role(model, Role::x) && state_with_role(model, Role::y);
}

QPointF position_in(In state, const ModelInfo& model) {
  return {state[*state_with_role(model, Role::x)], state[*state_with_role(model, Role::y)]};
}

}  // namespace

CourseMenu::CourseMenu(SceneView& view) : QObject(&view), view_(view) {
  for (const auto& [text, kind] : kPieces) {
    connect(actions_.emplace_back(new QAction(text, this)), &QAction::triggered, this,
            [this, kind = kind] { add(kind); });
  }
  view.setContextMenuPolicy(Qt::CustomContextMenu);
  connect(&view, &QWidget::customContextMenuRequested, this, &CourseMenu::pop_up);
}

void CourseMenu::refresh() {
  const Scene scene = view_.scene();
  for (int i = 0; i < actions_.size(); ++i) {
    const std::optional<Obstacle> kind = kPieces[i].second;
    actions_[i]->setEnabled(has_position(scene.session.selected().model().info()) &&
                            (!kind || scene.course.obstacles.contains(*kind)));
  }
}

void CourseMenu::pop_up(QPoint pixel) {
  const Scene scene = view_.scene();
  QMenu menu(&view_);
  const std::optional<Handle> handle = handle_at(scene, pixel, std::nullopt);
  if (handle && (handle->is_of_obstacle() || handle->is_of_zone())) {
    menu.addAction("&Remove", this,
                   [&] { emit view_.edited(course_without(scene.course, *handle)); });
  }
  menu.addActions(actions_);
  menu.addSeparator();
  menu.addActions(view_.actions());
  if (scene.space.shows_zones() && scene.space.dimensions() == 2) {
    const Place place = scene.camera.place(pixel);
    clicked_ = QPointF(place[0], place[1]);
  }
  menu.exec(view_.mapToGlobal(pixel));
  clicked_.reset();
}

/// Halfway, or else the nearest place beside the way that hides nothing.
QPointF CourseMenu::free_place(double size) const {
  constexpr int kTries = 12;
  const Scene scene = view_.scene();
  const ModelInfo& model = scene.session.selected().model().info();
  const QLineF way(position_in(scene.course.start, model), position_in(scene.target(), model));
  const QPointF aside =
      way.length() > 0 ? QPointF(-way.dy(), way.dx()) / way.length() : QPointF(0, 1);
  for (int i = 0; i < kTries; ++i) {
    const int steps = (i % 2 == 0 ? -1 : 1) * ((i + 1) / 2);
    const QPointF place = way.center() + 1.5 * size * steps * aside;
    if (!handle_at(scene, scene.camera.pixel({place.x(), place.y(), 0}), std::nullopt))
      return place;
  }
  return way.center();
}

void CourseMenu::add(std::optional<Obstacle> kind) {
  const Scene scene = view_.scene();
  const double size = report::round_step(std::min(scene.room.side(0), scene.room.side(1)) / 12);
  const QPointF place = clicked_ ? *clicked_ : free_place(size);
  const double resolution = 1 / scene.camera.scale;
  Course course = view_.stored_course();
  if (kind) {
    course.obstacles[*kind].push_back(new_obstacle(*kind, place, size, resolution));
  } else {
    const Settings usual(zone_parameters());
    course.zones.push_back({tidy(place.x(), resolution), tidy(place.y(), resolution),
                            usual.real("sigma"), usual.real("peak")});
  }
  emit view_.edited(course);
}

}  // namespace calf::gui
