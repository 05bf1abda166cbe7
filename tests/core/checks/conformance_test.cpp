#include "core/checks/conformance.hpp"

#include <QTest>

#include "tests/core/checks/faulty_plugins.hpp"
#include "tests/support/lab.hpp"

namespace calf {
namespace {

using test::Fault;

QString failed_checks(const ConformanceReport& report) {
  QStringList names;
  for (const Finding& finding : report.findings) {
    if (finding.result == Finding::Result::failed) names << QString::fromStdString(finding.check);
  }
  return names.join(", ");
}

/// In a lab whose only environment is a sound slider.
template <class Factory>
QString failed_checks_of(Fault fault) {
  const test::SliderPlugin slider(Fault::none);
  const Factory factory(fault);
  PluginRegistry lab;
  const LoadedPlugin& plugin = *lab.add(factory);
  lab.add(slider);
  return failed_checks(check_plugin(plugin, lab));
}

}  // namespace

class ConformanceTest : public QObject {
  Q_OBJECT

 private slots:
  void our_plugins_conform_data() {
    QTest::addColumn<QString>("file");
    for (const LoadedPlugin& plugin : test::plugins_with_examples().plugins()) {
      QTest::newRow(plugin.info.name.c_str()) << QString(plugin.file.c_str());
    }
  }
  void our_plugins_conform() {
    QFETCH(QString, file);
    const auto report = check_plugin_file(file.toStdString(), test::plugins_with_examples());
    QVERIFY2(report.passed(), report.text().c_str());
  }

  void all_our_plugins_load() {
    for (const PluginFailure& failure : test::plugins_with_examples().failures()) {
      QVERIFY2(failure.file.extension() == ".missing", failure.reason.c_str());
    }
  }

  void faulty_environments_are_caught() {
    const auto failed = failed_checks_of<test::SliderPlugin>;
    QCOMPARE(failed(Fault::none), "");
    QCOMPARE(failed(Fault::no_help), "help");
    QCOMPARE(failed(Fault::null), "sizes");
    QCOMPARE(failed(Fault::throws), "sizes");
    QCOMPARE(failed(Fault::wrong_size), "sizes");
    QCOMPARE(failed(Fault::reserved_column), "sizes");
    QCOMPARE(failed(Fault::unset_output), "sizes");
    QCOMPARE(failed(Fault::overrun), "sizes");
    QCOMPARE(failed(Fault::singular_frame), "target");
    QCOMPARE(failed(Fault::beyond_limits), "limits");
    QCOMPARE(failed(Fault::wrong_derivative), "derivatives");
    QCOMPARE(failed(Fault::biased_mixing), "noise mixing");
    QCOMPARE(failed(Fault::hidden_state), "repeatability");
    QCOMPARE(failed(Fault::unstable), "arrival, Lyapunov function");
    QCOMPARE(failed(Fault::rising_value), "Lyapunov function");
    QCOMPARE(failed(Fault::bad_drawing), "drawing");
    QCOMPARE(failed(Fault::forgetful), "plant");
  }

  void arrival_says_how_far_it_holds() {
    const auto report_on = [](Fault fault) {
      const test::SliderPlugin slider(fault);
      PluginRegistry lab;
      return QString::fromStdString(check_plugin(*lab.add(slider), lab).text());
    };
    const QString local = report_on(Fault::local);
    QVERIFY2(local.contains("not from [8], so take the policy for a local one"), qPrintable(local));
    QVERIFY(local.endsWith("The plugin conforms.\n"));
    QVERIFY(report_on(Fault::none)
                .contains("8 times as far as the default; the policy may still fail"));
  }

  void faulty_agents_are_caught() {
    const auto failed = failed_checks_of<test::FollowerPlugin>;
    QCOMPARE(failed(Fault::none), "");
    QCOMPARE(failed(Fault::null), "start on slider, environments");
    QCOMPARE(failed(Fault::throws), "environments");
    QCOMPARE(failed(Fault::unset_output), "limits on slider");
    QCOMPARE(failed(Fault::beyond_limits), "limits on slider");
    QCOMPARE(failed(Fault::hidden_state), "repeatability on slider");
    QCOMPARE(failed(Fault::rising_value), "certificate on slider");
    QCOMPARE(failed(Fault::forgetful), "saving on slider");
  }

  void faulty_noises_are_caught() {
    const auto failed = failed_checks_of<test::HissPlugin>;
    QCOMPARE(failed(Fault::none), "");
    QCOMPARE(failed(Fault::wrong_size), "sizes");
    QCOMPARE(failed(Fault::beyond_limits), "bounds");
    QCOMPARE(failed(Fault::unset_output), "bounds, repeatability");
    QCOMPARE(failed(Fault::hidden_state), "repeatability");
  }

  void a_real_time_plant_is_never_made() {
    const test::SliderPlugin machine(Fault::real_time);
    const test::FollowerPlugin agent(Fault::none);
    PluginRegistry lab;
    QVERIFY(check_plugin(*lab.add(machine), lab).passed());
    QCOMPARE(failed_checks(check_plugin(*lab.add(agent), lab)), "environments");
    QCOMPARE(machine.plants_made, 0);
  }

  void a_taken_name_fails() {
    const test::HissPlugin first(Fault::none);
    const test::HissPlugin second(Fault::none);
    PluginRegistry lab;
    PluginRegistry other;
    lab.add(first);
    QCOMPARE(failed_checks(check_plugin(*other.add(second), lab)), "name");
  }

  void a_file_that_does_not_load_fails() {
    QCOMPARE(check_plugin_file("absent.so", test::plugins()).text(),
             "absent.so\n  FAILED   loading: it is not a file\nThe plugin does not conform.\n");
  }
};

}  // namespace calf

QTEST_APPLESS_MAIN(calf::ConformanceTest)
#include "conformance_test.moc"
