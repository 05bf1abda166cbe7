#include <cmath>

#include "app/report/figure.hpp"
#include "core/text/number_text.hpp"

namespace calf::report {
namespace {

std::string length(double points) {
  return number_text(std::round(points * 100) / 100);
}

std::string attribute(const std::string& name, const std::string& value) {
  return " " + name + "=\"" + value + "\"";
}

std::string colour_text(Colour colour) {
  std::string text = "#";
  for (int shift = 20; shift >= 0; shift -= 4) text += "0123456789abcdef"[(colour >> shift) & 15U];
  return text;
}

std::string paint(const Pen& pen, std::optional<Colour> fill) {
  std::string text =
      attribute("stroke", colour_text(pen.colour)) + attribute("stroke-width", length(pen.width));
  if (fill) text += attribute("fill", colour_text(*fill));
  std::string dashes;
  for (const double dash : pen.dashes) dashes += (dashes.empty() ? "" : " ") + length(dash);
  return dashes.empty() ? text : text + attribute("stroke-dasharray", dashes);
}

std::string element(const Line& line) {
  std::string points;
  for (const Point& point : line.points) {
    points += (points.empty() ? "" : " ") + length(point.x) + "," + length(point.y);
  }
  return (line.fill ? "<polygon" : "<polyline") + attribute("points", points) +
         paint(line.pen, line.fill) + "/>\n";
}

std::string element(const Circle& circle) {
  return "<circle" + attribute("cx", length(circle.center.x)) +
         attribute("cy", length(circle.center.y)) + attribute("r", length(circle.radius)) +
         paint(circle.pen, circle.fill) + "/>\n";
}

std::string element(const Text& text) {
  const std::string place = "translate(" + length(text.at.x) + " " + length(text.at.y) + ")";
  std::string tag = "<text" + attribute("transform", text.upward ? place + " rotate(-90)" : place);
  if (text.align != Align::start) {
    tag += attribute("text-anchor", text.align == Align::middle ? "middle" : "end");
  }
  return tag + attribute("fill", colour_text(text.colour)) + ">" + escaped(text.text) + "</text>\n";
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    if (std::string_view("&<>\"'").find(letter) != std::string_view::npos) {
      safe += "&#" + std::to_string(letter) + ";";
    } else {
      const bool barred_from_xml = static_cast<unsigned char>(letter) < ' ' && letter != '\n';
      safe += barred_from_xml ? ' ' : letter;
    }
  }
  return safe;
}

std::string svg_of(const Figure& figure) {
  const std::string width = length(Figure::kWidth);
  const std::string height = length(figure.height);
  std::string svg = "<svg" + attribute("xmlns", "http://www.w3.org/2000/svg") +
                    attribute("width", width + "pt") + attribute("height", height + "pt") +
                    attribute("viewBox", "0 0 " + width + " " + height) + attribute("role", "img") +
                    attribute("font-family", "Helvetica, Arial, sans-serif") +
                    attribute("font-size", length(Text::kSize)) + attribute("fill", "none") +
                    attribute("stroke-linejoin", "round") + ">\n<title>" + escaped(figure.title) +
                    "</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n";
  for (const auto& shape : figure.shapes) {
    svg += std::visit([](const auto& each) { return element(each); }, shape);
  }
  return svg + "</svg>\n";
}

}  // namespace calf::report
