#include "app/gui/export_commands.hpp"

#include <QBuffer>
#include <QMenu>
#include <QPainter>
#include <QPdfWriter>
#include <QSvgGenerator>

#include "app/gui/dialogs.hpp"
#include "app/gui/plots/chart.hpp"
#include "app/gui/plots/plot_panel.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/text.hpp"
#include "core/scenario/agent_file.hpp"
#include "core/study/trace.hpp"

namespace calf::gui {
namespace {

constexpr int kScreenDpi = 96;
constexpr int kPngScale = 3;
constexpr int kPaperWidth = 620;  // 164 mm, the width of a page's text.
constexpr const char* kAgentFilters = "Trained agents (*.agent.json);;All files (*)";

void write_png(QIODevice& output, QSize size, const std::function<void(QPaintDevice&)>& paint) {
  QImage image(size * kPngScale, QImage::Format_RGB32);
  image.fill(Qt::white);
  paint(image);
  const int dots_per_metre = qRound(kScreenDpi * kPngScale / 0.0254);
  image.setDotsPerMeterX(dots_per_metre);
  image.setDotsPerMeterY(dots_per_metre);
  image.save(&output, "PNG");
}

void write_pdf(QIODevice& output, QSize size, const std::function<void(QPaintDevice&)>& paint) {
  QPdfWriter writer(&output);
  writer.setCreator("CALF Lab");
  writer.setResolution(kScreenDpi);
  writer.setPageSize(
      QPageSize(QSizeF(size) / kScreenDpi, QPageSize::Inch, {}, QPageSize::ExactMatch));
  writer.setPageMargins({});
  paint(writer);
}

void write_svg(QIODevice& output, QSize size, const std::function<void(QPaintDevice&)>& paint) {
  QSvgGenerator generator;
  generator.setOutputDevice(&output);
  generator.setTitle("CALF Lab");
  generator.setResolution(kScreenDpi);
  generator.setSize(size);
  generator.setViewBox(QRect({}, size));
  paint(generator);
}

}  // namespace

void write_picture(const std::filesystem::path& file, QSize size,
                   const std::function<void(QPaintDevice&)>& paint) {
  const QString suffix = path_text(file.extension()).toLower();
  const auto write = suffix == ".png"   ? write_png
                     : suffix == ".pdf" ? write_pdf
                     : suffix == ".svg" ? write_svg
                                        : nullptr;
  if (!write) throw std::runtime_error(file.string() + ": end the name in .png, .pdf or .svg");
  QBuffer buffer;
  buffer.open(QIODevice::WriteOnly);
  write(buffer, size, paint);
  write_file_atomically(file, buffer.data().toStdString());
}

ExportCommands::ExportCommands(QWidget* window, ScenarioEditor& editor, Session& session,
                               SceneView& scene, PlotPanel& plots)
    : QObject(window),
      window_(window),
      editor_(editor),
      session_(session),
      scene_(scene),
      plots_(plots) {}

void ExportCommands::add_to(QMenu& menu) {
  QAction* csv = menu.addAction("Export the Run as &CSV…", QKeySequence("Ctrl+E"), this,
                                &ExportCommands::export_run);
  QMenu* pictures = menu.addMenu("E&xport a Picture");
  connect(pictures, &QMenu::aboutToShow, this, [this, pictures] { fill_pictures(*pictures); });
  menu.addSeparator();
  QAction* load = menu.addAction("&Load a Trained Agent…", this, &ExportCommands::load_agent);
  QAction* save = menu.addAction("Save the &Trained Agent…", this, &ExportCommands::save_agent);
  connect(&session_, &Session::changed, this, [=, this] {
    const Run& run = session_.selected();
    csv->setEnabled(!run.history.empty());
    load->setEnabled(can_load_agent());
    save->setEnabled(run.trainable && run.history.failure().empty());
  });
}

void ExportCommands::fill_pictures(QMenu& menu) {
  menu.clear();
  menu.addAction("The &Scene…", this, &ExportCommands::export_scene);
  menu.addAction("The &Page of Plots…", this, [this] { export_plots(std::nullopt); });
  menu.addSeparator();
  const std::vector<Panel> panels = plots_.figure_for_paper().panels;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    menu.addAction(menu_text(panels[i].title) + "…", this, [this, i] { export_plots(i); });
  }
}

