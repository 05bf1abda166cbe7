#pragma once

#include <QString>
#include <QTest>
#include <cmath>

/// QVERIFY for a number within an absolute tolerance. A failure shows both numbers.
#define VERIFY_NEAR(actual, expected, tolerance)                   \
  do {                                                             \
    const double near_actual = (actual);                           \
    const double near_expected = (expected);                       \
    QVERIFY2(std::abs(near_actual - near_expected) <= (tolerance), \
             qPrintable(QString(#actual " is %1, not %2")          \
                            .arg(near_actual, 0, 'g', 12)          \
                            .arg(near_expected, 0, 'g', 12)));     \
  } while (false)
