#pragma once

#include <QElapsedTimer>
#include <QImage>
#include <QObject>

#include "app/gui/run/session.hpp"
#include "app/gui/scene/camera.hpp"

namespace calf::gui {

/// The selected run's critic or Lyapunov function over the scene's floor, with the other states
/// as they are at the instant on show.
class HeatMap : public QObject {
  Q_OBJECT

 public:
  enum class Kind { none, critic, lyapunov };
  static constexpr int kBands = 14;

  /// The states to map.
  struct Slice {
    Numbers state;
    std::size_t across = 0;  ///< The two states that vary.
    std::size_t along = 1;
    QRectF region;
    bool operator==(const Slice&) const = default;
  };

  struct Picture {
    Slice slice;
    QImage bands;  ///< Indexed, by the logarithm of the value. Row 0 is at the region's least y.
    double low = 0;
    double high = 0;
    double here = 0;  ///< At the slice's own state.
  };

  explicit HeatMap(Session& session);

  void show(Kind kind);
  Kind kind() const { return kind_; }

  /// Call at each frame. It brings the picture up to date a few times a second.
  void follow(const Slice& slice);

  /// Null until there is one.
  const Picture* picture() const { return picture_ ? &*picture_ : nullptr; }
  static QList<QRgb> band_colours(const Theme& theme);

 signals:
  void changed();

 private:
  void forget();
  void refresh();
  void accept(int request, Picture picture, double seconds_per_cell);

  Session& session_;
  Kind kind_ = Kind::none;
  std::optional<Picture> picture_;
  Slice wanted_;
  double wanted_edge_ = 0;  ///< The critic learns as the run goes on.
  bool stale_ = false;
  int request_ = 0;
  bool waiting_ = false;
  double seconds_per_cell_ = 0;
  QTimer pause_;
};

}  // namespace calf::gui
