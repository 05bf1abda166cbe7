#include "app/gui/scene/promise_bar.hpp"

#include <QHBoxLayout>

#include "app/gui/scene/brief_note.hpp"

namespace calf::gui {
namespace {

constexpr const char* kWidestVerdict = "Shield acts";
constexpr const char* kWidestProof = "limits proved";

struct Verdict {
  QString word;
  QColor Theme::*colour;
};

double now(const Session& session, Columns::Fixed column) {
  const History& history = session.selected().history;
  return history.empty() ? kAbsent : history.at(column, history.row_at(session.clock()));
}

Verdict verdict_of(const Session& session, const Pledge* pledge) {
  const Run& run = session.selected();
  const double mode = now(session, Columns::mode);
  const double kept = now(session, Columns::kept);
  if (!run.shielded) return {"No shield", &Theme::soft_ink};
  if (kept == 0) return {"Broken", &Theme::danger};
  if (pledge && pledge->promise.awaits_model) return {"Learning", &Theme::soft_ink};
  if (pledge && pledge->words.falls_short) {
    return {pledge->promise.kind == Promise::Kind::late ? "Late" : "No way", &Theme::danger};
  }
  if (mode == static_cast<double>(Mode::shield)) return {kWidestVerdict, &Theme::shield};
  if (!pledge || !run.history.failure().empty()) return {"Shielded", &Theme::soft_ink};
  return {kept == 1 && std::isnan(mode) ? "Kept" : "Holds", &Theme::good};
}

struct Proof {
  QString words;
  QString tip;
};

Proof proof_of(const Session& session) {
  const double proved = now(session, Columns::proved);
  if (std::isnan(proved)) return {};
  if (proved == static_cast<double>(Proved::all)) {
    return {"proved", "The whole promise is a theorem for this run."};
  }
  if (proved == static_cast<double>(Proved::limits)) {
    return {kWidestProof,
            "The limits are a theorem for this run. The deadline and the cost are not."};
  }
  return {"not proved",
          "The promise is no theorem for this run: the plant may differ from the model, as it does "
          "under noise, or the way home could only be simulated."};
}

QString words_of(const Session& session, const Pledge* pledge) {
  const Run& run = session.selected();
  if (pledge) return qt(pledge->words.text());
  if (!run.shielded) return "No time, cost or limit is promised for this agent.";
  if (!run.history.failure().empty()) return "The run failed before anything was promised.";
  if (!session.replaying()) return "Looking for a way home…";
  const double cost = now(session, Columns::budget) + now(session, Columns::total_cost);
  if (std::isnan(cost)) return "The recording holds no promise.";
  return "The recorded run was promised a cost of at most " + rounded(cost) + ".";
}

}  // namespace

PromiseBar::PromiseBar(const Session& session)
    : session_(session), verdict_(new Note), proof_(new Note), words_(new BriefNote(&Theme::ink)) {
  verdict_->setObjectName("verdict");
  verdict_->setWordWrap(false);
  embolden(*verdict_);
  // The words must not move, nor the scene below them, as the verdict changes.
  verdict_->setFixedWidth(verdict_->fontMetrics().horizontalAdvance(kWidestVerdict) + 6);
  proof_->setObjectName("proved");
  proof_->setWordWrap(false);
  proof_->setFixedSize(proof_->fontMetrics().horizontalAdvance(kWidestProof) + 6,
                       proof_->fontMetrics().height());
  words_->setObjectName("promise");
  words_->setTextInteractionFlags(Qt::TextSelectableByMouse);
  words_->setFocusPolicy(Qt::NoFocus);
  auto* layout = new QHBoxLayout(this);
  layout->setContentsMargins(0, 2, 0, 2);
  auto* standing = new QVBoxLayout;
  standing->setSpacing(0);
  for (Note* note : {verdict_, proof_}) {
    note->setAlignment(Qt::AlignLeft | Qt::AlignTop);
    standing->addWidget(note);
  }
  layout->addLayout(standing);
  layout->setAlignment(standing, Qt::AlignTop);
  layout->addWidget(words_, 1, Qt::AlignTop);
  connect(&session, &Session::changed, this, &PromiseBar::refresh);
}

void PromiseBar::set_most_lines(int lines) {
  words_->set_most_lines(lines);
  setMinimumHeight(0);
}

void PromiseBar::refresh() {
  setVisible(std::ranges::any_of(session_.runs(), &Run::shielded));
  const Pledge* pledge = session_.selected().history.pledge_at(session_.clock());
  const Verdict verdict = verdict_of(session_, pledge);
  verdict_->setText(verdict.word);
  verdict_->set_colour(verdict.colour);
  const Proof proof = proof_of(session_);
  proof_->setText(proof.words);
  proof_->setToolTip(proof.tip.isEmpty() ? QString() : tip_text(proof.tip));
  const QString whose =
      session_.racing() ? session_.selected().label.simplified().left(40) + " · " : "";
  words_->setText(whose + words_of(session_, pledge));
  // Live play brings ever new words, and the scene must not jump under the mouse.
  setMinimumHeight(session_.live() ? std::max(minimumHeight(), sizeHint().height()) : 0);
}

}  // namespace calf::gui
