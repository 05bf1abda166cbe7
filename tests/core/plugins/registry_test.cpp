#include <QTemporaryDir>
#include <QTest>
#include <fstream>
#include <sstream>

#include "tests/support/lab.hpp"

namespace calf {
namespace {

namespace fs = std::filesystem;

struct Declared : NoisePlugin {
  explicit Declared(PluginInfo given) : declared(std::move(given)) {}
  PluginInfo info() const override { return declared; }
  std::unique_ptr<Noise> make_noise(const Settings& /*settings*/, std::size_t /*size*/,
                                    std::uint64_t /*seed*/) const override {
    return nullptr;
  }
  PluginInfo declared;
};

/// Why the registry refuses the declaration, or nothing.
QString refusal_of(const std::string& name, const std::vector<Parameter>& parameters = {}) {
  const Declared factory({name, "", parameters});
  PluginRegistry registry;
  return registry.add(factory) ? "" : QString::fromStdString(registry.failures().at(0).reason);
}

QString reason_for(const PluginRegistry& registry, const std::string& file_name) {
  for (const PluginFailure& failure : registry.failures()) {
    if (failure.file.filename() == file_name) return QString::fromStdString(failure.reason);
  }
  return "no failure";
}

fs::path built(const std::string& relative) {
  return test::plugins().searched_folders().front().parent_path() / relative;
}

}  // namespace

class RegistryTest : public QObject {
  Q_OBJECT

 private slots:
  void init() {
    temporary_.emplace(QDir::tempPath() + "/plugins é XXXXXX");
    folder_ = temporary_->path().toStdString();
    qunsetenv("CALFLAB_PLUGIN_PATH");
  }

  void each_bad_library_is_reported_and_the_rest_load() {
    fs::copy(built("broken"), folder_);
    fs::copy(built("examples/telegraph.so"), folder_);
    fs::copy(built("examples/telegraph.so"), folder_ / "twin.so");
    fs::copy(built("examples/pendulum.so"), folder_ / "cut.so");
    fs::resize_file(folder_ / "cut.so", fs::file_size(folder_ / "cut.so") / 2);
    fs::create_directory(folder_ / "folder.so");
    fs::create_symlink("nowhere", folder_ / "dangling.so");
    std::ofstream(folder_ / "empty.so").flush();
    std::ofstream(folder_ / "text.so") << "Not a library.";
    std::ofstream(folder_ / "notes.txt") << "Not looked at.";

    PluginRegistry registry;
    registry.load_folder(folder_);
    const std::map<std::string, QString> expected{
        {"cut.so", "is not a plugin"},
        {"dangling.so", "is not a file"},
        {"empty.so", "is not a plugin"},
        {"folder.so", "is not a file"},
        {"missing_symbol.so", "undefined symbol"},
        {"no_entry.so", "no entry point"},
        {"no_kind.so", "no EnvironmentPlugin"},
        {"other_version.so", "org.calflab.Plugin/999, and this lab needs org.calflab.Plugin/1"},
        {"plain_library.so", "is not a plugin"},
        {"text.so", "is not a plugin"},
        {"throwing.so", "no licence server"},
        {"twin.so", "'telegraph' is taken by " + temporary_->filePath("telegraph.so")}};
    for (const auto& [file, part] : expected) {
      const QString reason = reason_for(registry, file);
      QVERIFY2(reason.contains(part), qPrintable(file.c_str() + (": " + reason)));
    }
    QCOMPARE(registry.failures().size(), expected.size());
    QCOMPARE(registry.plugins().size(), 1U);
    QVERIFY(registry.find(PluginKind::noise, "telegraph"));
  }

  void a_qt_plugin_of_an_earlier_release_loads() {
    PluginRegistry registry;
    registry.load_folder(built("qt"));
    const LoadedPlugin* pendulum = registry.find(PluginKind::environment, "pendulum");
    QVERIFY(pendulum);
    const auto& factory = dynamic_cast<const EnvironmentPlugin&>(*pendulum->factory);
    QCOMPARE(factory.make_model(Settings(pendulum->info.parameters))->state_size(), 2U);
  }

  void a_library_that_is_cut_anywhere_is_refused() {
    const std::uintmax_t size = fs::file_size(built("examples/telegraph.so"));
    fs::copy(built("examples/telegraph.so"), folder_ / "cut.so");
    for (std::uintmax_t left = size - 1; left > 0; left = left * 7 / 8) {
      fs::resize_file(folder_ / "cut.so", left);
      QVERIFY(!PluginRegistry().load_file(folder_ / "cut.so"));
    }
  }

  void another_interface_is_refused() {
    std::stringstream whole;
    whole << std::ifstream(built("examples/telegraph.so"), std::ios::binary).rdbuf();
    std::string bytes = whole.str();
    bytes.replace(bytes.find("Plugin/1"), 8, "Plugin/2");
    std::ofstream(folder_ / "next.so", std::ios::binary) << bytes;
    PluginRegistry registry;
    registry.load_folder(folder_);
    QVERIFY(reason_for(registry, "next.so").contains("Plugin/2, and this lab needs"));
  }

