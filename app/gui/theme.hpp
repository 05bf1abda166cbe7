#pragma once

#include <QColor>
#include <QFont>
#include <QIcon>
#include <QPalette>

namespace calf::gui {

/// The colours of whatever the window draws for itself.
struct Theme {
  bool dark = false;
  QColor paper;
  QColor ink;
  QColor soft_ink;
  QColor grid;
  QColor danger;
  QColor good;
  QColor shield;  ///< Its steps and its way home. No series has this hue.

  static Theme light();
  static Theme of(const QPalette& palette);

  /// Okabe and Ito's colours, which colour-blind people can tell apart.
  QColor series(std::size_t index) const;

  /// An opaque colour between the paper's, at a `strength` of 0, and `colour`, at 1.
  QColor tint(const QColor& colour, double strength) const;
};

enum class Appearance { system, light, dark };

/// Sets the whole application's palette.
void set_appearance(Appearance appearance);

/// Sized in pixels, so that it is the same on every device that a picture is exported to.
QFont paper_font();

enum class Symbol { run, pause, step, reset, plus, minus, revert, endless, sweep };

/// An icon that follows the palette and is sharp at any scale.
QIcon symbol_icon(Symbol symbol);

/// A chip of a run's colour, hollow for a ghost.
QIcon chip_icon(const QColor& colour, bool hollow = false);

}  // namespace calf::gui
