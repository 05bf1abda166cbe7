#pragma once

#include "app/gui/edit/field.hpp"

class QVBoxLayout;

namespace calf::gui {

/// A titled part of the form. Its advanced fields are folded away.
class Section : public QWidget {
  Q_OBJECT

 public:
  using Commit = std::function<QString(const std::string& key, const std::optional<Value>&)>;

  Section(const QString& title, Commit commit);

  /// For what stands between the title and the fields.
  QVBoxLayout& head() { return *head_; }

  /// Makes new fields, unless those on show were made for the same `subject`.
  void set_fields(const QString& subject, const std::vector<FieldSpec>& specs);
  const std::vector<Field*>& fields() const { return fields_; }

  /// Tells how many of the folded fields are not at their default.
  void count_changes(int changed);

 signals:
  void sweep_wanted(Field* field);

 private:
  Commit commit_;
  std::optional<QString> subject_;
  std::vector<Field*> fields_;
  QVBoxLayout* head_;
  QVBoxLayout* plain_;
  QToolButton* fold_;
  QWidget* advanced_;
};

}  // namespace calf::gui
