#include "app/gui/plots/value_axis.hpp"

#include <qcustomplot.h>

namespace calf::gui {
namespace {

/// The signed scale is linear below this power of ten, where a margin is rounding.
constexpr int kLeastPower = -11;
constexpr int kLeastDecades = 3;

/// Ticks at powers of ten, so few that their numbers do not collide.
class DecadeTicker : public QCPAxisTicker {
 protected:
  double getTickStep(const QCPRange& range) override {
    return std::ceil(std::log10(range.upper / range.lower) / mTickCount);
  }
  QVector<double> createTickVector(double step, const QCPRange& range) override {
    QVector<double> ticks;
    const double first = std::floor(std::log10(range.lower) / step);
    for (int i = 0; i <= mTickCount + 1; ++i) ticks << std::pow(10.0, (first + i) * step);
    return ticks;
  }
};

/// Its coordinates count the decades above 10^kLeastPower, with the value's sign.
class SignedDecadeTicker : public QCPAxisTicker {
 protected:
  double getTickStep(const QCPRange& range) override {
    return std::max<double>(kLeastDecades, std::ceil(range.size() / (mTickCount + 0.5)));
  }
  QString getTickLabel(double tick, const QLocale& /*locale*/, QChar /*format*/,
                       int /*precision*/) override {
    if (tick == 0) return "0";
    QString label = tick < 0 ? "-10" : "10";
    for (const QChar sign : QString::number(std::lround(std::abs(tick)) + kLeastPower)) {
      label += sign == '-' ? u'⁻' : u"⁰¹²³⁴⁵⁶⁷⁸⁹"[sign.digitValue()];
    }
    return label;
  }
};

QCPAxisTicker* make_ticker(Scale scale) {
  if (scale == Scale::logarithmic) return new DecadeTicker;
  return scale == Scale::linear ? new QCPAxisTicker : new SignedDecadeTicker;
}

QCPRange value_range(const Panel& panel) {
  constexpr double kLargest = 1e200;  // QCustomPlot ignores ranges far beyond this.
  double low = kLargest;
  double high = -kLargest;
  const auto include = [&](double value) {
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  };
  for (const Curve& curve : panel.curves) std::ranges::for_each(curve.y, include);
  std::ranges::for_each(panel.levels, include);
  // A far limit would flatten the curves.
  const QCPRange near(low - 3 * (high - low), high + 3 * (high - low));
  for (const double limit : panel.limits) {
    if (low <= high && near.contains(limit)) include(limit);
  }
  if (low > high) return panel.scale == Scale::logarithmic ? QCPRange(0.07, 14) : QCPRange(0, 1.1);
  low = height_of(std::max(low, -kLargest), panel.scale);
  high = height_of(std::min(high, kLargest), panel.scale);
  if (panel.scale == Scale::logarithmic) {
    // What lies twelve decades down is rounding, and would flatten the rest.
    low = std::clamp(low, high * 1e-12, high / 10);
    const double slack = std::pow(high / low, 0.07);
    return {low / slack, high * slack};
  }
  if (panel.scale == Scale::signed_logarithmic) high = std::max<double>(high, kLeastDecades);
  const double slack = high - low > 1e-9 * std::abs(high) ? 0.07 * (high - low) : 0.5;
  return {low - slack, high + slack};
}

}  // namespace

double height_of(double value, Scale scale) {
  if (scale != Scale::signed_logarithmic) return value;
  const double linear_below = std::pow(10.0, kLeastPower);
  return std::copysign(std::log10(std::abs(value) + linear_below) - kLeastPower, value);
}

void show_values(QCPAxis& axis, const Panel& panel, int ticks) {
  const bool logarithmic = panel.scale == Scale::logarithmic;
  axis.setScaleType(logarithmic ? QCPAxis::stLogarithmic : QCPAxis::stLinear);
  axis.setTicker(QSharedPointer<QCPAxisTicker>(make_ticker(panel.scale)));
  axis.setNumberFormat(logarithmic ? "eb" : "g");
  axis.setNumberPrecision(logarithmic ? 0 : 5);
  axis.ticker()->setTickCount(ticks);
  axis.setTicks(panel.bands.empty() && panel.excuse.isEmpty());
  axis.setVisible(panel.bands.empty());
  axis.setRange(value_range(panel));
}

}  // namespace calf::gui
