#include "pipeline/job/outputs/row_store.h"

#include <fcntl.h>
#include <unistd.h>

#include "io/data/text.h"

namespace sigmill {

RowStore::Piece RowStore::add(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  if (!file_) {
    Descriptor file =
        path_.empty() ? make_scratch_file() : Descriptor(::open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
    const off_t size = file.number() < 0 ? -1 : ::lseek(file.number(), 0, SEEK_END);
    if (size < 0) fail_with_errno("open " + path_.string());
    end_ = size;
    file_.emplace(std::move(file), true);
  }
  file_->write_at(end_, std::as_bytes(std::span(text)));
  return {std::exchange(end_, end_ + text.size()), text.size()};
}

std::string RowStore::read(Piece piece) const {
  std::string text(piece.size, '\0');
  if (file_->read_at(piece.offset, std::as_writable_bytes(std::span(text))) != piece.size) {
    fail("the file that held its rows was cut short");
  }
  return text;
}

}  // namespace sigmill
