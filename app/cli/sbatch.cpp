#include "app/cli/sbatch.hpp"

#include <QFile>
#include <QProcess>
#include <QRegularExpression>
#include <QStandardPaths>

namespace calf::cli {
namespace {

constexpr std::size_t kNowhere = std::string::npos;

/// Where `word` names the option. Letters run together, as in `-HQ`, until one takes a value.
std::size_t place_in(const std::string& word, const SbatchOption& option) {
  if (word.starts_with("--")) {
    const std::string name = word.substr(0, word.find('='));
    return name.size() >= option.shortest && option.name.starts_with(name) ? 0 : kNowhere;
  }
  const std::size_t place = word.starts_with('-') ? word.find(option.letter) : kNowhere;
  return place <= word.find_first_not_of("HOQsvW", 1) ? place : kNowhere;
}

}  // namespace

bool SbatchOption::is_in(const Words& options) const {
  return std::ranges::any_of(
      options, [&](const std::string& word) { return place_in(word, *this) != kNowhere; });
}

Words SbatchOption::removed_from(const Words& options) const {
  Words kept;
  for (std::string word : options) {
    if (place_in(word, *this) == 0) continue;
    const std::size_t length = word.size();
    for (std::size_t at = 0; (at = place_in(word, *this)) != kNowhere;) word.erase(at, 1);
    if (word != "-" || length == 1) kept.push_back(word);
  }
  return kept;
}

std::filesystem::path slurm_commands() {
  const QByteArray sbatch = QFile::encodeName(QStandardPaths::findExecutable("sbatch"));
  return std::filesystem::path(sbatch.toStdString()).parent_path();
}

std::optional<std::size_t> largest_array() {
  QProcess scontrol;
  scontrol.start("scontrol", {"show", "config"});
  scontrol.waitForFinished();
  static const QRegularExpression limit(R"((?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+))");
  const QString settings = scontrol.readAllStandardOutput();
  std::optional<std::size_t> largest;
  for (const QRegularExpressionMatch& match : limit.globalMatch(settings)) {
    const std::size_t size = match.captured(1).toULongLong();
    largest = std::min(size, largest.value_or(size));
  }
  return largest;
}

SbatchReply run_sbatch(const Words& arguments) {
  QStringList words;
  for (const std::string& word : arguments) words << QFile::decodeName(word.c_str());
  QProcess sbatch;
  sbatch.setProcessChannelMode(QProcess::ForwardedErrorChannel);
  sbatch.start("sbatch", words);
  sbatch.closeWriteChannel();
  SbatchReply reply{sbatch.waitForFinished(-1) && sbatch.exitStatus() == QProcess::NormalExit &&
                    sbatch.exitCode() == 0};
  // Its line is `id` or `id;cluster`. A site's own filters may print others around it.
  for (const QByteArray& line : sbatch.readAllStandardOutput().split('\n')) {
    const QByteArray id = line.split(';').first().trimmed();
    if (id.toULongLong() > 0) reply.job = id.toStdString();
  }
  return reply;
}

}  // namespace calf::cli
