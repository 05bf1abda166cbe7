#include <QBuffer>
#include <QFontMetricsF>
#include <QGuiApplication>
#include <QHashFunctions>
#include <QLoggingCategory>
#include <QPainter>
#include <QPdfWriter>
#include <array>

#include "app/report/figure.hpp"

namespace calf::report {
namespace {

/// Qt rounds a font's size and its letters' places to whole dots.
constexpr int kDotsPerPoint = 10;

QPointF dots(Point point) {
  return {point.x * kDotsPerPoint, point.y * kDotsPerPoint};
}

void take_up(QPainter& painter, const Pen& pen, std::optional<Colour> fill) {
  QPen stroke(QColor(pen.colour), pen.width * kDotsPerPoint, Qt::SolidLine, Qt::FlatCap,
              Qt::RoundJoin);
  QList<double> pattern;
  for (const double dash : pen.dashes) pattern << dash / pen.width;
  if (!pattern.empty()) stroke.setDashPattern(pattern);
  painter.setPen(stroke);
  painter.setBrush(fill ? QBrush(QColor(*fill)) : QBrush());
}

void draw(QPainter& painter, const Line& line) {
  take_up(painter, line.pen, line.fill);
  QPolygonF points;
  for (const Point& point : line.points) points << dots(point);
  if (line.fill) {
    painter.drawPolygon(points);
  } else {
    painter.drawPolyline(points);
  }
}

void draw(QPainter& painter, const Circle& circle) {
  take_up(painter, circle.pen, circle.fill);
  painter.drawEllipse(dots(circle.center), circle.radius * kDotsPerPoint,
                      circle.radius * kDotsPerPoint);
}

void draw(QPainter& painter, const Text& text) {
  const QString letters = QString::fromStdString(text.text).simplified();
  const double width = QFontMetricsF(painter.font()).horizontalAdvance(letters);
  const double before = text.align == Align::end ? width : width / 2;
  painter.setPen(QColor(text.colour));
  painter.translate(dots(text.at));
  if (text.upward) painter.rotate(-90);
  painter.drawText(QPointF(text.align == Align::start ? 0 : -before, 0), letters);
  painter.resetTransform();
}

/// So that the same figure is the same file. Blanks keep the offsets that the file refers to.
std::string undated(std::string pdf) {
  const std::size_t date = pdf.find("/CreationDate (");
  if (date == std::string::npos) return pdf;
  const std::size_t length = pdf.find(')', date) + 1 - date;
  return pdf.replace(date, length, length, ' ');
}

std::string pdf_of(const Figure& figure) {
  QBuffer bytes;
  bytes.open(QIODevice::WriteOnly);
  QPdfWriter writer(&bytes);
  writer.setTitle(QString::fromStdString(figure.title));
  writer.setCreator("CALF Lab");
  writer.setDocumentXmpMetadata("<x:xmpmeta xmlns:x='adobe:ns:meta/'/>");
  writer.setResolution(72 * kDotsPerPoint);
  writer.setPageSize(QPageSize(QSizeF(Figure::kWidth, figure.height), QPageSize::Point, {},
                               QPageSize::ExactMatch));
  writer.setPageMargins({});

  QFont font("Helvetica");
  font.setStyleHint(QFont::SansSerif);
  font.setPixelSize(static_cast<int>(Text::kSize * kDotsPerPoint));
  font.setHintingPreference(QFont::PreferNoHinting);
  QPainter painter(&writer);
  painter.setFont(font);
  for (const auto& shape : figure.shapes) {
    std::visit([&](const auto& each) { draw(painter, each); }, shape);
  }
  painter.end();
  return undated(bytes.data().toStdString());
}

/// Fonts need an application. This one draws nowhere, whatever the desktop's settings ask for.
class OffscreenApplication {
 public:
  OffscreenApplication() {
    for (const char* name :
         {"QT_QPA_PLATFORMTHEME", "QT_QPA_GENERIC_PLUGINS", "DISPLAY", "SESSION_MANAGER"}) {
      qunsetenv(name);
    }
    qputenv("QT_QPA_PLATFORM", "offscreen");
    QGuiApplication::setDesktopSettingsAware(false);
    // Qt warns of a missing XDG_RUNTIME_DIR, which only a desktop has.
    QLoggingCategory::setFilterRules("default.warning=false");
    application_.emplace(argument_count_, arguments_.data());
    QLoggingCategory::setFilterRules("");
  }

 private:
  std::string name_ = "calflab";
  std::array<char*, 2> arguments_{name_.data(), nullptr};
  int argument_count_ = 1;
  std::optional<QGuiApplication> application_;
};

}  // namespace

std::vector<std::string> pdfs_of(const std::vector<Figure>& figures) {
  std::optional<OffscreenApplication> application;
  if (!QCoreApplication::instance()) application.emplace();
  // Qt writes a PDF's fonts in the order of a hash table, whose seed is otherwise random. Each
  // table keeps the seed that it was made with, so those of other threads are not disturbed.
  QHashSeed::setDeterministicGlobalSeed();
  std::vector<std::string> pdfs;
  pdfs.reserve(figures.size());
  for (const Figure& figure : figures) pdfs.push_back(pdf_of(figure));
  return pdfs;
}

}  // namespace calf::report
