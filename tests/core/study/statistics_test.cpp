// The expected values are SciPy 1.10.1's and NumPy's.
#include "core/study/statistics.hpp"

#include <QTest>
#include <algorithm>

#include <calf/random.hpp>

#include "tests/support/near.hpp"

namespace calf {
namespace {

template <class Term>
Numbers sequence(int count, const Term& term) {
  Numbers values;
  values.reserve(count);
  for (int i = 0; i < count; ++i) values.push_back(term(i));
  return values;
}

double untied(int i) {
  return i * 37 % 101 - 40 + i / 1000.0;
}

class StatisticsTest : public QObject {
  Q_OBJECT

 private slots:
  void wilcoxon_matches_scipy_data() {
    QTest::addColumn<Numbers>("differences");
    QTest::addColumn<double>("positive_ranks");
    QTest::addColumn<double>("p");

    // stats.wilcoxon(d, method="exact")
    QTest::newRow("Darwin's maize")
        << Numbers{6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75} << 96.0
        << 0.041259765625;
    QTest::newRow("all negative") << Numbers{-1, -2, -3, -4, -5, -6} << 0.0 << 0.03125;
    QTest::newRow("near the middle") << Numbers{1.5, -2.5, 3.5, -0.5} << 6.0 << 0.875;
    QTest::newRow("50 pairs") << sequence(50, untied) << 862.0 << 0.029727315082014982;

    // stats.permutation_test over every choice of signs, as that is exact with ties too.
    QTest::newRow("ties") << Numbers{1, 1, -1, 2, 2, 3, -3, 4, 4, 4, 5, -2} << 63.5 << 0.0576171875;
    QTest::newRow("zeros") << Numbers{0, 0, 0, 2, -1, 3, 4, 5, 6, -7} << 20.0 << 0.375;
    QTest::newRow("all tied, and zeros")
        << Numbers{0, 2, 2, 2, 2, -2, 0, 2, 2, 2} << 31.5 << 0.0703125;
    QTest::newRow("infinite") << Numbers{kInfinity, kInfinity, 1, 2, -3, 4, 5} << 25.0 << 0.078125;

    // stats.wilcoxon(d, method="approx")
    QTest::newRow("51 pairs") << sequence(51, untied) << 888.0 << 0.034941988305773386;
    QTest::newRow("many ties and zeros")
        << sequence(200, [](int i) { return i * 7 % 11 - 4; }) << 11269.0 << 3.295046071281278e-05;
    QTest::newRow("far tail") << sequence(300, [](int i) { return i % 5 + 1; }) << 45150.0
                              << 1.9511601107276032e-51;
  }

  void wilcoxon_matches_scipy() {
    QFETCH(Numbers, differences);
    QFETCH(double, positive_ranks);
    QFETCH(double, p);
    const SignedRankTest test = signed_rank_test(differences);
    QCOMPARE(test.positive_ranks, positive_ranks);
    VERIFY_NEAR(test.p / p, 1, 1e-11);

    for (double& difference : differences) difference = -difference;
    const SignedRankTest mirrored = signed_rank_test(differences);
    QCOMPARE(mirrored.p, test.p);
    QCOMPARE(mirrored.effect, -test.effect);
  }

  void the_effect_is_the_rank_biserial_correlation() {
    QCOMPARE(signed_rank_test({-1, -2, -3}).effect, -1.0);
    QCOMPARE(signed_rank_test({0, 1, 2, -3, 4}).effect, (7.0 - 3) / 10);
  }

  void equal_samples_show_no_difference() {
    const SignedRankTest test = signed_rank_test({0, 0, 0});
    QCOMPARE(test.pairs, 0U);
    QCOMPARE(test.p, 1.0);
    QCOMPARE(test.effect, 0.0);
  }

  void holm_steps_down_and_keeps_the_order() {
    const Numbers adjusted = holm_adjusted(Numbers{0.04, 0.001, 0.03, 0.6, 0.03, 0.7});
    const Numbers by_hand{0.15, 0.006, 0.15, 1, 0.15, 1};
    for (std::size_t i = 0; i < by_hand.size(); ++i) VERIFY_NEAR(adjusted[i], by_hand[i], 1e-15);
  }

  void a_box_has_numpys_quartiles_and_tukeys_whiskers() {
    const BoxPlot box = box_plot({7, 15, 36, 39, 40, 41, 200, -50, 38, 37.5});
    QCOMPARE((Numbers{box.lower_quartile, box.median, box.upper_quartile}),
             (Numbers{20.25, 37.75, 39.75}));
    QCOMPARE((Numbers{box.lower_whisker, box.upper_whisker}), (Numbers{7, 41}));
    QCOMPARE(box.outliers, (Numbers{-50, 200}));

    // The fence lies at 4 + 1.5 × 2, and belongs to the whisker.
    QCOMPARE(box_plot({1, 2, 3, 4, 7}).upper_whisker, 7.0);
    QCOMPARE(box_plot({1, 2, 3, 4, 7.01}).upper_whisker, 4.0);
  }

  void too_few_values_give_no_figure() {
    QCOMPARE(box_plot({3}).lower_whisker, 3.0);
    QVERIFY(std::isnan(box_plot({}).median));
    QVERIFY(std::isnan(mean({})));
    QVERIFY(std::isnan(bootstrap_interval(Numbers{3}).low));
  }

  /// stats.bootstrap((x,), np.mean, method="percentile", n_resamples=400000)
  void the_bootstrap_matches_scipy() {
    const Numbers values = sequence(40, [](int i) { return std::pow(i * 37 % 101, 2) / 100; });
    const ConfidenceInterval fine = bootstrap_interval(values, 200000);
    VERIFY_NEAR(fine.low, 24.279, 0.12);
    VERIFY_NEAR(fine.high, 43.242, 0.12);
    const ConfidenceInterval usual = bootstrap_interval(values);
    VERIFY_NEAR(usual.low, 24.279, 0.9);
    VERIFY_NEAR(usual.high, 43.242, 0.9);
  }

  void under_the_null_the_errors_come_at_their_stated_rate() {
    Random random(5);
    int rejected = 0;
    int missed = 0;
    for (int trial = 0; trial < 1000; ++trial) {
      const Numbers values =
          sequence(trial % 2 == 0 ? 40 : 80, [&](int) { return std::round(4 * random.normal()); });
      if (signed_rank_test(values).p < 0.05) ++rejected;
      const ConfidenceInterval interval = bootstrap_interval(values, 400);
      if (interval.low > 0 || interval.high < 0) ++missed;
    }
    VERIFY_NEAR(rejected, 50, 21);
    VERIFY_NEAR(missed, 55, 25);
  }
};

}  // namespace
}  // namespace calf

QTEST_APPLESS_MAIN(calf::StatisticsTest)
#include "statistics_test.moc"
