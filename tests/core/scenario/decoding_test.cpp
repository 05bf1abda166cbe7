// The lab's decoding against Qt's encoding.
#include "core/text/decoding.hpp"

#include <QStringEncoder>
#include <QTest>

#include <calf/random.hpp>

namespace calf {
namespace {

/// It begins in ASCII, as files do, and goes on in every plane.
QString random_text(Random& random) {
  std::u32string codes = U"a";
  while (codes.size() < 40) {
    const auto code = static_cast<char32_t>(32 + random.index(0x10FFE0U >> random.index(14)));
    if (!QChar::isSurrogate(code)) codes += code;
  }
  return QString::fromStdU32String(codes);
}

class DecodingTest : public QObject {
  Q_OBJECT

 private slots:
  void any_text_comes_back_from_any_encoding() {
    using enum QStringConverter::Encoding;
    Random random(1);
    for (int trial = 0; trial < 200; ++trial) {
      const QString text = random_text(random);
      for (const auto encoding : {Utf8, Utf16LE, Utf16BE, Utf32LE, Utf32BE}) {
        const QByteArray bytes = QStringEncoder(encoding, QStringConverter::Flag::WriteBom)(text);
        QCOMPARE(decoded_text(bytes.toStdString()), text.toStdString());
      }
    }
  }

  void any_bytes_become_valid_text() {
    Random random(2);
    for (int trial = 0; trial < 2000; ++trial) {
      std::string bytes = std::array{"", "\xFF\xFE", "\xFE\xFF"}[random.index(3)];
      if (trial % 4 == 0) bytes.append(2, '\0');
      while (random.index(20) > 0) bytes += static_cast<char>(random.index(256));
      const std::string text = decoded_text(bytes);
      QVERIFY(QByteArrayView(text).isValidUtf8());
    }
  }

  void half_of_a_surrogate_pair_is_replaced() {
    using namespace std::string_view_literals;
    QCOMPARE(decoded_text("a\0\x3D\xD8z\0\x3D\xD8"sv), "a\uFFFDz\uFFFD");
  }
};

}  // namespace
}  // namespace calf

QTEST_APPLESS_MAIN(calf::DecodingTest)
#include "decoding_test.moc"