  void a_plugin_that_was_not_built_says_why() {
    std::ofstream(folder_ / "absent.missing") << "Install libabsent-dev.\n";
    std::ofstream(folder_ / "telegraph.missing") << "Left from an earlier build.\n";
    fs::copy(built("examples/telegraph.so"), folder_);
    PluginRegistry registry;
    registry.load_folder(folder_);
    QCOMPARE(reason_for(registry, "absent.missing"), "Install libabsent-dev.");
    QCOMPARE(registry.failures().size(), 1U);
  }

  void the_search_path_adds_each_absolute_folder_once() {
    fs::copy(built("examples/telegraph.so"), folder_);
    const std::string path = folder_.string();
    qputenv("CALFLAB_PLUGIN_PATH", (path + "/typo:" + path + ":" + path + "/.").c_str());
    const PluginRegistry registry = PluginRegistry::standard();
    QVERIFY(registry.find(PluginKind::noise, "telegraph"));
    QCOMPARE(reason_for(registry, "telegraph.so"), "no failure");
    QVERIFY(reason_for(registry, "typo").contains("cannot be read"));
    QCOMPARE(registry.searched_folders().size(), 3U);
  }

  void nothing_loads_from_the_working_folder() {
    fs::create_directories(folder_ / "lib/calflab/plugins");
    for (const char* place : {".", "lib", "lib/calflab/plugins"}) {
      fs::copy(built("examples/telegraph.so"), folder_ / place);
    }
    const fs::path before = fs::current_path();
    fs::current_path(folder_);
    qputenv("CALFLAB_PLUGIN_PATH", ":.::lib:");
    const PluginRegistry registry = PluginRegistry::standard();
    fs::current_path(before);
    QVERIFY(!registry.find(PluginKind::noise, "telegraph"));
    QVERIFY(reason_for(registry, "lib").contains("must be absolute"));
    QCOMPARE(registry.searched_folders().size(), 1U);
  }

  void names_must_fit_a_scenario() {
    QCOMPARE(refusal_of("my-noise_2"), "");
    QCOMPARE(refusal_of(std::string(64, 'a')), "");
    for (const char* name : {"", "Upper", "two words", "../up", "a.b", "2x", "-a", "é", "null"}) {
      QVERIFY2(refusal_of(name).startsWith("the name"), name);
      QVERIFY2(refusal_of("fine", {{name}}).contains("a name is"), name);
    }
    QVERIFY(refusal_of(std::string(65, 'a')).startsWith("the name"));
    QCOMPARE(refusal_of("fine", {{"type"}, {"label"}, {"gain"}, {"gain"}}),
             "parameter 'type': the name is reserved; parameter 'label': the name is reserved; "
             "parameter 'gain': it is declared twice");
  }

  void a_default_must_be_of_its_type() {
    const std::vector<Value> values{true, 1.0, std::string("a"), Numbers{1}, Rows{{1}}};
    const std::map<Type, std::size_t> fitting{
        {Type::flag, 0},      {Type::real, 1}, {Type::integer, 1}, {Type::choice, 2},
        {Type::text, 2},      {Type::path, 2}, {Type::reals, 3},   {Type::integers, 3},
        {Type::per_state, 3}, {Type::rows, 4}};
    for (const auto& [type, right] : fitting) {
      for (std::size_t i = 0; i < values.size(); ++i) {
        const QString refusal =
            refusal_of("fine", {{"p", type, values[i], {}, "", "", {"a"}, {"column"}}});
        QVERIFY2(i == right ? refusal.isEmpty() : refusal.contains("must be"), qPrintable(refusal));
      }
    }
  }

  void a_default_must_be_valid() {
    const std::vector<std::pair<Parameter, QString>> cases{
        {{"p", Type::real, 0.0, kPositive}, "outside its range"},
        {{.name = "p", .default_value = 1.0, .range = kPositive, .zero_is_auto = true},
         "includes 0"},
        {{.name = "p", .type = Type::flag, .default_value = true, .zero_is_auto = true},
         "one number"},
        {{"p", Type::real, kInfinity}, "not finite"},
        {{"p", Type::integer, 1.5}, "not a whole number"},
        {{"p", Type::integers, Numbers{1, 1.5}}, "not a whole number"},
        {{"p", Type::reals, Numbers{1, -1}, kPositive}, "outside its range"},
        {{"p", Type::per_state, Numbers{}}, "is empty"},
        {{"p", Type::rows, Rows{}}, "names no columns"},
        {{"p", Type::rows, Rows{{1, 2}, {1}}, {}, "", "", {}, {"x", "y"}}, "each of its columns"},
        {{"p", Type::reals, Numbers{1, 2}, {}, "", "", {}, {}, 1}, "max_length"},
        {{"p", Type::choice, std::string("c"), {}, "", "", {"a", "b"}}, "not among its choices"},
        {{"p", Type::choice, std::string("a"), {}, "", "", {"a", "a"}}, "repeats a choice"}};
    for (const auto& [parameter, part] : cases) {
      QVERIFY2(refusal_of("fine", {parameter}).contains(part), qPrintable(part));
    }
  }

 private:
  std::optional<QTemporaryDir> temporary_;
  fs::path folder_;
};

}  // namespace calf

QTEST_APPLESS_MAIN(calf::RegistryTest)
#include "registry_test.moc"
