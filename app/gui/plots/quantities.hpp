// What can be plotted against time, and which of it shares an axis.
#pragma once

#include <QStringList>
#include <map>

#include "app/gui/run/session.hpp"

namespace calf::gui {

struct Quantity {
  QString name;  ///< The title of its plot.
  std::size_t column = 0;
  bool is_signed = false;  ///< So a logarithmic axis cannot show it.
};

inline constexpr const char* kCriticName = "critic Ĵ";
inline constexpr const char* kLyapunovName = "Lyapunov value L";

/// Those that some run of the session has.
std::vector<Quantity> quantities_of(const Session& session);

/// For a plot's own quantity, those that are laid over it. The user's choice is remembered.
class Overlays {
 public:
  /// As many as there are kinds of broken line.
  static constexpr int kMost = 3;

  static Overlays remembered();
  QStringList on(const QString& plot) const;
  void set(const QString& plot, const QString& quantity, bool overlaid);

 private:
  /// That the critic falls, and stays above L, is the method's claim.
  std::map<QString, QStringList> laid_{{kCriticName, {kLyapunovName}}};
};

}  // namespace calf::gui
