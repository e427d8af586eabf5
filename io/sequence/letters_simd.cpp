// Each step stores a whole vector and then advances only past its leading letters, so the next store overwrites the
// rest. A line of 60 costs one to four steps, and no compress instruction is needed.
#include "io/sequence/letters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/sequence/letters_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

Cursor gather(Cursor cursor) {
  const hn::CappedTag<std::int8_t, kLetterSlack> d;
  auto [text, symbols, line_feeds] = cursor;
  for (;;) {
    const auto bytes = hn::LoadU(d, reinterpret_cast<const std::int8_t*>(text));
    hn::StoreU(bytes, d, reinterpret_cast<std::int8_t*>(symbols));
    const auto lower = hn::Or(bytes, hn::Set(d, 0x20));
    const auto others = hn::Or(hn::Lt(lower, hn::Set(d, 'a')), hn::Gt(lower, hn::Set(d, 'z')));
    if (hn::AllFalse(d, others)) {
      text += hn::Lanes(d);
      symbols += hn::Lanes(d);
      continue;
    }
    const auto letters = hn::FindFirstTrue(d, others);
    text += letters;
    symbols += letters;
    if (HWY_LIKELY(*text == '\n')) {
      ++text;
      ++line_feeds;
      continue;
    }
    if (!is_filler(*text)) return {text, symbols, line_feeds};
    while (is_filler(*text)) line_feeds += *text++ == '\n';
  }
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

Cursor gather_letters(Cursor cursor) { return SIGMILL_DISPATCH(gather)(cursor); }

}  // namespace sigmill
#endif
