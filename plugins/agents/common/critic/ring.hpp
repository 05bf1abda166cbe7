#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calf::agents {

/// The latest `capacity` items. It allocates once.
template <class Item>
class Ring {
 public:
  explicit Ring(std::size_t capacity) : capacity_(capacity) { items_.reserve(capacity); }

  void add(const Item& item) {
    if (items_.size() < capacity_) {
      items_.push_back(item);
    } else {
      items_[added_ % capacity_] = item;
    }
    ++added_;
  }

  void clear() {
    items_.clear();
    added_ = 0;
  }

  void replace_newest(const Item& item) { items_[(added_ - 1) % capacity_] = item; }

  std::size_t size() const { return items_.size(); }

  /// The newest item has age 0.
  const Item& aged(std::size_t age) const { return items_[(added_ - 1 - age) % capacity_]; }

 private:
  std::size_t capacity_;
  std::size_t added_ = 0;
  std::vector<Item> items_;
};

}  // namespace calf::agents