void ExportCommands::export_picture(const QString& name, QSize size,
                                    const std::function<void(QPaintDevice&)>& paint) {
  const auto file = ask_file_to_save(window_, "Export a Picture",
                                     "PDF (*.pdf);;SVG (*.svg);;PNG (*.png)", name + ".pdf");
  if (!file) return;
  if (attempt(window_, "The picture was not saved.", [&] { write_picture(*file, size, paint); })) {
    emit editor_.notice("Saved " + path_text(*file));
  }
}

void ExportCommands::export_plots(std::optional<std::size_t> panel) {
  Figure figure = plots_.figure_for_paper();
  if (panel) figure.panels = {Panel(figure.panels[*panel])};
  const QSize size(kPaperWidth, std::max(360, 80 + 130 * static_cast<int>(figure.panels.size())));
  export_picture("plot", size,
                 [&](QPaintDevice& device) { Chart::paint_for_paper(device, size, figure); });
}

void ExportCommands::export_scene() {
  const QSize size = scene_.size();
  export_picture("scene", size, [&](QPaintDevice& device) {
    Scene scene = scene_.scene();
    scene.theme = Theme::light();
    QPainter painter(&device);
    painter.setWindow({{}, size});
    // The legend has the room that it takes in the window's font.
    QFont font = scene_.font();
    font.setPixelSize(scene_.fontInfo().pixelSize());
    painter.setFont(font);
    paint_scene(painter, scene);
  });
}

void ExportCommands::export_run() {
  const auto file = ask_file_to_save(window_, "Export the Run", "CSV (*.csv)", "run.csv");
  if (!file) return;
  const Run& run = session_.selected();
  const bool saved = attempt(window_, "The run was not saved.", [&] {
    TraceFormat format(*run.task);
    AtomicFile output(*file);
    output.write(format.header());
    for (std::size_t row = 0; row < run.history.size(); ++row) {
      output.write(format.row(run.history.sample(row)));
    }
    output.commit();
  });
  if (saved) emit editor_.notice("Saved " + path_text(*file));
  if (!saved || run.history.stride() == 1) return;
  show_error(window_, "The file does not have every sample.",
             QString("The window keeps a run this long only in part, so the file has one sample in "
                     "%1, with the worst margins of those left out. Batch mode writes them all.")
                 .arg(run.history.stride()));
}

void ExportCommands::save_agent() {
  const auto file =
      ask_file_to_save(window_, "Save the Trained Agent", kAgentFilters, "trained.agent.json");
  if (!file) return;
  const Run& run = session_.selected();
  const auto write = [this, file, scenario = run.scenario,
                      task = run.task](const std::optional<Knowledge>& knowledge) {
    const bool saved = attempt(window_, "The agent was not saved.", [&] {
      if (!knowledge) throw std::runtime_error("Its run has failed, and the agent is gone.");
      write_file_atomically(*file, agent_file_text(scenario, task->model().info(), *knowledge));
    });
    if (saved) emit editor_.notice("Saved " + path_text(*file));
  };
  session_.ask(session_.selection(), [this, write](Lane& lane) -> Worker::Reply {
    std::optional<Knowledge> knowledge;
    if (lane.simulation()) knowledge = lane.simulation()->knowledge();
    // A dialog must not open in the middle of a frame.
    return [=, this] { QTimer::singleShot(0, this, [=] { write(knowledge); }); };
  });
}

bool ExportCommands::can_load_agent() const {
  const Run& run = session_.selected();
  return run.trainable && run.scenario.agent.settings.all().contains("start_from");
}

void ExportCommands::load_agent() {
  const auto file = ask_file_to_open(window_, "Load a Trained Agent", kAgentFilters);
  if (!file) return;
  const QString problem = editor_.set("agent.start_from", file->string(), session_.selection());
  if (!problem.isEmpty()) show_error(window_, "The agent was not loaded.", problem);
}

}  // namespace calf::gui
