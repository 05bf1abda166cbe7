// The input is a scenario file. A last line such as `#seed=3` is also an override.
#include "core/yaml/values.hpp"
#include "tests/core/scenario/reading.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace calf::test {
namespace {

void check_study(ScenarioDocument document) {
  std::optional<Study> study;
  if (!accepts([&] { study.emplace(document, probes()); })) return;
  require(repeats_itself(*study), "the resolved text repeats the study");

  // An edit makes the document write itself anew.
  document.set("version", "1", Editor::form);
  document.drop_unused_parameters(probes());
  document.move_to("/lab/s.yaml", probes());
  require(study_of(document.text()).resolved_text() == Study(document, probes()).resolved_text(),
          "an edited document reads back the same");
}

void check_fields(std::string_view typed) {
  for (const Parameter& parameter : probes().find(PluginKind::agent, "probe")->info.parameters) {
    const ParsedValue parsed = parse_value(typed, parameter);
    require(parsed.value.has_value() == parsed.problem.empty(), "a field has a value or a problem");
  }
}

void check(std::string_view bytes) {
  const std::string_view last_line = bytes.substr(bytes.rfind('#') + 1);
  const std::size_t sign = last_line.find('=');
  ScenarioDocument document;
  if (accepts([&] { document = document_of(bytes); })) check_study(document);
  if (sign == std::string_view::npos) return;
  check_fields(last_line.substr(sign + 1));
  if (accepts([&] { document.set(last_line.substr(0, sign), last_line.substr(sign + 1)); })) {
    check_study(document);
  }
}

}  // namespace
}  // namespace calf::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  calf::test::check(calf::test::bytes_of(data, size));
  return 0;
}
