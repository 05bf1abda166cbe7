#pragma once

#include <array>

#include "app/gui/plots/figure.hpp"
#include "app/gui/plots/quantities.hpp"

namespace calf::gui {

enum class Page { overview, states, actions, noise, margins, learning, promise };
inline constexpr std::array kPageNames{"Overview", "States",   "Actions", "Noise",
                                       "Margins",  "Learning", "Promise"};

struct PageView {
  Page page = Page::overview;
  Theme theme;
  bool logarithmic = true;       ///< For the critic, the Lyapunov value and the margins.
  std::optional<Interval> zoom;  ///< Of the x axis. Without one, it shows all that has happened.
  std::optional<double> cursor;  ///< Where values are read.
  int resolution = 500;          ///< Into how many steps the x axis is thinned.
  Overlays overlays;
};

/// A page of the session's plots.
Figure make_figure(const Session& session, const PageView& view);

}  // namespace calf::gui
