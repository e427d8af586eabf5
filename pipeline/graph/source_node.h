// Reads the input, or a side file, while its edges have room, and only as much of it as the graph needs.
#pragma once

#include "pipeline/graph/node.h"

namespace sigmill {

class SourceNode : public Node {
 public:
  SourceNode(Lane& lane, Place place, std::optional<SideFile> file) : Node(lane), place_(place), file_(file) {}

  Place place() const { return place_; }

  /// The lane calls these before it posts Admitted. The first gives the first item's header.
  const Header& open();
  void limit_to(const Wanted& wanted) { wanted_ = wanted; }

 private:
  void advance(const Event& event) override;
  Message read_rows();
  Message next_item();

  Place place_;
  std::optional<SideFile> file_;
  std::unique_ptr<Reader> reader_;
  std::optional<Header> first_;
  Wanted wanted_;
  std::int64_t row_ = 0;
  bool reading_ = false;
  bool in_item_ = false;
  bool needs_more_items_ = true;
};

}  // namespace sigmill
