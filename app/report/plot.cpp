#include "app/report/plot.hpp"

#include "app/report/palette.hpp"
#include "app/report/round_numbers.hpp"
#include "app/report/ticks.hpp"
#include "app/report/wording.hpp"

namespace calf::report {
namespace {

constexpr double kLetterWidth = 0.58 * Text::kSize;
constexpr double kMostDecades = 12;
constexpr double kLargest = 1e300;
constexpr Colour kGrid = 0xe6e6e6;
constexpr Colour kFrame = 0x777777;

Numbers multiples(double step, double low, double high) {
  Numbers values;
  const auto last = static_cast<std::int64_t>(std::floor(high / step + 1e-9));
  for (auto i = static_cast<std::int64_t>(std::ceil(low / step - 1e-9)); i <= last; ++i) {
    values.push_back(static_cast<double>(i) * step);
  }
  return values;
}

/// Of its grid, if their labels are short.
int columns_of(const Rectangle& frame) {
  return std::max(3, static_cast<int>(frame.width / 22));
}

}  // namespace

void Scale::include(double value) {
  if (!(std::abs(value) < kLargest) || (logarithmic_ && value < 1 / kLargest)) return;
  if (logarithmic_) value = std::log10(value);
  low_ = std::min(low_, value);
  high_ = std::max(high_, value);
}

void Scale::settle(double spare) {
  if (empty()) low_ = high_ = 0;
  if (logarithmic_) low_ = std::max(low_, high_ - kMostDecades);
  const double size = std::max(std::abs(low_), std::abs(high_));
  // Less than this is rounding noise. On a map it is far less than a share of the coordinates.
  const double flat = std::clamp(1e-4, 1e-11 * size, 1e-4 * size);
  if (logarithmic_) {
    widen_to(1);
  } else if (size < 1 / kLargest) {
    widen_to(2);
  } else if (span() < flat) {
    widen_to(std::clamp(2.0, 1e-8 * size, size / 5));
  }
  widen_to(span() * (1 + 2 * spare));
}

void Scale::widen_to(double span) {
  const double more = std::max(0.0, span - this->span()) / 2;
  low_ -= more;
  high_ += more;
}

double Scale::place(double value) const {
  if (logarithmic_) value = value > 0 ? std::log10(value) : low_;
  return std::clamp((value - low_) / span(), 0.0, 1.0);
}

Numbers Scale::ticks(double count, bool whole) const {
  if (logarithmic_) return logarithmic_ticks(count);
  return multiples(std::max(whole ? 1.0 : 0.0, round_step(span() / count)), low_, high_);
}

Numbers Scale::logarithmic_ticks(double count) const {
  Numbers values;
  const bool between_decades = span() < 2 || 3 * span() <= count;
  for (const double decade : multiples(std::ceil(span() / count), low_ - 1, high_)) {
    for (const double factor : between_decades ? Numbers{1, 2, 5} : Numbers{1}) {
      const double exponent = decade + std::log10(factor);
      if (exponent >= low_ && exponent <= high_) values.push_back(factor * std::pow(10, decade));
    }
  }
  return values;
}

Panel::Panel(Figure& figure, Rectangle frame, Axis x, Axis y, const std::string& title)
    : figure_(figure), frame_(frame), x_(std::move(x)), y_(std::move(y)) {
  draw_x_axis();
  if (!y_.label.empty()) draw_y_axis();
  figure_.shapes.emplace_back(Line{{{frame.left, frame.top},
                                    {frame.left, frame.bottom()},
                                    {frame.right(), frame.bottom()},
                                    {frame.right(), frame.top},
                                    {frame.left, frame.top}},
                                   {kFrame, 0.5}});
  if (!title.empty()) draw_title(title);
}

void Panel::draw_x_axis() {
  const auto collide = [&](const Ticks::Mark& left, const Ticks::Mark& right) {
    return at({right.value, 1}).x - at({left.value, 1}).x <
           (text_width(left.label) + text_width(right.label)) / 2 + 4;
  };
  Ticks ticks;
  for (int count = columns_of(frame_); count >= 3; --count) {
    ticks = ticks_of(x_, count);
    if (std::ranges::adjacent_find(ticks.marks, collide) == ticks.marks.end()) break;
  }
  const Ticks::Mark* labelled = nullptr;
  for (const Ticks::Mark& mark : ticks.marks) {
    const double x = at({mark.value, 1}).x;
    figure_.shapes.emplace_back(Line{{{x, frame_.top}, {x, frame_.bottom()}}, {kGrid, 0.4}});
    if (labelled && collide(*labelled, mark)) continue;
    labelled = &mark;
    figure_.shapes.emplace_back(Text{{x, frame_.bottom() + 9.5}, mark.label, Align::middle});
  }
  figure_.shapes.emplace_back(
      Text{{frame_.left + frame_.width / 2, frame_.bottom() + 20}, ticks.title, Align::middle});
}

void Panel::draw_y_axis() {
  // A square frame is a map's, whose grid should be square too. Others stand in columns, where the
  // titles line up.
  const bool is_square = frame_.height == frame_.width;
  const Ticks ticks = ticks_of(y_, is_square ? columns_of(frame_) : frame_.height / 16);
  double widest = is_square ? 0 : text_width("−0.00");
  for (const auto& [value, label] : ticks.marks) {
    const double y = at({1, value}).y;
    figure_.shapes.emplace_back(Line{{{frame_.left, y}, {frame_.right(), y}}, {kGrid, 0.4}});
    figure_.shapes.emplace_back(Text{{frame_.left - 3, y + 2.6}, label, Align::end});
    widest = std::max(widest, text_width(label));
  }
  figure_.shapes.emplace_back(
      Text{{frame_.left - std::min(widest + 9, 38.0), frame_.top + frame_.height / 2},
           ticks.title,
           Align::middle,
           true});
}

/// A title that is too long takes two lines, broken between two of its swept keys.
void Panel::draw_title(const std::string& title) {
  const auto room = static_cast<std::size_t>((frame_.width + 10) / kLetterWidth);
  const auto draw = [&](const std::string& line, double rise) {
    figure_.shapes.emplace_back(Text{
        {frame_.left + frame_.width / 2, frame_.top - rise}, shortened(line, room), Align::middle});
  };
  const std::size_t next_key = title.find(" = ", std::max(title.size() / 2, title.find(" = ") + 1));
  const std::size_t comma = title.rfind(", ", std::min(next_key, title.rfind(" = ")));
  if (letter_count(title) <= room || comma == std::string::npos) return draw(title, 4);
  draw(title.substr(0, comma + 1), 13);
  draw(title.substr(comma + 2), 4);
}

Point Panel::at(Point data) const {
  return {frame_.left + x_.scale.place(data.x) * frame_.width,
          frame_.bottom() - y_.scale.place(data.y) * frame_.height};
}

void Panel::curve(const std::vector<Point>& data, const Pen& pen) {
  std::vector<Point> points;
  const auto end_stretch = [&] {
    if (points.size() == 1)
      figure_.shapes.emplace_back(Circle{points[0], pen.width, {pen.colour}, pen.colour});
    if (points.size() > 1) figure_.shapes.emplace_back(Line{points, pen});
    points.clear();
  };
  for (const Point& each : data) {
    if (std::isnan(each.x) || std::isnan(each.y)) {
      end_stretch();
      continue;
    }
    const Point point = at(each);
    const bool unseen =
        !points.empty() && std::hypot(point.x - points.back().x, point.y - points.back().y) < 0.4;
    // A curve that falls below a logarithmic axis leaves the frame, and does not run along it.
    const bool below = point.y == frame_.bottom();
    if (below ? !points.empty() : !unseen) points.push_back(point);
    if (below) end_stretch();
  }
  end_stretch();
}

std::vector<Rectangle> add_grid(Figure& figure, std::size_t count, std::size_t columns,
                                double frame_height, const Padding& padding, double indent) {
  const double pitch = (Figure::kWidth - indent) / static_cast<double>(columns);
  std::vector<Rectangle> frames;
  for (std::size_t i = 0; i < count; ++i) {
    if (i % columns == 0) figure.height += std::ceil(padding.top + frame_height + padding.bottom);
    frames.push_back({indent + static_cast<double>(i % columns) * pitch + padding.left,
                      figure.height - padding.bottom - frame_height,
                      pitch - padding.left - padding.right, frame_height});
  }
  return frames;
}

Pen pen_of(std::size_t agent) {
  // Only the first is solid, so that curves which coincide show through each other.
  const std::array<Numbers, 5> dashes{{{}, {5, 1.5}, {2.5, 1.2}, {6, 1.2, 1.2, 1.2}, {9, 2}}};
  return {agent_colour(agent), 1.1, dashes[agent % dashes.size()]};
}

std::vector<LegendEntry> agent_legend(const std::vector<std::string>& names) {
  std::vector<LegendEntry> entries;
  entries.reserve(names.size());
  for (const std::string& name : names) entries.push_back({name, pen_of(entries.size())});
  return entries;
}

void add_legend(Figure& figure, const std::vector<LegendEntry>& entries) {
  constexpr double kIndent = Padding{}.left;
  double x = Figure::kWidth;
  for (const LegendEntry& entry : entries) {
    const std::string name = shortened(entry.name, 80);
    const double width = 22 + text_width(name);
    if (x + width > Figure::kWidth) {
      x = kIndent;
      figure.height += 12;
    }
    const double y = figure.height - 4;
    figure.shapes.emplace_back(Line{{{x, y}, {x + 18, y}}, entry.pen});
    figure.shapes.emplace_back(Text{{x + 22, y + 2.6}, name});
    x += width + 10;
  }
}

double text_width(const std::string& text) {
  return static_cast<double>(letter_count(text)) * kLetterWidth;
}

}  // namespace calf::report
