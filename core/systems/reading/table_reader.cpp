#include "core/systems/reading/table_reader.hpp"

namespace calf::systems {
namespace {

constexpr std::string_view kExample = "[[0, 1], [6, 3]]";

void read_points(const Sections& file, const Node& list, const std::string& key,
                 TableTerms& table) {
  const ValueReader reader = file.scope.reader(key);
  if (!list.is_scalar() && list.children.empty()) {
    return file.refuse(list, key,
                       "this table is empty; write points like " + std::string(kExample));
  }
  if (!reader.expect(list, Node::Kind::list, "points, like " + std::string(kExample))) return;
  if (list.children.size() > kMostTypedPoints) {
    return file.refuse(list, key,
                       "this table is too large: the limit is " + std::to_string(kMostTypedPoints) +
                           " points; thin it out, or put it in a CSV file and write {file: NAME}");
  }
  for (const Node& point : list.children) {
    if (!point.is_list() || point.children.size() != 2) {
      if (point.is_list() && reader.refuse_decimal_commas(point)) return;
      return file.refuse(point, key,
                         "a point is two numbers; write points like " + std::string(kExample));
    }
    table.x.push_back(file.scope.read_bound(point.children[0], key));
    table.y.push_back(file.scope.read_bound(point.children[1], key));
    table.places.push_back(point.place);
  }
}

}  // namespace

void read_tables(const Sections& file) {
  const Node tables = file.section("tables", kMostTables, "{name: " + std::string(kExample) + "}");
  for (const Node& entry : tables.children) {
    const std::string key = "tables." + entry.key;
    file.system.places[key] = entry.place;
    file.scope.declare(entry.key, entry, key, "a table");
    TableTerms& table = file.system.tables.emplace_back(TableTerms{entry.key});
    read_points(file, entry, key, table);
  }
  // Only now, since a table's points cannot use another table.
  for (std::size_t index = 0; index < tables.children.size(); ++index) {
    file.scope.define(tables.children[index].key, {.table = index});
  }
}

}  // namespace calf::systems
