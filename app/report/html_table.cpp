#include <array>

#include "app/report/figure.hpp"
#include "app/report/table.hpp"

namespace calf::report {
namespace {

std::string html_row(const std::string& tag, const Row& cells) {
  constexpr std::array kClasses{"", "name", "alarm", "found", "quiet"};
  std::string html = "<tr>";
  for (const Cell& cell : cells) {
    html += "<" + tag;
    if (cell.style != Cell::plain) html += std::string(" class=\"") + kClasses[cell.style] + "\"";
    const bool is_absent = cell.text == "-" && cell.style != Cell::name;
    html += ">" + (is_absent ? "–" : escaped(cell.text)) + "</" + tag + ">";
  }
  return html + "</tr>\n";
}

}  // namespace

std::string html_of(const Table& table) {
  std::string html =
      "<div class=\"wide\"><table><thead>" + html_row("th", table.header) + "</thead><tbody>\n";
  for (const Table::Block& block : table.blocks) {
    if (!block.heading.empty()) {
      html += "<tr><th class=\"group\" colspan=\"" + std::to_string(table.header.size()) + "\">" +
              escaped(block.heading) + "</th></tr>\n";
    }
    for (const Row& row : block.rows) html += html_row("td", row);
  }
  html += "</tbody></table></div>\n";
  for (const std::string& omission : table.omissions)
    html += "<p class=\"note\">" + escaped(omission) + "</p>\n";
  return html;
}

}  // namespace calf::report
