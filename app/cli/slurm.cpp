#include "app/cli/slurm.hpp"

#include <QFile>
#include <QProcess>
#include <QStandardPaths>
#include <cstdlib>
#include <iostream>

#include "app/cli/console.hpp"
#include "app/report/wording.hpp"

namespace calf::cli {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

constexpr const char* kShardScript = "slurm/shard.sh";
constexpr const char* kFinishScript = "slurm/finish.sh";
constexpr const char* kFinishLog = "slurm/finish.log";

std::string shard_log(const std::string& index) {
  return "slurm/shard-" + index + ".log";
}

/// One word to the shell, whatever it holds.
std::string shell_word(const std::string& text) {
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

/// For sbatch's --output, where % begins a pattern. One backslash turns all patterns off.
std::string literal_path(const fs::path& path) {
  const char special = path.string().find('\\') == std::string::npos ? '%' : '\\';
  std::string text;
  for (const char letter : path.string()) text.append(letter == special ? 2 : 1, letter);
  return text;
}

class Submission {
 public:
  Submission(const CommandLine& line, std::size_t shards)
      : line_(line), shards_(shards), folder_(fs::absolute(line.study.folder)) {}

  /// The claim on the folder ends here, before any shard can ask for it.
  void prepare(const Study& study) const {
    ResultsFolder folder(study, line_.study);
    Words names{kShardScript, kFinishScript, kFinishLog, shard_log("%a")};
    for (std::size_t i = 0; i < shards_; ++i) names.push_back(shard_log(std::to_string(i)));
    folder.adopt(names);
    folder.publish(kShardScript,
                   script("--shard \"$SLURM_ARRAY_TASK_ID/" + std::to_string(shards_) + "\""));
    folder.publish(kFinishScript, script("--resume"));
  }

  /// Each gives the job's id, or nothing after sbatch has said why not.
  std::string submit_shards() const {
    return submit("calflab", kShardScript, shard_log("%a"),
                  "--array=0-" + std::to_string(shards_ - 1));
  }

  /// After any ending, since --resume makes good whatever a killed shard left undone.
  std::string submit_finish(const std::string& array) const {
    return submit("calflab-finish", kFinishScript, kFinishLog, "--dependency=afterany:" + array);
  }

 private:
  std::string script(const std::string& share) const {
    // sbatch reads no directive after the first command, so no path below can pass for one.
    std::string text = "#!/bin/sh\nset -eu\n";
    if (const char* folders = std::getenv("CALFLAB_PLUGIN_PATH")) {
      text += "export CALFLAB_PLUGIN_PATH=" + shell_word(folders) + "\n";
    }
    const std::string jobs = line_.study.jobs
                                 ? std::to_string(*line_.study.jobs)
                                 : "\"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"";
    return text + "exec " + shell_word(fs::read_symlink("/proc/self/exe")) + " \\\n  --headless " +
           shell_word(folder_ / kScenarioFile) + " \\\n  --out " + shell_word(folder_) +
           " \\\n  --jobs " + jobs + (line_.study.traces ? " " : " --no-traces ") + share + "\n";
  }

  std::string submit(const std::string& name, const std::string& file, const std::string& log,
                     const std::string& role) const {
    // Of two options the later one counts, so the user's replace our defaults, but not the role.
    Words words{"--job-name=" + name, "--output=" + literal_path(folder_) + "/" + log,
                "--open-mode=append"};
    if (line_.study.jobs) words.push_back("--cpus-per-task=" + std::to_string(*line_.study.jobs));
    words.insert(words.end(), line_.sbatch_options.begin(), line_.sbatch_options.end());
    words.insert(words.end(), {"--parsable", role, folder_ / file});
    QStringList arguments;
    for (const std::string& word : words) arguments << QFile::decodeName(word.c_str());

    QProcess sbatch;
    sbatch.setProcessChannelMode(QProcess::ForwardedErrorChannel);
    sbatch.start("sbatch", arguments);
    sbatch.closeWriteChannel();
    sbatch.waitForFinished(-1);
    // The last line is `id` or `id;cluster`. A site's own filters may print others before it.
    const QByteArray id =
        sbatch.readAllStandardOutput().trimmed().split('\n').last().split(';').first();
    return id.toULongLong() > 0 ? id.toStdString() : "";
  }

  const CommandLine& line_;
  std::size_t shards_;
  fs::path folder_;
};

void require_usable(const Words& sbatch_options) {
  for (const std::string& option : sbatch_options) {
    if (option.starts_with("--array") || option.starts_with("-a") || option.starts_with("--wrap")) {
      throw UsageError("the lab writes the script and sets the array itself; leave out " + option);
    }
  }
  if (!sbatch_options.empty() && !sbatch_options.front().starts_with('-')) {
    throw UsageError("'" + sbatch_options.front() + "' is no option of sbatch; put FILE before --");
  }
  if (QStandardPaths::findExecutable("sbatch").isEmpty()) {
    throw UsageError(
        "--slurm needs sbatch, which is not on the PATH; use a cluster's login node, "
        "or leave out --slurm to run here");
  }
}

}  // namespace

ExitStatus submit_to_slurm(const Study& study, const PluginRegistry& plugins,
                           const CommandLine& line) {
  if (plants_of(study, plugins).real_time) throw parallel_real_time();
  require_usable(line.sbatch_options);
  const std::size_t shards = std::min(*line.slurm_shards, study.run_count());
  const Submission submission(line, shards);
  submission.prepare(study_to_resume(study, plugins, line.study));

  const std::string array = submission.submit_shards();
  if (array.empty()) {
    std::cerr
        << "calflab: sbatch did not take the job array. Mend the cause, and submit again with "
           "--resume added.\n";
    return exit_failed;
  }
  std::cout << "Job " << array << ": " << report::counted(study.run_count(), "run") << " in "
            << report::counted(shards, "shard") << std::endl;
  const std::string finish = submission.submit_finish(array);
  if (finish.empty()) {
    std::cerr << "calflab: sbatch did not take the job that completes the folder. Once the shards "
                 "have ended, run with --resume in place of --slurm.\n";
    return exit_failed;
  }
  std::cout << "Job " << finish << ": completes " << printable(line.study.folder)
            << " after them\n";
  return exit_done;
}

}  // namespace calf::cli
