#include "pipeline/job/outputs/access.h"

#include <linux/limits.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <string>
#include <tuple>

namespace sigmill {

void inherit_access(const Descriptor& file, const std::filesystem::path& old, const struct stat& status) {
  constexpr const char* kAcl = "system.posix_acl_access";
  const int number = file.number();
  const bool same_group = ::fchown(number, static_cast<uid_t>(-1), status.st_gid) == 0;
  ::fremovexattr(number, kAcl);  // The folder's default.
  mode_t mode = status.st_mode & 0777;
  if (::getxattr(old.c_str(), kAcl, nullptr, 0) > 0) {
    std::string acl(XATTR_SIZE_MAX, '\0');
    const ssize_t size = ::getxattr(old.c_str(), kAcl, acl.data(), acl.size());
    // Without the ACL, its mask would become the group's rights, and those whom it shuts out would count as others.
    if (!same_group || size <= 0 || ::fsetxattr(number, kAcl, acl.data(), size, 0) != 0) mode &= S_IRWXU;
  } else if (!same_group) {
    // People move between the group and the others, so each gets what both had.
    const mode_t common = mode & (mode >> 3) & S_IRWXO;
    mode = (mode & S_IRWXU) | common << 3 | common;
  }
  ::fchmod(number, mode);  // Some file systems have no modes.
  std::ignore = ::fchown(number, status.st_uid, static_cast<gid_t>(-1));
}

}  // namespace sigmill
