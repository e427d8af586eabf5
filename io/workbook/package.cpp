#include "io/workbook/package.h"

#include <expat.h>
#include <minizip/unzip.h>

#include <memory>

#include "io/data/text.h"
#include "io/workbook/workbook.h"

namespace sigmill {
namespace {

constexpr int kInflatedBlockBytes = 64 << 10;
constexpr int kAnyCase = 2;
constexpr int kDeepestElement = 64;

/// expat holds a tag or a comment until its end.
constexpr std::uint64_t kLongestTagBytes = 16 << 20;

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

/// An exception must not pass through expat's frames, so it waits here.
struct PartParser {
  const XmlHandlers& handlers;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat{XML_ParserCreate(nullptr), XML_ParserFree};
  std::exception_ptr error;
  int depth = 0;
  std::uint64_t bytes_since_event = 0;

  template <class Work>
  static void handle(void* data, Work work) {
    auto& parser = *static_cast<PartParser*>(data);
    parser.bytes_since_event = 0;
    try {
      if (!parser.error) work(parser);
    } catch (...) {
      parser.error = std::current_exception();
      XML_StopParser(parser.expat.get(), XML_FALSE);
    }
  }

  explicit PartParser(const XmlHandlers& given) : handlers(given) {
    if (!expat) throw std::bad_alloc();
    XML_SetUserData(expat.get(), this);
    XML_SetStartElementHandler(expat.get(), [](void* data, const char* name, const char** attributes) {
      handle(data, [&](PartParser& self) {
        if (++self.depth > kDeepestElement) fail("its XML is nested past the limit of {} levels", kDeepestElement);
        if (self.handlers.open) self.handlers.open({local_name(name), attributes});
      });
    });
    XML_SetEndElementHandler(expat.get(), [](void* data, const char* name) {
      handle(data, [&](PartParser& self) {
        --self.depth;
        if (self.handlers.close) self.handlers.close(local_name(name));
      });
    });
    XML_SetCharacterDataHandler(expat.get(), [](void* data, const char* text, int size) {
      handle(data, [&](PartParser& self) {
        if (self.handlers.text) self.handlers.text({text, static_cast<std::size_t>(size)});
      });
    });
    XML_SetStartDoctypeDeclHandler(expat.get(), [](void* data, const char*, const char*, const char*, int) {
      handle(data, [](PartParser&) { fail("its XML declares a document type, as no workbook does; save it again"); });
    });
  }
};

}  // namespace

std::string_view XmlElement::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == attribute) return pair[1];
  }
  return {};
}

Package::Package(const InputFile& file) : file_(file) {
  zlib_filefunc64_def access{.opaque = this};
  access.zopen64_file = [](voidpf self, const void*, int) { return self; };
  access.zread_file = [](voidpf self, voidpf, void* bytes, uLong size) -> uLong {
    auto& package = *static_cast<Package*>(self);
    try {
      const std::size_t count = package.file_.read_at(package.place_, {static_cast<std::byte*>(bytes), size});
      package.place_ += count;
      return count;
    } catch (...) {
      package.fault_ = std::current_exception();
      return 0;
    }
  };
  access.ztell64_file = [](voidpf self, voidpf) -> ZPOS64_T { return static_cast<Package*>(self)->place_; };
  access.zseek64_file = [](voidpf self, voidpf, ZPOS64_T offset, int origin) -> long {
    auto& package = *static_cast<Package*>(self);
    if (origin == ZLIB_FILEFUNC_SEEK_CUR) offset += package.place_;
    package.place_ = offset + (origin == ZLIB_FILEFUNC_SEEK_END ? package.file_.size().value_or(0) : 0);
    return 0;
  };
  access.zclose_file = access.zerror_file = [](voidpf, voidpf) { return 0; };
  archive_ = unzOpen2_64("", &access);
  if (!is_open()) pass_on_fault();
}

void Package::pass_on_fault() const {
  if (fault_) std::rethrow_exception(fault_);
}

Package::~Package() {
  if (archive_ != nullptr) unzClose(archive_);
}

bool Package::has(const std::string& part) const {
  const bool found =
      is_open() && unzGoToFirstFile(archive_) == UNZ_OK && unzLocateFile(archive_, part.c_str(), kAnyCase) == UNZ_OK;
  pass_on_fault();
  return found;
}

void Package::parse(const std::string& part, const XmlHandlers& handlers) const {
  const auto damaged = [&](std::string_view cause) {
    pass_on_fault();
    fail("the workbook is damaged: its part {} {}; copy it or save it again", part, cause);
  };
  unz_file_info64 entry{};
  if (!has(part) || unzGetCurrentFileInfo64(archive_, &entry, nullptr, 0, nullptr, 0, nullptr, 0) != UNZ_OK) {
    damaged("is missing");
  }
  // minizip gives no more than the size that the directory states.
  if (entry.uncompressed_size > kMaxWorkbookBytes) {
    fail("its part {} inflates to {}, past the limit of {}; save the sheet as CSV", part,
         describe_bytes(static_cast<double>(entry.uncompressed_size)), describe_bytes(kMaxWorkbookBytes));
  }
  if ((entry.flag & 1) != 0) fail("the workbook is encrypted; save it without a password");
  if (unzOpenCurrentFile(archive_) != UNZ_OK) damaged("cannot be inflated");
  PartParser parser(handlers);
  Buffer<char> block(kInflatedBlockBytes);
  for (int count = 1; count > 0;) {
    count = unzReadCurrentFile(archive_, block.data(), kInflatedBlockBytes);
    if (count < 0) damaged("cannot be inflated");
    parser.bytes_since_event += count;
    if (parser.bytes_since_event > kLongestTagBytes) {
      fail("a tag in its part {} passes the limit of {}", part, describe_bytes(kLongestTagBytes));
    }
    if (XML_Parse(parser.expat.get(), block.data(), count, count == 0 ? 1 : 0) == XML_STATUS_OK) continue;
    if (parser.error) std::rethrow_exception(parser.error);
    if (XML_GetErrorCode(parser.expat.get()) == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
    damaged(fmt::format("is not XML ({})", XML_ErrorString(XML_GetErrorCode(parser.expat.get()))));
  }
  // minizip compares the checksum only of a part that has its stated size.
  if (unztell64(archive_) != entry.uncompressed_size) damaged("is shorter than the archive states");
  if (unzCloseCurrentFile(archive_) != UNZ_OK) damaged("fails its checksum");
}

}  // namespace sigmill
