#include "core/systems/reading/table_reader.hpp"

#include "core/systems/reading/csv_table.hpp"
#include "core/systems/table_faults.hpp"
#include "core/text/typed_number.hpp"
#include "core/text/words.hpp"
#include "core/yaml/input_caps.hpp"

namespace calf::systems {
namespace {

constexpr std::string_view kExample = "[[0, 1], [6, 3]]";

class TableReader {
 public:
  TableReader(const Sections& file, const Node& entry, const TableFileReader& read_file)
      : file_(file), entry_(entry), read_file_(read_file) {}

  TableTerms read() && {
    file_.system.places[key_] = entry_.place;
    entry_.is_map() ? read_map() : read_points(entry_);
    return std::move(table_);
  }

 private:
  /// Which of `choices` a key of the map has, if it is there.
  std::optional<std::size_t> choice_in(const Node& map, const std::string& key,
                                       const Names& choices) {
    const Node* node = map.find(key);
    const Parameter parameter{.type = Type::choice, .choices = choices};
    const auto name = node ? reader_.under(key).value(*node, parameter) : std::nullopt;
    if (!name) return std::nullopt;
    return std::ranges::find(choices, std::get<std::string>(*name)) - choices.begin();
  }

  void read_map() {
    const Node map =
        file_.details(entry_, key_, {"points", "file", "columns", "decimal", "between"});
    table_.between = static_cast<expressions::Between>(
        choice_in(map, "between", {"lines", "steps", "smooth"}).value_or(0));
    const Node* points = map.find("points");
    const Node* name = map.find("file");
    if (points && !name && !map.find("columns") && !map.find("decimal"))
      return read_points(*points);
    if (points || !name) {
      reader_.refuse(entry_, "a table has either `points`, like " + std::string(kExample) +
                                 ", or a CSV `file` and its `columns`; write one of the two");
      return;
    }
    const std::size_t before = file_.scope.problems().count();
    CsvChoice choice;
    if (const Node* columns = map.find("columns")) choice.columns = columns_in(*columns);
    if (const auto mark = choice_in(map, "decimal", {"point", "comma"})) {
      choice.decimal_mark = *mark == 0 ? '.' : ',';
    }
    const std::optional<std::string> written = reader_.under("file").text(*name);
    if (written && file_.scope.problems().count() == before) read_csv(*name, *written, choice);
  }

  std::array<CsvColumn, 2> columns_in(const Node& list) {
    std::array<CsvColumn, 2> columns;
    const ValueReader reader = reader_.under("columns");
    if (!list.is_list() || list.children.size() != 2 || is_nested(list)) {
      reader.refuse(list,
                    "a table has two columns; write their headings or their numbers, like [1, 2]");
      return columns;
    }
    for (const std::size_t i : {0, 1}) {
      const Node& node = list.children[i];
      const auto place = node.quoted ? std::nullopt : read_exact_count(node.text);
      if (place == 0 || trimmed(node.text).empty()) {
        reader.refuse(node, "there is no such column; write its heading, or its number from 1");
      }
      columns[i] = place ? CsvColumn(*place - 1) : CsvColumn(std::string(trimmed(node.text)));
    }
    return columns;
  }

  const std::string& bytes_of(const std::string& written) {
    std::vector<TableFile>& files = file_.system.table_files;
    TableFile read = read_file_(written);
    const auto known = std::ranges::find(files, read.copy, &TableFile::copy);
    return known != files.end() ? known->bytes : files.emplace_back(std::move(read)).bytes;
  }

  void read_csv(const Node& name, const std::string& written, const CsvChoice& choice) {
    const std::string shown = excerpt(written, caps::kPathShown);
    try {
      CsvPoints points = read_csv_table(bytes_of(written), choice);
      table_.fixed =
          std::make_shared<expressions::Table>(std::move(points.x), points.y, table_.between);
      if (!table_.fixed->is_finite()) throw CsvFault(0, std::string(kTooSteep));
    } catch (const CsvFault& fault) {
      reader_.refuse(name, Problem{shown, fault.line, "", fault.what()}.text());
    } catch (const std::runtime_error& error) {
      reader_.refuse(name, shown + ": " + error.what());
    }
  }

  void read_points(const Node& list) {
    const std::string remedy = "write points like " + std::string(kExample);
    if (list.is_scalar()) {
      return file_.refuse(list, key_, "this is no table; " + remedy + ", or {file: prices.csv}");
    }
    if (list.children.empty()) return file_.refuse(list, key_, "this table is empty; " + remedy);
    if (list.children.size() > kMostTypedPoints) {
      return file_.refuse(list, key_, too_large(kMostTypedPoints) + ", or put it in a CSV file");
    }
    for (const Node& point : list.children) {
      if (!point.is_list() || point.children.size() != 2) {
        if (point.is_list() && reader_.refuse_decimal_commas(point)) return;
        return file_.refuse(point, key_, "a point is two numbers; " + remedy);
      }
      table_.x.push_back(file_.scope.read_bound(point.children[0], key_));
      table_.y.push_back(file_.scope.read_bound(point.children[1], key_));
      table_.places.push_back(point.place);
    }
  }

  const Sections& file_;
  const Node& entry_;
  const TableFileReader& read_file_;
  std::string key_ = "tables." + entry_.key;
  ValueReader reader_ = file_.scope.reader(key_);
  TableTerms table_{entry_.key};
};

}  // namespace

void read_tables(const Sections& file, const TableFileReader& read_file) {
  const Node tables = file.section("tables", kMostTables, "{name: " + std::string(kExample) + "}");
  for (const Node& entry : tables.children) {
    file.scope.declare(entry.key, entry, "tables." + entry.key, "a table");
    file.system.tables.push_back(TableReader(file, entry, read_file).read());
  }
  // Only now, since a table's points cannot use another table.
  for (std::size_t index = 0; index < tables.children.size(); ++index) {
    file.scope.define(tables.children[index].key, {.table = index});
  }
}

}  // namespace calf::systems
